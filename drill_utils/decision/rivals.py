"""Other ways to choose a programme, which a recommendation must be defended against."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.losses import least_likely_to_lose
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import floor_of
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.questions.queries import any_portfolio, most_emv

_SECONDS_FOR_A_SEARCH = 5
_EMV_KEPT, _LESS_LIKELY = 0.75, 0.05
"""A rival that is less likely to lose keeps this much EMV, and gains so many points."""
_MUCH_EMV = 0.1
_MOST_SPARE = 20


@dataclass(frozen=True, eq=False)
class Rival:
    """A portfolio to compare with, and its figures on the trials that are reported."""

    roles: tuple[str, ...]
    """Why it is shown: "this", "recommended", "proposed", "ranking", "better" (off
    the frontier), "surer" (least likely to lose), "richest", or "safer" or "richer"
    (next on the frontier, as in `Decision.neighbours`). It may have several."""
    chosen: np.ndarray
    number: int | None
    """Its number on the frontier, if it is there."""
    cost: float
    emv: float
    cvar: float
    cvar_error: float
    score: float
    chance_of_loss: float
    meets_plan: bool


class _Well(NamedTuple):
    """One well at one working interest, in whichever year."""

    targets: list[list[int]]
    """The options of each of its projects, by year."""
    emv: float
    cost: float

    @property
    def first_year(self) -> list[int]:
        """Its options, if it is drilled as soon as it can be."""
        return [places[0] for places in self.targets]


def ranked_wells(model: Model) -> list[_Well]:
    """Rank the wells with a positive EMV by EMV per unit of cost, the best first.

    Commitments come before them all, whatever their EMV. Of a project's shares, the
    largest is first. No well waits for an opener.
    """
    options, rows = model.options, model.projects
    cost = rows["cost"].to_numpy()
    is_owed = (
        rows["mandatory"] | rows["drilled"] | rows["project"].isin(model.plan.include)
    )
    in_well = model.projects["in_well"].to_numpy()
    places: dict[object, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place in np.flatnonzero(~options.waits & ~options.is_closed).tolist():
        project, interest, _, after = options[place]
        if after == options.ancestors(project):
            places[in_well[place] or project, interest][project].append(place)
    wells = []
    for targets in places.values():
        first = [years[0] for years in targets.values()]
        wells.append(
            _Well([*targets.values()], model.emv[first].sum(), cost[first].sum())
        )

    def is_free(well: _Well) -> bool:
        return not is_owed.to_numpy()[well.first_year].any()

    def rank(well: _Well) -> tuple[bool, float, float]:
        # Rounded, so that the shares of one project tie.
        return is_free(well), round(math.atan2(well.cost, well.emv), 10), -well.emv

    return sorted(
        (each for each in wells if each.emv > 0 or not is_free(each)), key=rank
    )


def _requiring(model: Model, taken: np.ndarray) -> Model:
    all_taken = Constraint("forced", "", "at least", taken.sum(), taken * 1.0, "forced")
    return model.under([*model.bounds, all_taken])


def by_emv_per_cost(model: Model, feasible: np.ndarray) -> np.ndarray:
    """Go down the ranking, and take each well with which the plan can still be met.

    Over several years, the wells taken are scheduled with the soonest expiry first.
    `feasible` is any portfolio that meets the plan. Where the plan demands more than
    the ranking gives, such as a number of wells, the rest is chosen for the most EMV.
    """
    rows = model.rows()
    matrix = np.reshape([row[0] for row in rows], (len(rows), len(model.emv)))
    lower, upper = (np.array([row[side] for row in rows]) for side in (1, 2))
    only_grows = (matrix >= 0).all(axis=1)

    def meets_plan(chosen: np.ndarray) -> bool:
        sums = matrix[:, chosen].sum(axis=1)
        if (sums < lower).any() or (sums > upper).any():
            return False
        return all(target.is_met(chosen) for target in model.targets)

    def completed(trial: np.ndarray) -> np.ndarray | None:
        """Find a portfolio that holds these options and meets the plan."""
        for guess in (trial | feasible, trial):
            if meets_plan(guess):
                return guess
        clock = Clock(_SECONDS_FOR_A_SEARCH)
        return any_portfolio(_requiring(model, trial), clock).chosen

    taken, wanted = np.zeros(len(model.emv), bool), list[list[int]]()
    for well in ranked_wells(model):
        if taken[model.options.of(model.links.project[well.first_year[0]])].any():
            continue
        trial = model.scheduled([*wanted, *well.targets])
        if (matrix[:, trial].sum(axis=1) > upper)[only_grows].any():
            continue
        found = feasible if feasible[trial].all() else completed(trial)
        if found is not None:
            taken, feasible, wanted = trial, found, [*wanted, *well.targets]
    if meets_plan(taken):
        return taken
    linear = _requiring(model, taken).linear(model.emv)
    filled = most_emv(linear, known=feasible[None]).chosen
    return feasible if filled is None else filled


def proposal(front: Front) -> tuple[np.ndarray | None, list[str]]:
    """Give the proposed programme if there is one, and why not if it cannot be read."""
    try:
        return front.proposed, []
    except InputError as error:
        return None, list(error.problems)


class Caution(NamedTuple):
    """What the weight on the downside costs the recommended programme."""

    richest: np.ndarray
    """The programme that EMV alone would choose."""
    emv_given_up: float
    fraction: float
    """Of the EMV of `richest`."""
    spare_wells: list[str]
    """The projects that pay, and could be added without giving up anything."""


def _with_one_more(front: Front, own: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the programme with each paying well that the plan has room for."""
    model, floor = front.model, floor_of(front.model.plan)
    matrix, lower, upper = model.tight_rows()
    held = set(model.links.project[own].tolist())
    for well in ranked_wells(model):
        project = int(model.links.project[well.first_year[0]])
        for places in zip(*well.targets, strict=False):
            if project in held:
                break
            more = own.copy()
            more[list(places)] = True
            sums = matrix @ more
            if ((sums < lower) | (sums > upper)).any() or not model.is_feasible(more):
                continue
            if floor == -math.inf or front.figures(more[None])["cvar"][0] >= floor:
                held.add(project)
                yield more


