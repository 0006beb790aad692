"""What is proved of a frontier, given the nodes that are still open."""

import numpy as np

from drill_utils.portfolio.front import Proof
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.exact.tree import EMV_ABOVE, EMV_UP_TO, HEIGHT, SLOPE


def proof_from(archive: Archive, nodes: np.ndarray, stopped_by: str) -> Proof:
    """Work out what the open nodes leave possible in each corner of the frontier."""
    emv, risk = archive.points.T
    ends = emv + archive.problem.emv_tolerance
    starts = np.r_[-np.inf, ends]
    lowest_line = np.full(len(starts), np.inf)
    for node in nodes[nodes[:, EMV_ABOVE] < nodes[:, EMV_UP_TO]]:
        first = np.searchsorted(ends, node[EMV_ABOVE], "right")
        last = np.searchsorted(ends, node[EMV_UP_TO])
        corners = slice(first, last + 1)
        line = node[HEIGHT] + node[SLOPE] * np.maximum(starts[corners], node[EMV_ABOVE])
        lowest_line[corners] = np.minimum(lowest_line[corners], line)
    if archive.problem.is_downside:
        least_risk = lowest_line
    else:
        least_risk = np.sqrt(lowest_line.clip(min=0))
    gaps = risk - least_risk[:-1]
    # The last corner lies above the highest EMV found.
    is_open = np.r_[gaps > archive.problem.risk_tolerance, lowest_line[-1] < np.inf]
    return Proof(
        complete=not is_open.any(),
        optimal=~(is_open[:-1] | is_open[1:]),
        risk_gap=float(gaps.max(initial=0)),
        emv_gap=float(nodes[:, EMV_UP_TO].max() - emv[-1]) if is_open[-1] else 0.0,
        stopped_by=stopped_by if is_open.any() else "",
    )
