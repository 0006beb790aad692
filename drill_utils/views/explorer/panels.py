"""What the explorer says of the selected portfolio and of the kept scenarios."""

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np
import pandas as pd

from drill_utils.case.case import Case
from drill_utils.case.plan.plan import settings_of
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.portfolio.targets import measure_label
from drill_utils.views.drawing import BLUE, ORANGE, RED
from drill_utils.views.page import Block, View, paragraph, table
from drill_utils.views.report.outcomes import outcome_tables
from drill_utils.words import amount, in_full, listing, simulated_chance

_ALL = 10_000


def badge(text: str, colour: str) -> str:
    return (
        f'<span class="drill-badge" style="background:{colour}">{escape(text)}</span>'
    )


def _setting(value: object) -> str:
    if isinstance(value, list):
        return listing(value)
    return (
        in_full(value)
        if isinstance(value, int | float)
        else "none"
        if value is None
        else str(value)
    )


def results_of(case: Case) -> dict[str, int]:
    return {
        name: int(success)
        for name, success in case.tables["drilled"][["project", "success"]].to_numpy()
    }


def _differing(decisions: Iterable[Decision]) -> dict[str, list[str]]:
    settings = [
        settings_of(case.plan)
        | {
            f"result of {name}": ("dry", "discovery")[works]
            for name, works in results_of(case).items()
        }
        for case in (decision.front.assessment.case for decision in decisions)
    ]
    values = {
        key: [_setting(each.get(key)) for each in settings]
        for each in settings
        for key in each
    }
    return {key: row for key, row in values.items() if len(set(row)) > 1}


def _figures(decision: Decision) -> dict[str, float]:
    model, chosen = decision.front.model, decision.chosen
    return {
        "EMV": model.total_emv(chosen),
        "bad year": decision.outcomes()["cvar"],
        "spread risk": model.spread(chosen),
        "outcome risk": model.outcome_risk(chosen),
        "cost": decision.projects["cost"].sum(),
    }


def portfolio(decision: Decision) -> View:
    figures = ", ".join(
        f"{name} {amount(value)}" for name, value in _figures(decision).items()
    )
    projects = decision.projects
    return View(
        paragraph(f"{decision.title.capitalize()}: {figures}", "font-weight:600"),
        _histogram(decision),
        *(
            f"{kind.capitalize()}s ({len(names)}): {listing(names, _ALL)}"
            for kind in KINDS
            if len(names := projects["name"][projects["kind"] == kind])
        ),
    )


def changes(decision: Decision, baseline: Decision | None) -> View:
    if baseline is None:
        return View("The case's own plan has no portfolio to compare with.")
    now, before, moved = (
        decision.projects["name"],
        baseline.projects["name"],
        _differing([baseline, decision]),
    )
    earlier = _figures(baseline)
    shifts = [
        f"{name} {'+' if value > earlier[name] else ''}{amount(value - earlier[name])}"
        for name, value in _figures(decision).items()
    ]
    if not moved and set(now) == set(before):
        return View("This is the recommendation under the case's own plan.")
    return View(
        paragraph(
            f"Against the baseline's recommendation: {', '.join(shifts)}",
            "font-weight:600",
        ),
        f"Added: {listing(now[~now.isin(before)], _ALL)}",
        f"Dropped: {listing(before[~before.isin(now)], _ALL)}",
        f"Plan: {'; '.join(f'{key} {old} → {new}' for key, (old, new) in moved.items()) or 'unchanged'}",
    )


def _histogram(decision: Decision) -> Block:
    """The rare best years would squeeze the rest into a corner, so they share the last bar."""
    values, currency = decision.years.value, decision.front.model.plan.currency
    top, bad_edge = np.quantile(values, [0.995, 0.1])
    centre, reach = (
        (top + values.min()) / 2,
        max((top - values.min()) / 2, 1e-6 * abs(top)) or 1,
    )
    counts, edges = np.histogram(
        values.clip(centre - reach, centre + reach),
        50,
        (centre - reach, centre + reach),
    )
    middles = (edges[1:] + edges[:-1]) / 2
    colours = np.select([middles < 0, middles < bad_edge], [RED, ORANGE], BLUE)
    bars = "".join(
        f'<rect x="{2 * place}%" y="{62 - height:.1f}" width="1.85%" height="{height:.1f}" opacity=".7" '
        f'fill="{colours[place]}"/>'
        for place, height in enumerate(60 * counts / counts.max())
    )
    marks = (
        ("0%", "start", amount(edges[0])),
        (
            "50%",
            "middle",
            f"Value of a year ({currency}); orange is the worst tenth, red a loss",
        ),
        ("100%", "end", amount(edges[-1])),
    )
    texts = "".join(
        f'<text x="{x}" y="76" text-anchor="{side}" fill="currentColor">{escape(text)}</text>'
        for x, side, text in marks
    )
    return Block(
        f'<svg class="tex2jax_ignore mathjax_ignore" width="100%" height="82" font-size="11">{bars}{texts}</svg>',
        "",
    )


def outcomes(decision: Decision) -> View:
    plan = decision.front.model.plan
    return View(
        *(
            f"Target of {in_full(row.amount)} ({measure_label(plan, row.target)}): reached with a chance of "
            f"{simulated_chance(row.chance)}."
            for row in decision.targets().itertuples()
        ),
        outcome_tables(decision),
    )


def side_by_side(scenarios: Mapping[str, Decision]) -> View:
    """A column per scenario: the settings that differ, and the portfolio that was selected when it was kept."""
    decisions = list(scenarios.values())
    rows = _differing(decisions)
    rows["front"] = [
        f"{len(d.front):,}, {'proved' if d.front.proved else 'best found'}"
        for d in decisions
    ]
    rows["portfolio"] = [str(decision.number) for decision in decisions]
    figures = [
        _figures(decision) | {"P90": decision.outcomes()["p90"]}
        for decision in decisions
    ]
    rows |= {name: [amount(each[name]) for each in figures] for name in figures[0]}
    held = [decision.projects["name"] for decision in decisions]
    common = set.intersection(*map(set, held))
    rows["not in all"] = [listing(names[~names.isin(common)], 12) for names in held]
    columns = {"item": ""} | {str(place): name for place, name in enumerate(scenarios)}
    return View(
        table(
            pd.DataFrame(
                [[item, *cells] for item, cells in rows.items()], columns=list(columns)
            ),
            columns,
        )
    )
