"""What the explorer says of the selected portfolio and of the kept scenarios."""

from collections.abc import Mapping
from html import escape

import numpy as np
import pandas as pd

from drill_utils.case.plan import Plan, settings_of
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, RED
from drill_utils.views.page import Block, View, paragraph, table
from drill_utils.views.report.outcomes import reserve_table
from drill_utils.words import amount, in_full, listing, simulated_chance

_ALL = 10_000


def badge(text: str, colour: str) -> str:
    return f'<span class="drill-badge" style="background:{colour}">{escape(text)}</span>'


def _setting(value: object) -> str:
    if isinstance(value, list):
        return listing(value)
    return in_full(value) if isinstance(value, int | float) else "none" if value is None else str(value)


def _differing(plans: list[Plan]) -> dict[str, list[str]]:
    settings = [settings_of(plan) for plan in plans]
    values = {key: [_setting(each.get(key)) for each in settings] for each in settings for key in each}
    return {key: row for key, row in values.items() if len(set(row)) > 1}


def _figures(decision: Decision) -> dict[str, float]:
    model, chosen = decision.front.model, decision.chosen
    return {
        "EMV": model.total_emv(chosen),
        "spread risk": model.spread(chosen),
        "outcome risk": model.outcome_risk(chosen),
        "cost": decision.projects["cost"].sum(),
    }


def portfolio(decision: Decision) -> View:
    figures = ", ".join(f"{name} {amount(value)}" for name, value in _figures(decision).items())
    projects = decision.projects
    return View(
        paragraph(f"{decision.title.capitalize()}: {figures}", "font-weight:600"),
        *(
            f"{kind.capitalize()}s ({len(names)}): {listing(names, _ALL)}"
            for kind in KINDS
            if len(names := projects["name"][projects["kind"] == kind])
        ),
    )


def changes(decision: Decision, baseline: Decision | None) -> View:
    if baseline is None:
        return View("The case's own plan has no portfolio to compare with.")
    names, now, before = decision.front.model.names, decision.chosen, baseline.chosen
    moved = _differing([baseline.front.model.plan, decision.front.model.plan])
    earlier = _figures(baseline)
    shifts = [
        f"{name} {'+' if value > earlier[name] else ''}{amount(value - earlier[name])}"
        for name, value in _figures(decision).items()
    ]
    return View(
        paragraph(f"Against the baseline's recommendation: {', '.join(shifts)}", "font-weight:600"),
        f"Added: {listing(names[now & ~before], _ALL)}",
        f"Dropped: {listing(names[before & ~now], _ALL)}",
        f"Plan: {'; '.join(f'{key} {old} → {new}' for key, (old, new) in moved.items()) or 'unchanged'}",
    )


def _histogram(values: np.ndarray, currency: str) -> Block:
    counts, edges = np.histogram(values, 50)
    bars = "".join(
        f'<rect x="{2 * place}%" y="{62 - height:.1f}" width="1.85%" height="{height:.1f}" opacity=".7" '
        f'fill="{RED if edges[place] + edges[place + 1] < 0 else BLUE}"/>'
        for place, height in enumerate(60 * counts / counts.max())
    )
    marks = (
        ("0%", "start", amount(edges[0])),
        ("50%", "middle", f"Value ({currency})"),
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
    years = decision.simulator.run(decision.chosen)
    summary = years.summary()
    quantiles = ", ".join(f"{name.upper()} {amount(summary[name])}" for name in ("p90", "p50", "p10"))
    return View(
        paragraph(
            f"{quantiles}; chance of loss {simulated_chance(summary['chance_of_loss'])}; "
            f"{summary['discoveries']:.1f} discoveries",
            "font-weight:600",
        ),
        _histogram(years.value, decision.front.model.plan.currency),
        reserve_table(decision),
    )


def side_by_side(scenarios: Mapping[str, Decision]) -> View:
    """A column per scenario: the settings that differ, and the portfolio that was selected when it was kept."""
    decisions = list(scenarios.values())
    rows = _differing([decision.front.model.plan for decision in decisions])
    rows["front"] = [f"{len(d.front):,}, {'proved' if d.front.proved else 'best found'}" for d in decisions]
    rows["portfolio"] = [str(decision.number) for decision in decisions]
    figures = [_figures(decision) | {"P90": decision.outcomes()["p90"]} for decision in decisions]
    rows |= {name: [amount(each[name]) for each in figures] for name in figures[0]}
    common = np.all([decision.chosen for decision in decisions], axis=0)
    rows["not in all"] = [listing(d.front.model.names[d.chosen & ~common], 12) for d in decisions]
    columns = {"item": ""} | {str(place): name for place, name in enumerate(scenarios)}
    return View(table(pd.DataFrame([[item, *cells] for item, cells in rows.items()], columns=list(columns)), columns))
