"""What the explorer says of the selected portfolio."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

import numpy as np

from drill_utils.case.case import Case
from drill_utils.case.plan.plan import settings_of
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.decision.sweep import budgets_of
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.targets import measure_label
from drill_utils.views.drawing import BLUE, ORANGE, RED
from drill_utils.views.explorer.plans import results_of
from drill_utils.views.moves import moves_in_words, spoken
from drill_utils.views.page import Block, View, paragraph, small_print
from drill_utils.views.questions.what_if import COLUMN_NAMES
from drill_utils.views.report.outcomes import outcome_tables
from drill_utils.views.wording import change, rounding
from drill_utils.words import (
    DOWNSIDE,
    amount,
    capitalised,
    counted,
    in_full,
    listing,
    plural,
    roughly,
    simulated_chance,
)

_ALL = 10_000
_BARS = 50


def badge(text: str, colour: str) -> str:
    """Make the coloured label that says how far the search has come."""
    return (
        f'<span class="drill-badge" style="background:{colour}">{escape(text)}</span>'
    )


def _settings(case: Case, titles: Mapping[str, str]) -> dict[str, Any]:
    """List a case's settings and results under the names that the page gives them."""
    settings = {}
    for key, value in settings_of(case.plan).items():
        if key.startswith("edits."):
            project, _, column = key.removeprefix("edits.").rpartition(".")
            settings[f"Edited {COLUMN_NAMES.get(column, column)} of {project}"] = value
        elif value != []:
            settings[titles.get(key, key)] = value
    for name, result in results_of(case).items():
        settings[f"Result of {name}"] = "discovery" if result else "dry"
    return settings


def differing_settings(
    decisions: Iterable[Decision], titles: Mapping[str, str]
) -> dict[str, list[Any]]:
    """Give each decision's value of every setting that is not the same in all."""
    settings = [_settings(each.front.assessment.case, titles) for each in decisions]
    names = dict.fromkeys(name for each in settings for name in each)
    values = {name: [each.get(name) for each in settings] for name in names}
    return {name: row for name, row in values.items() if row.count(row[0]) < len(row)}


def setting_in_words(value: object) -> str:
    """Write the value of a setting, which may be absent or a list of names."""
    if value is None:
        return "none"
    if isinstance(value, list):
        return listing(value, _ALL)
    if isinstance(value, int | float):
        return in_full(value)
    return str(value)


def figures_of(decision: Decision) -> dict[str, float]:
    """Return the headline figures of a portfolio, by their titles."""
    model, outcomes = decision.front.model, decision.outcomes()
    return {
        "EMV": model.total_emv(decision.chosen),
        "Downside": outcomes["cvar"],
        "Most that can be lost": decision.most_lost,
        "Score": decision.score,
        "Chance of a loss": outcomes["chance_of_loss"],
        "Cost": float(decision.projects["cost"].sum()),
    }


def figures_in_words(decision: Decision) -> dict[str, str]:
    """Write the headline figures, each rounded to what the trials support."""
    figures, rounded = figures_of(decision), rounding(decision)
    words = {title: rounded(value) for title, value in figures.items()}
    words["Downside"] = rounded(figures["Downside"], decision.outcomes()["cvar_error"])
    words["Chance of a loss"] = simulated_chance(figures["Chance of a loss"])
    return words


def _wells(decision: Decision) -> Iterator[Block]:
    """List the wells to drill, by year or by kind, and then those already drilled."""
    model, terms = decision.front.model, decision.front.assessment.case.terms
    options = model.projects
    to_drill = decision.chosen & ~options["drilled"].to_numpy()

    def named(held: np.ndarray) -> str:
        places = np.flatnonzero(held).tolist()
        return listing((spoken(model, each, with_year=False) for each in places), _ALL)

    for year in model.plan.calendar:
        own = to_drill & (model.options.year == year)
        if not own.any():
            yield paragraph("nothing is drilled", lead=f"{year}:")
            continue
        verb = "costs" if model.options.is_firm[own].all() else "costs at most"
        cost = rounding(decision)(options["cost"][own].sum())
        yield paragraph(named(own), lead=f"{year} ({verb} {cost}):")
    for kind in () if model.plan.calendar else KINDS:
        own = to_drill & (options["kind"] == kind).to_numpy()
        if own.any():
            lead = f"{capitalised(plural(terms.kind(kind)))} ({own.sum()}):"
            yield paragraph(named(own), lead=lead)
    if (decision.chosen & ~to_drill).any():
        yield paragraph(named(decision.chosen & ~to_drill), lead="Already drilled:")


