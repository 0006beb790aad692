"""Filling in every chance, value and reserve that the projects table leaves empty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.economics import (
    Payoffs,
    Success,
    Value,
    discounted,
    payoffs_of,
    success_of,
    value_of,
)
from drill_utils.assessment.elicitation import Panels, pooled, read_panels
from drill_utils.assessment.notes import (
    chance_notes,
    check_values,
    value_notes,
    volume_notes,
)
from drill_utils.assessment.plays import Plays
from drill_utils.assessment.posterior import (
    Analogues,
    Dependence,
    find_dependence,
    past_wells,
)
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.record.backtest import ChanceBacktest
from drill_utils.assessment.record.track_record import TrackRecord
from drill_utils.assessment.record.volume_record import VolumeRecord
from drill_utils.assessment.reserves import (
    LEVELS,
    Reserves,
    booked,
    oil_equivalent,
    successful,
    typed_volumes,
)
from drill_utils.assessment.workers import each_project, without_collecting
from drill_utils.case.case import Case
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.cores import jobs
from drill_utils.method.economics import emv, epos
from drill_utils.method.sampling import summarise
from drill_utils.words import counted

_STATISTICS = ("sd", *LEVELS, "error")
_SOURCES = tuple(f"{column}_source" for column in ("pos", "npv", *RESERVES))
_FIRST_COLUMNS = (
    *(
        "name",
        "kind",
        "region",
        "play",
        "cost",
        "wells",
        "mandatory",
        "npv",
        "pos",
        "mefs",
        "reserve_class",
        *RESERVES,
    ),
    *("emv", *_SOURCES, "npv_sd", "gpos", *(f"gpos_{name}" for name in _STATISTICS)),
    *("economic_share", "epos", "epos_error"),
    *(f"{fluid}_{name}" for fluid in FLUIDS for name in ("mean", *_STATISTICS)),
)
_SHAPE_DRAWS = ("seed", "samples", "year", "geology", "economics", "units", "currency")
_SHAPE_VALUES = ("emv", "prices")
_SHAPE_LUCK = ("plays", "play_correlation")
_DRAWS_PER_WORKER = 500_000
"""Less work than this does not repay starting a worker."""


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """What `assess` returns. Its public parts are `case`, `table` and `notes`."""

    case: Case
    table: pd.DataFrame
    payoffs: Payoffs
    plays: Plays
    notes_on_draws: tuple[str, ...]
    panels: Panels
    prospects: dict[str, Prospect]
    dependence: Dependence
    track_record: TrackRecord
    volume_record: VolumeRecord

    def __repr__(self) -> str:
        derived = (self.table[list(_SOURCES)] == "derived").to_numpy().sum()
        return f"<Assessment of {self.case.name}: {counted(derived, 'value')} derived>"

    @property
    def notes(self) -> tuple[str, ...]:
        return (
            *self.notes_on_draws,
            *value_notes(list(self.prospects.values()), self.case.plan),
        )

    def success_draws(
        self,
        position: int,
        prices: np.ndarray,
        key: str = "",
        *,
        value_only: bool = False,
    ) -> Success:
        """`prices` holds each year's price scenario. Another `key` gives independent draws."""
        prospect = self.prospects[self.plays.names[position]]
        return success_of(
            prospect,
            self.case.plan,
            self.payoffs.failure[position],
            prices,
            key,
            value_only=value_only,
        )

    def changed(self, overrides: dict[str, Any]) -> "Assessment":
        """Under another plan. Only what the change touches is worked out again, and for bounds that is nothing."""
        case = self.case.changed(overrides)

        def touches(keys: Sequence[str]) -> bool:
            return any(
                getattr(case.plan, key) != getattr(self.case.plan, key) for key in keys
            )

        if touches(_SHAPE_DRAWS):
            return assess(case)
        table, payoffs, plays = self.table, self.payoffs, self.plays
        if is_repriced := touches(_SHAPE_VALUES) or list(case.plan.prices) != list(
            self.case.plan.prices
        ):
            table, payoffs = _priced(
                table,
                [value_of(each, case.plan) for each in self.prospects.values()],
                case.plan,
            )
        if is_repriced or touches(_SHAPE_LUCK):
            table, plays = _risked(table, payoffs, case)
        return replace(self, case=case, table=table, payoffs=payoffs, plays=plays)

    def with_results(self, drilled: pd.DataFrame) -> "Assessment":
        """With these results (`project`, `success`) in place of the case's `drilled` table."""
        drilled = drilled.reindex(columns=["project", "success"]).astype(
            {"success": float}
        )
        case = replace(self.case, tables={**self.case.tables, "drilled": drilled})
        case = replace(case, places=case.places.without("drilled"))
        table, plays = _risked(self.table, self.payoffs, case)
        return replace(self, case=case, table=table, plays=plays)


