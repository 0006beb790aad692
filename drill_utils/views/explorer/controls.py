"""A control for each setting of the plan, and for this year's results."""

from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets

from drill_utils.assessment.assess import Assessment
from drill_utils.case.case import Case
from drill_utils.case.plan.advice import Appetite
from drill_utils.case.plan.named import MEASURES
from drill_utils.case.plan.plan import settings_of
from drill_utils.case.rules import COUNT, matching, summed_column
from drill_utils.case.schema import KINDS, RESERVES
from drill_utils.errors import InputError
from drill_utils.portfolio.targets import risked
from drill_utils.views.explorer.bound import Bound, hint, label
from drill_utils.views.explorer.edits import Edits
from drill_utils.views.explorer.period import Period
from drill_utils.views.questions.what_if import FACTOR_NAMES
from drill_utils.words import DOWNSIDE, capitalised, listing, plural

_TYPED_RECORD = "typed"
_HOW_TO_SELECT = "Hold Ctrl (or ⌘) and click to add or drop a name."


class Controls:
    """Pages of controls. Those that the case does not use wait under More settings."""

    def __init__(self, assessment: Assessment, changed: Callable[[], None]) -> None:
        case = assessment.case
        self._projects, self._plan, self._terms = (
            assessment.table,
            case.plan,
            case.terms,
        )
        self._changed, self._is_loading = changed, True
        self.by_key: dict[str, Any] = {}
        self.titles: dict[str, str] = {}
        """What each plan key is called on the page."""
        self.marks: dict[int, Any] = {}
        """The wells marked dry (0) and as discoveries (1)."""
        self.edits = Edits(assessment, self._notify)
        self.record = self._record_list(case)
        self.period = Period(assessment, self._box, self._period_chosen)

        self._pages: dict[str, Any] = {}
        self._usual = []
        for title, controls, is_usual in self._page_plans(case):
            members = list(controls)
            if members:
                # The first page is never cut short, so that no budget is out of sight.
                height = "330px" if self._pages else None
                layout = {"max_height": height, "overflow": "hidden auto"}
                self._pages[title] = widgets.VBox(members, layout=layout)
            if members and is_usual:
                self._usual.append(title)
        self._accordion = widgets.Accordion()
        self.more = widgets.Checkbox(
            description="More settings", indent=False, layout={"width": "auto"}
        ).add_class("drill-more")
        self.more.observe(lambda _: self._show_pages(), "value")
        self._show_pages()
        self.widget = widgets.VBox([self._accordion, self.more])
        self.load(case)

    def _page_plans(self, case: Case) -> list[tuple[str, Any, bool]]:
        """List each page's title, its controls, and whether it is in sight at first."""
        plan, terms = self._plan, self._terms
        has_floors = any(floor is not None for _, floor in plan.min_reserves)
        has_chance_rules = (
            plan.min_mean_pos is not None
            or plan.low_pos.below is not None
            or any(minima for _, minima in plan.min_projects)
        )
        has_plays = bool(plan.plays or plan.play_correlation)
        return [
            ("Budget and wells", self._budget_and_wells(), True),
            ("Appetite for risk", self._appetite(), True),
            ("What if", self._what_if(), True),
            (f"Change one {terms.project}", self.edits.widgets, True),
            (f"Force {terms.projects} in or out", self._forced(), True),
            ("Targets", self._targets(), bool(plan.targets)),
            ("Your limits", self._limits(), True),
            ("Minimum volumes", self._floors(), has_floors),
            ("Chance and regions", self._chance_and_regions(), has_chance_rules),
            ("Plays", self._plays(), has_plays),
            ("Results so far", self._results(), len(case.tables["drilled"]) > 0),
            ("Risk measure and EMV rule", self._measures(), False),
        ]

    def _show_pages(self) -> None:
        titles = list(self._usual)
        if self.more.value:
            titles += [title for title in self._pages if title not in titles]
        self._accordion.children = [self._pages[title] for title in titles]
        self._accordion.titles = tuple(titles)
        self._accordion.selected_index = None if self.more.value else 0

    def _budget_and_wells(self) -> Iterator[Any]:
        projects, plan = self._projects, self._plan
        cost, wells, money = projects["cost"], projects["wells"].sum(), plan.currency
        yield self.period.widget
        title = f"Total budget ({money})"
        yield self._bound("budget.total", title, most=cost.sum(), is_limit=True)
        yield self.period.wells
        yield self._bound("wells", "Wells in all, exactly", most=wells, step=1)
        for kind in KINDS:
            if getattr(plan.budget, kind) is not None or projects["kind"].nunique() > 1:
                title = f"Budget for {plural(self._terms.kind(kind))} ({money})"
                most = cost[projects["kind"] == kind].sum()
                yield self._bound(f"budget.{kind}", title, most=most, is_limit=True)
        yield hint("Type a figure and press Enter. An empty box sets no constraint.")

    def _appetite(self) -> Iterator[Any]:
        projects = self._projects
        title = "Weight on the downside"
        yield self._bound(
            "appetite.weight", title, most=1, step=0.05, default=Appetite().weight
        )
        yield hint(
            "The highest score is recommended. At 0 the score is the EMV, at 1 it is "
            f"the downside ({DOWNSIDE}). At 0.25, a lone wildcat needs an EMV of a "
            "third of its cost."
        )
        yield self._bound(
            "appetite.bad_year",
            f"Worst downside accepted ({self._plan.currency})",
            least=-projects["cost"].sum(),
            most=projects["emv"].clip(lower=0).sum() / 2,
        )
        yield hint(
            "Write a loss with a minus sign, such as -100. This limits an average. The "
            "most that can be lost is shown beside it, and only a budget limits that."
        )

    def _what_if(self) -> Iterator[Any]:
        for name, words in FACTOR_NAMES.items():
            key, title = f"what_if.{name}", f"Factor on {words.lower()}"
            yield self._bound(key, title, most=2, step=0.05, default=1)
        yield hint("A factor of 0.8 means 20% less.")
        yield from self._titled("record.use", "Track record of volumes", self.record)

    def _record_list(self, case: Case) -> Any:
        options = {"None: as forecast": "", "Norway's discoveries": "norway"}
        if len(case.tables["history"]):
            options["This case's past wells"] = "history"
        if case.plan.record.typed:
            options["The plan's own figures"] = _TYPED_RECORD
        return widgets.Dropdown(options=options)

    def _targets(self) -> Iterator[Any]:
        """Offer the plan's own targets first."""
        for name in dict.fromkeys([*self._plan.targets, *MEASURES]):
            most = risked(self._projects, name).clip(min=0).sum()
            if not most and name not in self._plan.targets:
                continue
            key, step = f"targets.{name}", 1 if name == "discoveries" else None
            title = f"Target for {self._measure(name)}"
            yield self._bound(f"{key}.amount", title, most=most, step=step)
            words = "… with this chance (empty: on average)"
            yield self._bound(f"{key}.chance", words, most=1, step=0.01)
            self.titles[f"{key}.chance"] = f"{title}, chance"

    def _measure(self, name: str) -> str:
        if name in RESERVES:
            return f"{self._terms.reserve(name)} ({self._plan.units.of(name)})"
        if name == "value":
            return f"value ({self._plan.currency})"
        return name

    def _floors(self) -> Iterator[Any]:
        for name in RESERVES:
            most = self._projects[name].sum()
            if most or getattr(self._plan.min_reserves, name) is not None:
                title = f"{capitalised(self._measure(name))} if all succeed, at least"
                yield self._bound(f"min_reserves.{name}", title, most=most)

    def _limits(self) -> Iterator[Any]:
        projects, plan = self._projects, self._plan
        for name, limit in plan.limits.items():
            column = summed_column(plan, name)
            covered = projects[matching(projects, plan, name)]
            if column == COUNT:
                most, step = len(covered), 1
            else:
                most, step = covered[column].abs().sum(), None
            key, words = f"limits.{name}", name
            if limit.each_year and plan.calendar:
                words += " each year"
            title = f"{words}, at most"
            yield self._bound(f"{key}.max", title, most=most, step=step, is_limit=True)
            yield self._bound(f"{key}.min", f"{words}, at least", most=most, step=step)

    def _chance_and_regions(self) -> Iterator[Any]:
        projects = self._projects
        title = "Mean chance per well, at least"
        yield self._bound("min_mean_pos", title, most=1, step=0.01)
        title = "A low chance is one below"
        yield self._bound("low_pos.below", title, most=1, step=0.01)
        title = f"{capitalised(self._terms.projects)} with a low chance, at most"
        yield self._bound(
            "low_pos.max_projects", title, most=len(projects), step=1, is_limit=True
        )
        counts = projects.groupby(["kind", "region"]).size().to_dict()
        for kind, minima in self._plan.min_projects:
            listed = [region for each, region in counts if each == kind]
            noun = capitalised(plural(self._terms.kind(kind)))
            for region in sorted({*listed, *minima}):
                yield self._bound(
                    f"min_projects.{kind}.{region}",
                    f"{noun} in {region}, at least",
                    most=counts.get((kind, region), 0),
                    step=1,
                )

    def _plays(self) -> Iterator[Any]:
        title = "Correlation within a play"
        yield self._bound("play_correlation", title, most=0.95, step=0.05, default=0)
        for name in self._plan.plays:
            title = f"Chance that the play {name} works"
            yield self._bound(f"plays.{name}.chance", title, most=1, step=0.01)

    def _measures(self) -> Iterator[Any]:
        risks = {
            "Spread (Min et al., 2026)": "spread",
            "Outcome (standard deviation)": "outcome",
            "Downside (worst 10%)": "downside",
        }
        rules = {
            "A dry well loses its cost": "loss-on-failure",
            "By stage (Min et al., 2026)": "by-stage",
        }
        yield from self._choice("risk", "Risk measure", widgets.Dropdown(options=risks))
        yield from self._choice("emv", "EMV rule", widgets.Dropdown(options=rules))

    def _name_list(self) -> Any:
        return widgets.SelectMultiple(options=list(self._projects["name"]), rows=5)

    def _forced(self) -> Iterator[Any]:
        yield from self._choice("include", "Must be drilled", self._name_list())
        yield from self._choice("exclude", "Must not be drilled", self._name_list())
        yield hint(_HOW_TO_SELECT)

    def _results(self) -> Iterator[Any]:
        for result, name in enumerate(("dry", "discovery")):
            self.marks[result] = self._name_list()
            yield from self._titled(name, name.capitalize(), self.marks[result])
        yield hint(_HOW_TO_SELECT)

    def _notify(self, _: object = None) -> None:
        if not self._is_loading:
            self._changed()

    def _period_chosen(self) -> None:
        if self._is_loading:
            return
        self._is_loading = True
        self.period.follow(self.by_key["budget.total"])
        self._is_loading = False
        self._changed()

    def _box(self, key: str, title: str, *, most: float, **options: Any) -> Bound:
        self.titles[key] = title
        return Bound(key, title, self._notify, most=float(most), **options)

    def _bound(self, key: str, title: str, **options: Any) -> Any:
        self.by_key[key] = self._box(key, title, **options)
        return self.by_key[key].widget

    def in_page_words(self, text: str) -> str:
        """Call each plan key in a message by the label of its control."""
        for key in sorted(self.titles, key=len, reverse=True):
            if "." in key or "_" in key:
                text = text.replace(f"'{key}'", key).replace(
                    key, f"“{self.titles[key]}”"
                )
        return text

    def _choice(self, key: str, title: str, control: Any) -> list[Any]:
        self.by_key[key] = control
        return self._titled(key, title, control)

    def _titled(self, key: str, title: str, control: Any) -> list[Any]:
        self.titles[key] = title
        control.add_class(f"drill-{key.replace('.', '-')}")
        control.layout = {"width": "auto", "flex": "none"}
        control.observe(self._notify, "value")
        return [label(title).add_class("drill-bound"), control]

    def load(self, case: Case) -> None:
        """Show a case's plan and results, without calling it a change."""
        settings, record = settings_of(case.plan), case.plan.record
        drilled = case.tables["drilled"]
        self._is_loading = True
        self.period.load(case.plan)
        for key, control in (self.by_key | self.period.in_use).items():
            control.value = settings.get(key)
        for result, control in self.marks.items():
            control.value = tuple(drilled["project"][drilled["success"] == result])
        self.record.value = _TYPED_RECORD if record.typed else record.use or ""
        self.edits.load(case.plan)
        self._is_loading = False

    def plan_overrides(self) -> dict[str, Any]:
        """Return the constraints, the appetite and the rest that is no what-if."""
        return self.period.overrides() | {
            key: control.value
            for key, control in self.by_key.items()
            if not key.startswith("what_if.")
        }

    def what_if_overrides(self) -> dict[str, Any]:
        """Return the what-ifs, the edits and the track record, by plan key."""
        overrides: dict[str, Any] = {}
        for name in FACTOR_NAMES:
            overrides[f"what_if.{name}"] = self.by_key[f"what_if.{name}"].value
        if self.record.value != _TYPED_RECORD:
            overrides["record.use"] = self.record.value or None
            for name in self._plan.record.typed:
                overrides[f"record.{name}"] = None
        return overrides | self.edits.overrides()

    def drilled(self) -> dict[str, int]:
        """Return each marked well's result: 0 if dry, 1 if a discovery."""
        both = [name for name in self.marks[0].value if name in self.marks[1].value]
        if both:
            raise InputError(
                f"{listing(both)}: marked both dry and a discovery. {_HOW_TO_SELECT}"
            )
        return {
            name: result
            for result, control in self.marks.items()
            for name in control.value
        }