@once_each
def caution(front: Front) -> Caution | None:
    """Price the weight, if it gives up much EMV or leaves a paying well with room for it."""
    model, own = front.model, front.portfolios[front.recommended]
    if not model.plan.appetite.weight:
        return None
    fuller = list(itertools.islice(_with_one_more(front, own), _MOST_SPARE))
    spare = [model.projects["project"][more & ~own].iloc[0] for more in fuller]
    richest = max([front.portfolios[front.eligible][-1], *fuller], key=model.total_emv)
    top = model.total_emv(richest)
    given_up = top - model.total_emv(own)
    if given_up <= _MUCH_EMV * abs(top) and not spare:
        return None
    fraction = given_up / top if top > 0 else math.nan
    return Caution(richest, given_up, fraction, spare)


def surer(front: Front) -> np.ndarray | None:
    """Find a programme with most of the recommendation's EMV that loses far less often."""
    table, own = front.table, front.table.iloc[front.recommended]
    if own["emv"] <= 0 or own["chance_of_loss"] < _LESS_LIKELY:
        return None
    least_emv = _EMV_KEPT * own["emv"] * (1 - 1e-12)
    losses = table["chance_of_loss"][front.eligible & (table["emv"] >= least_emv)]
    starts = front.portfolios[sorted({front.recommended, losses.idxmin()})]
    found = np.vstack([least_likely_to_lose(front.model, starts, least_emv), starts])
    figures = front.figures(found)
    losses = figures["chance_of_loss"][figures["cvar"] >= floor_of(front.model.plan)]
    if own["chance_of_loss"] - losses.min() < _LESS_LIKELY - 1e-9:
        return None
    return np.asarray(found[losses.idxmin()])


def _candidates(decision: Decision) -> dict[str, np.ndarray]:
    front = decision.front
    recommended, cost_of_weight = front.portfolios[front.recommended], caution(front)
    candidates = {
        "this": decision.chosen,
        "recommended": recommended,
        "better": front.better_off_frontier,
        "proposed": proposal(front)[0],
        "surer": surer(front),
        "richest": cost_of_weight.richest if cost_of_weight else None,
        "ranking": by_emv_per_cost(front.model, recommended),
    }
    if decision.number is not None:
        for row in decision.neighbours().drop_duplicates("portfolio").itertuples():
            if row.emv_change * row.cvar_change < 0:
                candidates[row.side] = front.portfolios[row.portfolio - 1]
    return {role: chosen for role, chosen in candidates.items() if chosen is not None}


@once_each
def rivals(decision: Decision) -> list[Rival]:
    """List the decision's own portfolio and then its rivals, each once."""
    front, model = decision.front, decision.front.model
    candidates = _candidates(decision)
    roles: dict[bytes, list[str]] = {}
    for role, chosen in candidates.items():
        roles.setdefault(chosen.tobytes(), []).append(role)
    portfolios = np.array([candidates[each[0]] for each in roles.values()])
    figures = front.figures(portfolios)[
        ["emv", "cvar", "cvar_error", "score", "chance_of_loss"]
    ].to_dict("records")
    found = []
    for each, chosen, own in zip(roles.values(), portfolios, figures, strict=True):
        places = np.flatnonzero((front.portfolios == chosen).all(axis=1))
        found.append(
            Rival(
                roles=tuple(each),
                chosen=chosen,
                number=int(places[0]) + 1 if len(places) else None,
                cost=float(model.projects["cost"][chosen].sum()),
                meets_plan=model.is_feasible(chosen),
                **own,
            )
        )
    return found
