"""What a search established about its frontier, and how that is said."""

from dataclasses import dataclass

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.words import amount, counted, with_unit


@dataclass(frozen=True, eq=False)
class Proof:
    """What a search established.

    No missing portfolio beats the listed ones of at least its EMV by more than
    `risk_gap`, and none has an EMV more than `emv_gap` above the highest listed.
    `optimal` marks the points that nothing beats.
    """

    complete: bool
    optimal: np.ndarray
    risk_gap: float = np.inf
    emv_gap: float = np.inf
    stopped_by: str = ""


def _what_is_left_open(proof: Proof, model: Model) -> list[str]:
    plan, sentences = model.plan, []
    if proof.stopped_by:
        sentences.append(
            f"{proof.stopped_by} cut the search, so another run may differ."
        )
    if not np.isfinite(proof.risk_gap):
        return sentences
    better = "a downside" if plan.risk == "downside" else "a risk"
    gap = with_unit(amount(proof.risk_gap), plan.currency)
    sentences.append(
        f"Proved efficient: {proof.optimal.sum():,} of them. At any of these EMVs, "
        f"no portfolio has {better} more than {gap} better."
    )
    if not proof.emv_gap:
        return [*sentences, "The highest EMV is proved."]
    gap = with_unit(amount(proof.emv_gap), plan.currency)
    return [*sentences, f"The highest EMV could be up to {gap} higher."]


def status_of(proof: Proof, model: Model, method: str, offered: int) -> str:
    """Say how much is proved, and how far the rest could be from optimal."""
    size, scope = counted(len(proof.optimal), "portfolio"), ""
    if model.needs_scenarios:
        scope = f" on the {model.scenarios.count:,} trials searched"
    if proof.complete:
        sentences = [f"Proved complete{scope}: the efficient frontier has {size}."]
    else:
        by = "" if method == "auto" else f" by {method}"
        sentences = [
            f"Best found{by}{scope}: {size}, not proved complete.",
            *_what_is_left_open(proof, model),
        ]
    dropped = len(proof.optimal) - offered
    if dropped:
        sentences.append(
            f"Only {offered:,} {'is' if offered == 1 else 'are'} offered: a second "
            f"simulation did not confirm the lower risk of the other {dropped:,}."
        )
    return " ".join(sentences)