def _priced(
    table: pd.DataFrame, values: Sequence[Value], plan: Plan
) -> tuple[pd.DataFrame, Payoffs]:
    payoffs = chances, gain, variance, _ = payoffs_of(values, plan)
    gain = gain - gain[0]  # So that a certain value has a deviation of exactly 0.
    deviation = np.sqrt(chances @ (variance + (gain - chances @ gain) ** 2))
    npv, *_, developed = zip(*values, strict=True)
    return table.assign(npv=npv, npv_sd=deviation, developed_share=developed), payoffs


def _risked(
    table: pd.DataFrame, payoffs: Payoffs, case: Case
) -> tuple[pd.DataFrame, Plays]:
    """With the chances that this year's results leave, and the EMV at those."""
    plays = Plays.of(table, case.plan, case.tables["drilled"], case.places)
    mean = emv(plays.chances, payoffs.price_chances @ payoffs.gain, payoffs.failure)
    return table.assign(pos=plays.chances, emv=mean), plays


def _fill_volumes(
    row: dict[str, Any],
    prospect: Prospect,
    volumes: dict[str, np.ndarray],
    found: Reserves,
) -> None:
    for fluid, draws in volumes.items():
        summary = summarise(draws)
        if stated := prospect.stated_means(fluid):
            summary["mean"] = sum(row[name] for name in stated)
        if stated or (fluid in prospect.estimates and prospect.record is None):
            summary.update(zip(LEVELS, prospect.estimates[fluid].points, strict=True))
        row.update({f"{fluid}_{name}": value for name, value in summary.items()})
    for name in RESERVES:
        row[f"{name}_source"] = (
            "given"
            if not math.isnan(row[name])
            else "derived"
            if name in found
            else "none"
        )
        if math.isnan(row[name]):
            draws = found.get(name, np.zeros(1))
            row[name] = (
                row[f"{name[-3:]}_mean"]
                if draws is volumes.get(name[-3:])
                else float(draws.mean())
            )


def _fill_chance(row: dict[str, Any], prospect: Prospect, share: float) -> None:
    row["economic_share"], row["pos_source"] = (
        share,
        "derived" if math.isnan(row["pos"]) else "given",
    )
    if row["pos_source"] == "given":
        row["gpos" if row["kind"] == "trap" else "epos"] = row["pos"]
        row["epos"] = row["pos"] * (share if row["kind"] == "trap" else 1)
        return
    gpos = summarise(prospect.gpos_draws())
    row.update(
        {f"gpos_{name}": gpos[name] for name in _STATISTICS},
        gpos=gpos["mean"],
        epos=gpos["mean"] * share,
    )
    share_error = math.sqrt(share * (1 - share) / prospect.plan.samples)
    row["epos_error"] = math.hypot(share * gpos["error"], gpos["mean"] * share_error)
    row["pos"] = row["gpos" if row["kind"] == "trap" else "epos"]


