"""Filling in every chance, value and reserve that the projects table leaves empty."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from drill_utils.assessment.economics import (
    Payoffs,
    States,
    Success,
    discounted,
    payoffs_of,
    success_of,
)
from drill_utils.assessment.elicitation import Panels, pooled, read_panels
from drill_utils.assessment.figures import (
    Anchor,
    Figures,
    anchor_of,
    estimated,
    plain_states,
    under_plan,
    under_record,
    under_what_if,
)
from drill_utils.assessment.notes import (
    Note,
    calibration_notes,
    chance_notes,
    check_values,
    record_notes,
    value_notes,
    volume_notes,
)
from drill_utils.assessment.plays import Plays, chance_ceilings
from drill_utils.assessment.posterior import (
    Analogues,
    Dependence,
    find_dependence,
    past_wells,
)
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.record.backtest import ChanceBacktest
from drill_utils.assessment.record.track_record import TrackRecord
from drill_utils.assessment.record.volume_record import VolumeRecord, record_in_plan
from drill_utils.assessment.reserves import typed_volumes
from drill_utils.assessment.streams import latin_column, stream
from drill_utils.assessment.table import SOURCES, table_of
from drill_utils.assessment.wells import in_drilled_wells, with_whole_wells
from drill_utils.case.case import Case
from drill_utils.case.plan.plan import Plan
from drill_utils.method.economics import emv
from drill_utils.words import counted

_SHAPE_DRAWS = (
    *("seed", "samples", "year", "geology", "economics", "units", "currency"),
    *("columns", "sheet"),
)
_SHAPE_LUCK = ("plays", "play_correlation")
_QUIET_SECONDS = 2
_LOG_SECONDS = 5
NO_RECORD = dict.fromkeys(
    ("record.use", "record.bias", "record.slope", "record.scatter")
)
"""The overrides that take a plan's record away, and leave its `show`."""


