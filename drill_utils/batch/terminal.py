"""What the commands say about a case and its programme."""

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from drill_utils.portfolio.front import Front
from drill_utils.views.moves import moves_in_words
from drill_utils.words import (
    DOWNSIDE,
    change_in_words,
    in_full,
    listing,
    percentage,
    roughly,
    simulated_chance,
    to_error,
    with_unit,
)

if TYPE_CHECKING:
    from drill_utils.decision.decision import Decision

Say = Callable[[str], None]
_MOST_NAMES = 30
_MOST_RIVALS = 3


def tell_findings(
    say: Say, warnings: Iterable[str], notes: Iterable[str], heading: str = ""
) -> None:
    """Say the warnings first, then the heading, then the notes that are no warnings."""
    warnings = dict.fromkeys(warnings)
    for warning in warnings:
        say(f"Warning: {warning}")
    if heading:
        say(heading)
    for note in dict.fromkeys(notes):
        if note not in warnings:
            say(f"Note: {note}")


def _wells(names: Iterable[str]) -> str:
    names = list(names)
    return listing(names, _MOST_NAMES) if names else "nothing"


def _money(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else roughly(value)


def _figures(front: Front, chosen: np.ndarray) -> str:
    row = front.figures(chosen[None]).iloc[0]
    cost = front.model.projects["cost"][chosen].sum()
    return (
        f"In {front.model.plan.currency}: cost {_money(cost)}, "
        f"EMV {_money(row['emv'])}, "
        f"downside {to_error(row['cvar'], row['cvar_error'])}. "
        f"The chance of a loss is {simulated_chance(row['chance_of_loss'])}."
    )


def _moves(front: Front, other: np.ndarray) -> str:
    """Say how a portfolio differs from the recommended one."""
    own, names = front.portfolios[front.recommended], front.model.names
    return moves_in_words(front.model, names[own & ~other], names[other & ~own], 8)


def _rule(front: Front) -> str:
    appetite = front.model.plan.appetite
    text = (
        "It has the highest score on the efficient frontier. The score is "
        f"{percentage(1 - appetite.weight)} EMV and {percentage(appetite.weight)} "
        f"downside ({DOWNSIDE})."
    )
    if appetite.bad_year is not None:
        text += (
            f" Only portfolios with a downside of {in_full(appetite.bad_year)} or "
            "better were considered."
        )
    low, high = front.weight_range
    # Rounded inward, so that the claim holds at both ends.
    low, high = math.ceil(100 * low - 1e-9) / 100, math.floor(100 * high + 1e-9) / 100
    if low < high:
        text += f" The choice is the same for appetite.weight from {low:g} to {high:g}."
    return text


def _gap(front: Front) -> str:
    """Say how much higher any other programme could score."""
    score, gap = front.score[front.recommended], front.score_gap
    other = front.better_off_frontier
    if other is not None:
        gain = front.figures(other[None])["score"][0] - score
        text = (
            f"A programme that is not on this frontier scores {roughly(gain)} higher. "
            f"It {_moves(front, other)}."
        )
        if front.model.plan.risk != "downside":
            text += " To search for the best score, add --set risk=downside."
        return text
    if gap == 0:
        return (
            "Proved, on the trials searched: no programme within the constraints has a "
            "higher score."
        )
    if not math.isfinite(gap):
        return "The search could not tell how much higher another programme may score."
    size = with_unit(roughly(gap, 2), front.model.plan.currency)
    if gap < abs(score):
        size += f" ({percentage(gap / abs(score))})"
    return f"No programme within the constraints scores more than {size} higher."


def _rivals(front: Front) -> list[str]:
    """Name the portfolios that sampling error cannot tell from the recommended one."""
    lines = []
    for place in front.close_rivals[:_MOST_RIVALS]:
        more_emv = front.emv[place] - front.emv[front.recommended]
        lines.append(
            f"Too close to call: portfolio {place + 1} scores the same within sampling "
            f"error. It {_moves(front, front.portfolios[place])}. Its EMV is "
            f"{change_in_words(more_emv, 'higher', 'lower')}."
        )
    return lines


def recommendation(front: Front) -> list[str]:
    """Describe the recommended programme and its grounds, a statement to a line."""
    chosen = front.portfolios[front.recommended]
    wells = _wells(front.model.names[chosen])
    details = [_figures(front, chosen), _rule(front), _gap(front), *_rivals(front)]
    return [
        f"Recommended: portfolio {front.recommended + 1}, which drills {wells}.",
        *(f"  {line}" for line in details),
    ]


def choice(decision: "Decision", *, by_number: bool) -> list[str]:
    """Say which wells `--portfolio` took, and how to name them for good."""
    front = decision.front
    names = list(front.model.names[decision.chosen])
    lines = [
        f"You chose {decision.title}, which drills {_wells(names)}.",
        f"  {_figures(front, decision.chosen)}",
    ]
    checks = decision.constraints()
    broken = checks["constraint"][~checks["met"]]
    if len(broken):
        lines.append(f"  It breaks these constraints: {'; '.join(broken)}.")
    if by_number and names:
        lines.append(
            "  That number means other wells once the plan or the list changes. To "
            f'keep these wells, name them: --portfolio "{"; ".join(names)}"'
        )
    return lines
