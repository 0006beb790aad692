"""NSGA-II's survival: feasible before infeasible, then by non-dominated rank, then by crowding distance."""

import numpy as np

from drill_utils.solvers.compiling import inner, kernel


@inner
def _sort(order: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    """Stable, by rising `first` and then `second`. Half the members arrive nearly in order."""
    for placed in range(1, len(order)):
        member, place = order[placed], placed
        while place > 0:
            ahead = order[place - 1]
            if first[ahead] < first[member] or (first[ahead] == first[member] and second[ahead] <= second[member]):
                break
            order[place], place = ahead, place - 1
        order[place] = member


@kernel
def rank_members(scores: np.ndarray, is_copy: np.ndarray, order: np.ndarray, keys: np.ndarray) -> None:
    """Put `order` best first. `scores` holds (EMV, risk, violation); `keys` is scratch of three lines."""
    count = len(order)
    rank, crowding, least_risk = keys[0], keys[1], keys[2]
    for member in range(count):
        order[member], rank[member], crowding[member] = member, -scores[member, 0], scores[member, 1]
    _sort(order, rank, crowding)

    fronts = 0
    for member in order:
        if is_copy[member] or scores[member, 2] > 0:
            rank[member], crowding[member] = count + is_copy[member], scores[member, 2]
            continue
        # By falling EMV, a member joins the first front in which all have more risk.
        front = 0
        while front < fronts and least_risk[front] <= scores[member, 1]:
            front += 1
        fronts = max(fronts, front + 1)
        rank[member], crowding[member], least_risk[front] = front, 0.0, scores[member, 1]
    _sort(order, rank, crowding)

    start = 0
    for front in range(fronts):
        stop = start
        while stop < count and rank[order[stop]] == front:
            stop += 1
        head, tail = order[start], order[stop - 1]
        crowding[head] = crowding[tail] = -np.inf
        for place in range(start + 1, stop - 1):
            for objective in range(2):
                gap = scores[order[place - 1], objective] - scores[order[place + 1], objective]
                crowding[order[place]] -= gap / max(scores[head, objective] - scores[tail, objective], 1e-300)
        start = stop
    _sort(order, rank, crowding)


def best_first(portfolios: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The members' order of survival. Copies of an earlier member come last."""
    packed = np.packbits(portfolios, axis=1)
    is_copy = np.ones(len(portfolios), bool)
    is_copy[np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)[1]] = False
    order = np.empty(len(portfolios), np.int64)
    rank_members(scores, is_copy, order, np.empty((3, len(portfolios))))
    return order