def _assess_one(prospect: Prospect) -> tuple[dict[str, Any], Value]:
    row, plan, volumes = dict(prospect.project), prospect.plan, prospect.volume_draws()
    reserves = booked(prospect, volumes)
    found = successful(prospect, reserves)
    _fill_volumes(row, prospect, volumes, found)
    _fill_chance(row, prospect, epos(1.0, oil_equivalent(reserves, plan), row["mefs"]))
    row.update(
        pos_before=row["pos"],
        npv_source="derived" if math.isnan(row["npv"]) else "given",
    )
    return row, value_of(prospect, plan, found)


def _calibration(record: TrackRecord, plan: Plan, notes: list[str]) -> float:
    if not plan.geology.calibrate:
        return 0.0
    shift = record.shift()
    if shift is None:
        notes.append(
            "Not calibrated: that needs past wells with predicted_pos, some successful and some not."
        )
        return 0.0
    twice = (
        " The history is thus used twice: per factor and overall."
        if plan.geology.analogues != "none"
        else ""
    )
    notes.append(
        f"Calibration shifts each derived GPoS by {shift:+.2f} in log-odds.{twice}"
    )
    return shift


@without_collecting()
def assess(
    case: Case, *, seed: int | None = None, progress: bool = False
) -> Assessment:
    """Derive every missing value. `seed` replaces the plan's, and `progress` shows a bar if the work is long.

    The result's `table` is the projects table, filled in, with `emv`, a `*_source` column (given,
    derived or none) for each value, and the quantiles and Monte Carlo error of what was drawn.
    """
    case = case if seed is None else case.changed({"seed": seed})
    plan, geology = case.plan, case.plan.geology
    panels, notes = read_panels(case.tables["estimates"], geology.factors)
    history = past_wells(case.tables["history"], plan.year)
    analogues = Analogues(history, geology.factors, geology.analogues)
    dependence = find_dependence(history, case.tables["correlation"], geology.factors)
    record, volume_record = TrackRecord.of(history), VolumeRecord.of(history)
    shift = _calibration(record, plan, notes)
    correction = (
        volume_record
        if geology.calibrate_volumes and len(volume_record.wells)
        else None
    )
    cash = (
        discounted(case.tables["cashflows"], plan)
        .groupby("project")["present"]
        .sum()
        .to_dict()
    )

    prospects = []
    for row in case.projects.to_dict("records"):
        estimates = {
            name: pooled(name, opinions)
            for name, opinions in panels.get(row["name"], {}).items()
        }
        evidence = analogues.evidence(row["play"], row["region"]) if estimates else {}
        estimates, cash_value = (
            estimates | typed_volumes(row),
            cash.get(row["name"], math.nan),
        )
        prospects.append(
            Prospect(
                row,
                estimates,
                evidence,
                dependence.target,
                shift,
                plan,
                cash_value,
                correction,
            )
        )
    check_values(prospects, plan, case.places)
    workers = min(
        jobs(),
        sum(bool(each.estimates) for each in prospects)
        * plan.samples
        // _DRAWS_PER_WORKER,
    )
    rows, values = zip(
        *each_project(_assess_one, prospects, workers, progress), strict=True
    )
    table = pd.DataFrame(
        rows,
        columns=list(dict.fromkeys([*_FIRST_COLUMNS, *case.projects, "pos_before"])),
    )
    table, payoffs = _priced(table, values, plan)
    table, plays = _risked(table, payoffs, case)

    if derived := [
        prospect for prospect in prospects if math.isnan(prospect.project["pos"])
    ]:
        notes += [*dependence.notes, *chance_notes(case, history, analogues, derived)]
        notes += ChanceBacktest(history, plan).notes()
    notes += [
        *volume_notes(prospects),
        *volume_record.notes(table, geology.calibrate_volumes),
    ]
    by_name = {prospect.name: prospect for prospect in prospects}
    return Assessment(
        case,
        table,
        payoffs,
        plays,
        tuple(notes),
        panels,
        by_name,
        dependence,
        record,
        volume_record,
    )