class Valuation(NamedTuple):
    """The figures under the plan, and what they pay with and without its record."""

    figures: list[Figures]
    states: States
    payoffs: Payoffs
    stated_payoffs: Payoffs
    anchor: Anchor | None
    """None where no record corrects anything."""


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """What `assess` returns: a case with every chance, volume and value filled in.

    Attributes
    ----------
    case : Case
        The case that was assessed.
    table : pandas.DataFrame
        The projects table, filled in, in the plan's currency and units.
    notes : tuple of str
        What the assessment assumed.
    warnings : tuple of str
        Those of the notes that could change the advice.
    """

    case: Case
    table: pd.DataFrame
    plays: Plays
    valuation: Valuation
    estimates: list[Figures]
    """Each project as stated, before any what-if, calibration or record."""
    notes_on_draws: tuple[Note, ...]
    panels: Panels
    dependence: Dependence
    track_record: TrackRecord
    volume_record: VolumeRecord
    _errors: dict[tuple[int, str], np.ndarray] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        derived = (self.table[list(SOURCES)] == "derived").to_numpy().sum()
        return f"<Assessment of {self.case.name}: {counted(derived, 'value')} derived>"

    @property
    def payoffs(self) -> Payoffs:
        """What each project pays on success and on failure."""
        return self.valuation.payoffs

    @cached_property
    def prospects(self) -> dict[str, Prospect]:
        """Each project's distributions, by name."""
        return {each.prospect.name: each.prospect for each in self.valuation.figures}

    @cached_property
    def _all_notes(self) -> tuple[Note, ...]:
        figures = self.valuation.figures
        return (
            *self.notes_on_draws,
            *record_notes(
                self.estimates,
                self.case.plan,
                self.volume_record,
                self.valuation.anchor,
            ),
            *value_notes(figures, self.case),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the assessment assumed, warnings included."""
        return tuple(note.text for note in self._all_notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the notes that could change the advice."""
        return tuple(note.text for note in self._all_notes if note.is_warning)

    @cached_property
    def _as_stated(self) -> "Assessment":
        return self.changed({"what_if": None, **NO_RECORD})

    @property
    def as_stated(self) -> "Assessment":
        """The same assessment with no what-if and no record."""
        plan = self.case.plan
        return self._as_stated if plan.record.is_on or _has_what_if(plan) else self

    def success_draws(
        self,
        position: int,
        prices: np.ndarray,
        key: str = "",
        *,
        value_only: bool = False,
    ) -> Success:
        """Draw what a project's success brings in each trial.

        `prices` holds each trial's price scenario, by its place in the plan. Another
        `key` gives independent draws.
        """
        prospect, _, volumes, value = self.valuation.figures[position]
        errors = self._error_draws(len(prices), key)
        return success_of(
            prospect, volumes, value, prices, errors, key, value_only=value_only
        )

    def _error_draws(self, count: int, key: str) -> np.ndarray | None:
        """Draw each trial's state of the record's error, which all projects share."""
        chances = self.valuation.states.error_chances
        if len(chances) == 1:
            return None
        if (count, key) not in self._errors:
            random = stream(self.case.plan.seed, "", "record error", key)
            self._errors[count, key] = np.searchsorted(
                np.cumsum(chances)[:-1], latin_column(random, count)
            )
        return self._errors[count, key]

    def changed(self, overrides: Mapping[str, Any]) -> "Assessment":
        """Assess under another plan, working out again only what the change touches."""
        case = self.case.changed(overrides)
        before, after = self.case.plan, case.plan

        def touches(*keys: str) -> bool:
            return any(getattr(after, key) != getattr(before, key) for key in keys)

        if touches(*_SHAPE_DRAWS):
            return assess(case)
        is_reread = case.projects is not self.case.projects
        if is_reread and not case.projects.equals(self.case.projects):
            return _assessed(case, known=self.estimates)
        is_revalued = (
            touches("emv", "what_if")
            or list(after.prices.items()) != list(before.prices.items())
            or after.record.use != before.record.use
            or after.record.typed != before.record.typed
            or (touches("plays") and _has_what_if(after))
            or (touches("record", "exclude") and self.valuation.anchor is not None)
        )
        if is_revalued:
            return self._revalued(case)
        if touches(*_SHAPE_LUCK):
            return self._risked(case, self.table)
        return replace(self, case=case)

    def with_results(self, drilled: pd.DataFrame) -> "Assessment":
        """Put these results (`project`, `success`) in place of the case's `drilled`."""
        drilled = drilled.reindex(columns=["project", "success", "year"])
        drilled = drilled.astype({"success": float, "year": float})
        case = replace(
            self.case,
            tables={**self.case.tables, "drilled": drilled},
            places=self.case.places.without("drilled"),
        )
        if _has_what_if(case.plan) or self.valuation.anchor is not None:
            return self._revalued(case)
        return self._risked(case, self.table)

    def with_chances(self, chances: Mapping[str, float]) -> "Assessment":
        """Replace some projects' chances before results, held at 1 or the play's."""
        table = self.table
        wanted = table["name"].map(chances).astype(float)
        held = np.minimum(wanted, chance_ceilings(table, self.case.plan))
        before = held.fillna(table["pos_before"])
        return self._risked(self.case, table.assign(pos_before=before))

    def _revalued(self, case: Case) -> "Assessment":
        valuation, table = _valued(case, self.estimates, self.volume_record)
        table, plays = _with_emv(table, valuation, case)
        return replace(self, case=case, table=table, plays=plays, valuation=valuation)

    def _risked(self, case: Case, table: pd.DataFrame) -> "Assessment":
        table, plays = _with_emv(table, self.valuation, case)
        return replace(self, case=case, table=table, plays=plays)


def _has_what_if(plan: Plan) -> bool:
    return any(factor != 1 for factor in plan.what_if.model_dump().values())


def _valued(
    case: Case, estimates: Sequence[Figures], history: VolumeRecord
) -> tuple[Valuation, pd.DataFrame]:
    """Apply the what-ifs, the prices and the record to the projects as stated."""
    plan = case.plan
    stated = under_plan(estimates, plan)
    drilled = set(case.tables["drilled"]["project"])
    spent = in_drilled_wells(case.projects, drilled)
    calibration = anchor = None
    if plan.geology.calibrate_volumes and history.fit.discoveries:
        typical = _typical_of(history, case)
        anchor = anchor_of(stated, spent | drilled, typical, by_volume=True)
        calibration = history.fit, anchor
    figures = under_what_if(stated, drilled, spent, calibration)
    states = plain_states(plan)
    payoffs = stated_payoffs = _payoffs(figures, states)
    record = record_in_plan(plan, history)
    if record is not None:
        of_history = None
        if plan.record.use == "history":
            of_history = _typical_of(history, case)
        anchor = anchor_of(stated, spent | drilled, of_history)
        figures, states = under_record(stated, figures, record, anchor)
        payoffs = _payoffs(figures, states)
    table = table_of(figures, payoffs, chance_ceilings(case.projects, plan).tolist())
    return Valuation(figures, states, payoffs, stated_payoffs, anchor), table


def _typical_of(history: VolumeRecord, case: Case) -> float | None:
    """Give the past wells' typical size in the plan's unit, if they state their own."""
    return None if case.history_scale is None else history.typical * case.history_scale


def _payoffs(figures: Sequence[Figures], states: States) -> Payoffs:
    prospects = [each.prospect for each in figures]
    return payoffs_of(prospects, [each.value for each in figures], states)


def _with_emv(
    table: pd.DataFrame, valuation: Valuation, case: Case
) -> tuple[pd.DataFrame, Plays]:
    """Add the chances that the drilled results leave, and the EMV at those chances."""
    plays = Plays.of(table, case.plan, case.tables["drilled"], case.places)
    mean, stated = (
        emv(plays.chances, payoffs.price_chances @ payoffs.gain, payoffs.failure)
        for payoffs in (valuation.payoffs, valuation.stated_payoffs)
    )
    return table.assign(pos=plays.chances, emv=mean, emv_stated=stated), plays


def _prospects(
    case: Case, panels: Panels, analogues: Analogues, target: np.ndarray, shift: float
) -> list[Prospect]:
    """Gather each project's row, estimates, analogues and cash flows."""
    cash = {}
    if len(case.tables["cashflows"]):
        flows = discounted(case.tables["cashflows"], case.plan)
        cash = flows.groupby("project")["present"].sum().to_dict()
    projects, later_targets = with_whole_wells(case.projects)
    columns, prospects = projects.columns.tolist(), []
    for place, cells in enumerate(projects.to_numpy(object)):
        row = dict(zip(columns, cells, strict=True))
        estimates = {
            name: pooled(name, opinions)
            for name, opinions in panels.get(row["name"], {}).items()
        }
        evidence = analogues.evidence(row["play"], row["region"]) if estimates else {}
        prospect = Prospect(
            row,
            estimates | typed_volumes(row),
            evidence,
            target,
            shift,
            case.plan,
            cash.get(row["name"], math.nan),
            pays_for_well=place not in later_targets,
        )
        prospects.append(prospect)
    return prospects


def _is_same(one: Prospect, other: Prospect) -> bool:
    """Tell whether two readings of a project agree, counting empty cells as equal."""
    return (
        repr(one.project) == repr(other.project)
        and one.pays_for_well == other.pays_for_well
    )


def _with_progress(prospects: list[Prospect]) -> Iterable[Prospect]:
    """Show a progress bar once the work has proved long."""
    pause = 0.1 if sys.stderr.isatty() else _LOG_SECONDS
    return tqdm(
        prospects, "assess", leave=False, mininterval=pause, delay=_QUIET_SECONDS
    )


def _assessed(
    case: Case, known: Sequence[Figures] = (), *, progress: bool = False
) -> Assessment:
    """Assess a case. Projects that are as they were in `known` are not drawn again."""
    plan, geology = case.plan, case.plan.geology
    panels, panel_notes = read_panels(case.tables["estimates"], geology.factors)
    history = past_wells(case.tables["history"], plan.year)
    analogues = Analogues(history, geology.factors, geology.analogues)
    dependence = find_dependence(history, case.tables["correlation"], geology.factors)
    track_record, volume_record = TrackRecord.of(history), VolumeRecord.of(history)
    shift = track_record.shift() if geology.calibrate else None
    prospects = _prospects(case, panels, analogues, dependence.target, shift or 0.0)
    check_values(prospects, plan, case.places)

    earlier = {each.prospect.name: each for each in known}
    estimates = []
    for prospect in _with_progress(prospects) if progress else prospects:
        figures = earlier.get(prospect.name)
        if figures is None or not _is_same(figures.prospect, prospect):
            figures = estimated(prospect)
        estimates.append(figures)
    valuation, table = _valued(case, estimates, volume_record)
    table, plays = _with_emv(table, valuation, case)

    notes = [*map(Note, panel_notes), *calibration_notes(plan, shift)]
    derived = [each for each in prospects if math.isnan(each.project["pos"])]
    if derived:
        notes += map(Note, dependence.notes)
        notes += map(Note, chance_notes(case, history, analogues, derived))
        for text in ChanceBacktest(history, plan).notes():
            notes.append(Note(text, is_warning=True))
    notes += volume_notes(prospects)
    return Assessment(
        case,
        table,
        plays,
        valuation,
        estimates,
        tuple(notes),
        panels,
        dependence,
        track_record,
        volume_record,
    )


def assess(
    case: Case, *, seed: int | None = None, progress: bool = False
) -> Assessment:
    """Derive every chance, volume and value that a case leaves empty.

    Parameters
    ----------
    case : Case
        What `load_case` returned.
    seed : int, optional
        Replaces the plan's seed.
    progress : bool
        Whether to show a progress bar if the work is long.

    Returns
    -------
    Assessment
        Its `table` is the projects table, filled in, in the plan's currency and
        units. It adds `emv`, a `*_source` column (given, derived or none) for each
        value, and the quantiles and Monte Carlo error of what was drawn.
    """
    if seed is not None:
        case = case.changed({"seed": seed})
    return _assessed(case, progress=progress)
