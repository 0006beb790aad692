"""Which shares, years and conditions are on offer for each project."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.plays import DependentPlay
from drill_utils.case.groups import groups_of
from drill_utils.case.interests import Interest, interests_in
from drill_utils.case.timetable import Bundle, Timetable
from drill_utils.errors import InputError

MAX_OPTIONS = 5_000
"""The most options in a plan of several years."""
_AMPLE_OPTIONS = 800
"""Each play gets further openers only while the options stay within this."""
_LEAST_OPENERS, _MOST_OPENERS = 2, 12

Openers = Mapping[str, Sequence[int]]
"""For each dependent play, the projects that its other wells may wait for."""


class Option(NamedTuple):
    """One way to take a project, which goes by its row in the assessed table.

    It is drilled only if all the projects `after` succeed. The last of them is its
    *condition*, and any before that are the condition's own. `year` is None where the
    plan has no `[years]`.
    """

    project: int
    interest: Interest
    year: int | None
    after: tuple[int, ...] = ()


def _ranked_openers(
    assessment: Assessment, play: DependentPlay, timetable: Timetable
) -> list[int]:
    """Rank a play's openers by their own EMV plus the gain from waiting for them."""
    members, payoffs = play.members, assessment.payoffs
    weights, local = play.states
    failure = payoffs.failure[members]
    swing = (payoffs.price_chances @ payoffs.gain)[members] - failure
    chance = weights @ local
    emv = failure + chance * swing

    # Each has a line for the opener and a column for the well that waits.
    both = (local.T * weights) @ local
    emv_waiting = chance[:, None] * failure + both * swing
    gains = (emv_waiting - emv.clip(min=0)).clip(min=0)
    is_news = both > np.outer(chance, chance) + 1e-12

    bundles = [timetable.bundle_of.get(project) for project in members.tolist()]
    free = {
        place: bundle
        for place, bundle in enumerate(bundles)
        if bundle is not None and bundle.parent is None and not bundle.is_drilled
    }
    merits = {}
    for place, opener in free.items():
        waiting = [
            other
            for other, bundle in free.items()
            if is_news[place, other] and _can_wait(bundle, opener)
        ]
        if waiting:
            # A commitment is paid for whether or not others wait for it.
            own = max(emv[place], 0) if opener.is_mandatory else emv[place]
            merits[int(members[place])] = own + gains[place, waiting].sum()
    return sorted(merits, key=lambda project: -merits[project])


def _can_wait(bundle: Bundle, opener: Bundle) -> bool:
    is_free = not (bundle.is_mandatory or bundle.is_drilled or bundle is opener)
    return is_free and opener.years.start < bundle.years[-1]


def _shares(assessment: Assessment, timetable: Timetable) -> list[list[Interest]]:
    """List each project's offers. A drilled well keeps its first, without hindsight."""
    table = assessment.table
    shares = [interests_in(cell) for cell in table["interest_options"]]
    drilled = set(timetable.results)
    for targets in groups_of(table, "in_well").values():
        if drilled.intersection(targets):
            drilled.update(targets)
    for project in drilled:
        shares[project] = shares[project][:1]
    return shares


def _timings(
    timetable: Timetable, plays: Sequence[str], openers: Openers
) -> dict[int, dict[tuple[int, ...], range]]:
    """Map each open project to its conditions, each with the years that it allows."""
    timings: dict[int, dict[tuple[int, ...], range]] = {}
    for bundle in timetable.bundles:
        years = bundle.years
        starts = dict(_conditions(bundle, timetable, plays, openers, timings))
        own = {
            after: range(max(start, years.start), years.stop)
            for after, start in starts.items()
            if start < years.stop
        }
        timings.update(dict.fromkeys(bundle.members, own))
    return timings


def _conditions(
    bundle: Bundle,
    timetable: Timetable,
    plays: Sequence[str],
    openers: Openers,
    timings: Mapping[int, Mapping[tuple[int, ...], range]],
) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield each condition with the first year in which its result can be known."""
    if bundle.parent is not None:
        for after, years in timings[bundle.parent].items():
            yield (*after, bundle.parent), years.start + 1
        return
    yield (), bundle.years.start
    for play in dict.fromkeys(plays[member] for member in bundle.members):
        for opener in sorted(openers.get(play, ())):
            if _can_wait(bundle, timetable.bundle_of[opener]):
                yield (opener,), timetable.bundle_of[opener].years.start + 1


def offers_of(
    assessment: Assessment, timetable: Timetable
) -> tuple[list[Option], Openers]:
    """List the options by project, and name the openers that are on offer.

    A closed project has one option, which the model forbids. What-ifs and the track
    record do not change the list, so that a programme can be carried over to them.
    """
    shares = _shares(assessment, timetable)
    for project in timetable.closed:
        shares[project] = shares[project][:1]
    if not timetable.calendar:
        options = [
            Option(project, share, None)
            for project, own in enumerate(shares)
            for share in own
        ]
        return options, {}

    plays = assessment.plays.plays

    def count(openers: Openers) -> int:
        timings = _timings(timetable, plays, openers)
        return len(timetable.closed) + sum(
            len(shares[project]) * len(years)
            for project, own in timings.items()
            for years in own.values()
        )

    openers: Openers = {}
    _refuse_too_many(count(openers), assessment)
    ranked = _ranked_by_play(assessment, timetable)
    for most in range(1, _MOST_OPENERS + 1):
        more = {play: projects[:most] for play, projects in ranked.items()}
        room = MAX_OPTIONS if most <= _LEAST_OPENERS else _AMPLE_OPTIONS
        if more == openers or count(more) > room:
            break
        openers = more
    if ranked and not openers:
        _refuse_too_many(count(more), assessment)

    timings = _timings(timetable, plays, openers)
    this_year = timetable.calendar[0]
    closed = {(): range(this_year, this_year + 1)}
    options = [
        Option(project, share, year, after)
        for project, own in enumerate(shares)
        for after, years in timings.get(project, closed).items()
        for year in years
        for share in own
    ]
    return options, openers


def _ranked_by_play(assessment: Assessment, timetable: Timetable) -> Openers:
    if assessment.case.plan.risk != "downside" or not assessment.plays.dependent:
        return {}
    stated = assessment.as_stated
    ranked = {
        name: _ranked_openers(stated, play, timetable)
        for name, play in stated.plays.dependent.items()
    }
    return {name: projects for name, projects in ranked.items() if projects}


def _refuse_too_many(count: int, assessment: Assessment) -> None:
    if count > MAX_OPTIONS:
        raise InputError(
            f"plan, key 'years': {len(assessment.table):,} projects over "
            f"{len(assessment.case.plan.calendar)} years give {count:,} options (each "
            f"a project, share, year and condition), and the limit is {MAX_OPTIONS:,}. "
            "Plan fewer years, narrow 'earliest' and 'latest', offer fewer shares, or "
            "shorten the list."
        )
