"""Which projects succeed together, and what drilled results say about the rest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special

from drill_utils.assessment.streams import latin_column, stream
from drill_utils.case.findings import Places
from drill_utils.case.plan.plan import Plan
from drill_utils.case.timetable import luck_plays
from drill_utils.errors import InputError
from drill_utils.method.plays import (
    PlayStates,
    after_results,
    correlated_play,
    risked_play,
)

_ROUNDING = 1e-9
_SHARED_LUCK = np.linspace(-12, 12, 24_001)


@dataclass(frozen=True, eq=False)
class DependentPlay:
    """A play whose projects succeed together.

    They do so by its `chance`, or where that is None by `play_correlation`.
    """

    name: str
    members: np.ndarray
    chance: float | None
    states: PlayStates
    """After this year's results, with a column for each member."""

    @property
    def chance_now(self) -> float:
        """The chance that it works, given the results. NaN under `play_correlation`."""
        return math.nan if self.chance is None else float(self.states.weights[0])


@dataclass(frozen=True, eq=False)
class Plays:
    """Each project's chance, before and after the results, and the plays it shares.

    Arrays have one entry for each project. `results` is 1, 0, or NaN if undrilled.
    """

    names: list[str]
    plays: list[str]
    before: np.ndarray
    results: np.ndarray
    chances: np.ndarray
    dependent: dict[str, DependentPlay]
    seed: int
    correlation: float
    _shared: dict[tuple[str, int, str], np.ndarray] = field(
        default_factory=dict, repr=False
    )

    @classmethod
    def of(
        cls, table: pd.DataFrame, plan: Plan, drilled: pd.DataFrame, places: Places
    ) -> "Plays":
        """Update the table's chances by the drilled results.

        It starts from `pos_before` where the table has it, so results never count
        twice.
        """
        names, plays = table["name"].tolist(), luck_plays(table)
        before = table["pos_before" if "pos_before" in table else "pos"].to_numpy(float)
        results, problems = _read_results(names, drilled)
        stated = _stated_chances(plan)
        problems += [
            *_above_their_play(table, before, chance_ceilings(table, plan), places),
            *_ruled_out(names, before, results, places),
        ]
        if problems:
            raise InputError(problems)

        chances, dependent = before.copy(), {}
        for name in dict.fromkeys(plays):
            chance = stated.get(name)
            if not name or (chance is None and not plan.play_correlation):
                continue
            members = np.flatnonzero([play == name for play in plays])
            if chance is None:
                states = correlated_play(before[members], plan.play_correlation)
            else:
                states = risked_play(
                    np.where(
                        before[members] > chance - _ROUNDING, chance, before[members]
                    ),
                    chance,
                )
            known = {
                k: bool(result)
                for k, result in enumerate(results[members])
                if not math.isnan(result)
            }
            try:
                dependent[name] = DependentPlay(
                    name, members, chance, after_results(states, known)
                )
            except ValueError:
                own = [names[i] for i in members]
                problems.append(
                    _contradiction(name, chance, own, before[members], known, places)
                )
                continue
            if known:
                chances[members] = np.where(
                    before[members] == 1, 1, dependent[name].states.chances
                )
        if problems:
            raise InputError(problems)
        chances = np.where(np.isnan(results), chances, results)
        return cls(
            names,
            plays,
            before,
            results,
            chances,
            dependent,
            plan.seed,
            plan.play_correlation,
        )

    def covariances(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """List each play's members, and their successes' covariances (diagonal 0)."""
        blocks = []
        for play in self.dependent.values():
            weights, local = play.states
            centred = (local - weights @ local) * (
                np.ptp(local[weights > 0], axis=0) > 0
            )
            block = np.maximum((centred.T * weights) @ centred, 0)
            np.fill_diagonal(block, 0)
            if block.any():
                blocks.append((play.members, (block + block.T) / 2))
        return blocks

    def successes(self, position: int, count: int, key: str = "") -> np.ndarray:
        """Draw whether a project succeeds in each trial. Each key gives new draws."""
        if not math.isnan(self.results[position]):
            return np.full(count, self.results[position] == 1)
        own = self._levels(count, self.names[position], "luck", key)
        chance = self.before[position]
        play = self.dependent.get(self.plays[position])
        if play is None:
            return own < chance
        if (play.name, count, key) not in self._shared:
            self._shared[play.name, count, key] = self._draw_shared(play, count, key)
        shared = self._shared[play.name, count, key]
        if play.chance is not None:
            return shared & (own * play.chance < chance)
        luck = np.sqrt(self.correlation) * shared
        luck += np.sqrt(1 - self.correlation) * special.ndtri(own)
        return luck < special.ndtri(chance)

    def _levels(self, count: int, *keys: str) -> np.ndarray:
        return latin_column(stream(self.seed, *filter(None, keys)), count)

    def _draw_shared(self, play: DependentPlay, count: int, key: str) -> np.ndarray:
        """Draw whether the play works, or else its shared luck, given the results."""
        levels = self._levels(count, play.name, "play luck", key)
        if play.chance is not None:
            return levels < play.chance_now
        drilled = play.members[~np.isnan(self.results[play.members])]
        if not len(drilled):
            return special.ndtri(levels)
        log_density = -(_SHARED_LUCK**2) / 2
        for position in drilled:
            margin = (
                special.ndtri(self.before[position])
                - np.sqrt(self.correlation) * _SHARED_LUCK
            )
            log_density += special.log_ndtr(
                (2 * self.results[position] - 1)
                * margin
                / np.sqrt(1 - self.correlation)
            )
        density = np.exp(log_density - log_density.max())
        return np.interp(
            levels, (density.cumsum() - density / 2) / density.sum(), _SHARED_LUCK
        )


def _stated_chances(plan: Plan) -> dict[str, float]:
    return {
        name: play.chance
        for name, play in plan.plays.items()
        if play.chance is not None
    }


def chance_ceilings(table: pd.DataFrame, plan: Plan) -> np.ndarray:
    """Give the highest chance that each project can have: its play's, or else 1."""
    stated = _stated_chances(plan)
    return np.array([stated.get(play, 1.0) for play in luck_plays(table)])


def _read_results(
    names: list[str], drilled: pd.DataFrame
) -> tuple[np.ndarray, list[str]]:
    results, problems = np.full(len(names), np.nan), []
    positions = {name: position for position, name in enumerate(names)}
    for name, success in zip(drilled["project"], drilled["success"], strict=True):
        if name not in positions:
            problems.append(
                f"drilled, column 'project': '{name}' is not a project. Use a name "
                "from the projects."
            )
        elif results[positions[name]] == 1 - success:
            problems.append(
                f"drilled, column 'success': '{name}' is both a success and dry. Keep "
                "one row for each project."
            )
        else:
            results[positions[name]] = success
    return results, problems


def _above_their_play(
    table: pd.DataFrame, before: np.ndarray, ceiling: np.ndarray, places: Places
) -> Iterator[str]:
    for position in np.flatnonzero(before > ceiling + _ROUNDING):
        project = table.iloc[position]
        figure, remedy = f"{before[position]:.6g}", "pos"
        if project.get("pos_source") == "derived":
            figure, remedy = f"{figure}, derived from its estimates,", "estimates"
        text = (
            f"{places.of('projects', project['name'], 'pos')}: {figure} is above "
            f"{ceiling[position]:.6g}, the chance of its play (plan, key "
            f"'plays.{project['play']}.chance'). A pos is the overall chance: the "
            f"play's times the local one. Lower the {remedy} or raise the play's "
            "chance."
        )
        if project.get("kind") == "appraisal":
            text += (
                " An appraisal follows a find, so it may belong in no play that can "
                "still fail."
            )
        yield text


def _ruled_out(
    names: list[str], before: np.ndarray, results: np.ndarray, places: Places
) -> Iterator[str]:
    for position in np.flatnonzero(before == 1 - results):
        result = "succeeded" if results[position] else "was dry"
        yield (
            f"{places.of('drilled', names[position], 'success')}: it cannot be true "
            f"that it {result}, since its pos is {before[position]:g}. Correct the "
            "result, or give the chance that it had before drilling."
        )


def _contradiction(
    play: str,
    chance: float | None,
    names: list[str],
    pos: np.ndarray,
    known: dict[int, bool],
    places: Places,
) -> str:
    found = names[max(known, key=lambda k: (known[k], -pos[k]))]
    dry = names[max(known, key=lambda k: (not known[k], pos[k]))]
    if chance is None:
        why = (
            f"At this play_correlation, '{found}' cannot succeed where '{dry}' is dry. "
            "Correct a result or lower it."
        )
    else:
        why = (
            f"'{dry}' has a pos equal to the play's chance, {chance:g}, so it is dry "
            f"only if the play fails; but '{found}' shows that the play works. Correct "
            f"a result, lower that pos or raise 'plays.{play}.chance'."
        )
    return (
        f"{places.of('drilled', dry, 'success')}: the results in play '{play}' cannot "
        f"all be true. {why}"
    )
