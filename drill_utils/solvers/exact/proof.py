"""What is proved of a front, given the nodes that are still open."""

import numpy as np

from drill_utils.portfolio.front import Proof
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.exact.tree import EMV_ABOVE, EMV_UP_TO, HEIGHT, SLOPE


def proof_from(archive: Archive, nodes: np.ndarray, stopped_by: str) -> Proof:
    """What the open nodes leave possible."""
    emv, risk = archive.points.T
    ends = emv + archive.problem.emv_tolerance
    starts = np.r_[-np.inf, ends]
    least_square = np.full(len(starts), np.inf)
    for node in nodes[nodes[:, EMV_ABOVE] < nodes[:, EMV_UP_TO]]:
        corners = slice(
            np.searchsorted(ends, node[EMV_ABOVE], "right"),
            np.searchsorted(ends, node[EMV_UP_TO]) + 1,
        )
        line = node[HEIGHT] + node[SLOPE] * np.maximum(starts[corners], node[EMV_ABOVE])
        least_square[corners] = np.minimum(least_square[corners], line)
    gaps = (
        risk
        - (
            least_square
            if archive.problem.is_downside
            else np.sqrt(least_square.clip(min=0))
        )[:-1]
    )
    is_open = np.r_[gaps > archive.problem.risk_tolerance, least_square[-1] < np.inf]
    return Proof(
        complete=not is_open.any(),
        optimal=~(is_open[:-1] | is_open[1:]),
        risk_gap=float(gaps.max(initial=0)),
        emv_gap=float(nodes[:, EMV_UP_TO].max() - emv[-1]) if is_open[-1] else 0.0,
        stopped_by=stopped_by if is_open.any() else "",
    )