def off_frontier(front: Front) -> View:
    """Search for a higher score than the frontier's best, and say what was found."""
    better = front.better_off_frontier
    if better is None:
        return View("No portfolio off this frontier was found to score clearly higher.")
    score = front.figures(better[None])["score"].iloc[0]
    return View(
        f"A portfolio off this frontier scores {roughly(score)}, against "
        f"{roughly(front.score[front.recommended])} for the one recommended. To "
        "explore it, set the risk measure to Downside, under More settings."
    )


def programme(decision: Decision) -> View:
    """Show a portfolio's figures, its projects and the spread of its value."""
    plan = decision.front.model.plan
    figures = [
        f"{title if title == 'EMV' else title.lower()} {words}"
        for title, words in figures_in_words(decision).items()
    ]
    lead = capitalised(decision.title)
    if decision.is_recommended:
        lead += ", recommended"
    return View(
        paragraph(f"{', '.join(figures)} ({plan.currency}).", lead=f"{lead}:"),
        *_wells(decision),
        None if decision.chosen.any() else "Nothing is drilled.",
        _histogram(decision),
    )


def changes(
    decision: Decision, baseline: Decision | None, titles: Mapping[str, str]
) -> View:
    """Compare a portfolio with the one that was selected before the last change."""
    if baseline is None:
        return View("There is no earlier portfolio to compare with.")
    names, earlier_names = decision.projects["name"], baseline.projects["name"]
    moved = differing_settings([baseline, decision], titles)
    if not moved and set(names) == set(earlier_names):
        return View(small_print(f"The downside is {DOWNSIDE}."))
    if budgets_of(decision.front.model) and not budgets_of(baseline.front.model):
        return View(
            small_print("Your next change will be compared with this programme.")
        )
    earlier = figures_of(baseline)
    shift = {
        name: value - earlier[name] for name, value in figures_of(decision).items()
    }
    words = (
        f"EMV {change(decision, shift['EMV'], 'higher', 'lower')}, "
        f"downside {change(decision, shift['Downside'], 'better', 'worse')}, "
        f"cost {change(decision, shift['Cost'], 'higher', 'lower')}. "
    )
    # With other years in the plan, an earlier label may name no option.
    is_offered = earlier_names.isin(decision.front.model.names)
    labels = earlier_names.where(is_offered, baseline.projects["project"])
    leaves, joins = (
        labels[~earlier_names.isin(names)],
        names[~names.isin(earlier_names)],
    )
    moves = moves_in_words(decision.front.model, leaves, joins)
    words += f"It {moves}." if moves else "It has the same wells."
    settings = [
        f"{title}: {setting_in_words(old)} → {setting_in_words(new)}"
        for title, (old, new) in moved.items()
    ]
    return View(
        paragraph(words, lead="Against the step before:"),
        paragraph("; ".join(settings), lead="You changed:") if moved else None,
    )


def _histogram(decision: Decision) -> Block:
    """Put the rare best trials in the last bar, or they would squeeze all the rest."""
    values, currency = decision.trials.value, decision.front.model.plan.currency
    top, worst_tenth = np.quantile(values, [0.995, 0.1])
    centre = (top + values.min()) / 2
    reach = max((top - values.min()) / 2, 1e-6 * abs(top)) or 1
    ends = (centre - reach, centre + reach)
    counts, edges = np.histogram(values.clip(*ends), _BARS, ends)
    middles = (edges[1:] + edges[:-1]) / 2
    colours = np.select([middles < 0, middles < worst_tenth], [RED, ORANGE], BLUE)
    bars = "".join(
        f'<rect x="{2 * place}%" y="{52 - height:.1f}" width="1.85%" '
        f'height="{height:.1f}" fill="{colours[place]}"/>'
        for place, height in enumerate(50 * counts / counts.max())
    )
    caption = f"Value in {counted(len(values), 'trial')} ({currency})"
    if RED in colours:
        caption += "; losses are in red"
    if ORANGE in colours:
        rest = "the rest of " if RED in colours else ""
        caption += f"; {rest}the worst 10% are in yellow"
    marks = (
        ("0%", "start", amount(edges[0])),
        ("50%", "middle", caption),
        ("100%", "end", amount(edges[-1])),
    )
    texts = "".join(
        f'<text x="{x}" y="66" text-anchor="{side}" fill="currentColor">'
        f"{escape(text)}</text>"
        for x, side, text in marks
    )
    opening = (
        '<svg class="tex2jax_ignore mathjax_ignore" width="100%" height="72" '
        'font-size="11">'
    )
    return Block(f"{opening}{bars}{texts}</svg>", "")


def outcomes(decision: Decision) -> View:
    """Show the chance of each target, and the range of value and volumes."""
    plan = decision.front.model.plan
    targets = [
        f"Target of {in_full(row.amount)} ({measure_label(plan, row.target)}): "
        f"reached with a chance of {simulated_chance(row.chance)}."
        for row in decision.targets().itertuples()
    ]
    return View(*targets, outcome_tables(decision))
