"""Filling in every chance, value and reserve that the projects table leaves empty."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.correlation import Dependence, find_dependence
from drill_utils.assessment.economics import Payoffs, Success, discounted, expected_value, npv_is_net_of_cost, payoffs
from drill_utils.assessment.elicitation import Panels, pool, read_panels
from drill_utils.assessment.posterior import Analogues, past_wells
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.reserves import oil_equivalent
from drill_utils.assessment.sampling import summarise
from drill_utils.assessment.track_record import TrackRecord
from drill_utils.case.case import Case
from drill_utils.case.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.words import counted, listing

_STATISTICS = ("sd", "p90", "p50", "p10", "error")
_DETAILS = (
    *("npv_sd", "gpos", *(f"gpos_{name}" for name in _STATISTICS), "economic_share", "epos", "epos_error"),
    *(f"{fluid}_{name}" for fluid in FLUIDS for name in ("mean", *_STATISTICS)),
)
_SOURCES = tuple(f"{column}_source" for column in ("pos", "npv", *RESERVES))


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """What `assess` returns. Its public parts are `case`, `table` and `notes`."""

    case: Case
    table: pd.DataFrame
    notes: tuple[str, ...]
    panels: Panels
    prospects: dict[str, Prospect]
    dependence: Dependence
    track_record: TrackRecord

    def __repr__(self) -> str:
        derived = (self.table[list(_SOURCES)] == "derived").to_numpy().sum()
        return f"<Assessment of {self.case.name}: {counted(derived, 'value')} derived>"

    @cached_property
    def payoffs(self) -> Payoffs:
        gain, failure = payoffs(self.table, self.case.plan.emv)
        return Payoffs(np.ones(1), gain[None], self.table["npv_sd"].to_numpy(float)[None] ** 2, failure)

    def success_draws(self, position: int, prices: np.ndarray, key: str = "") -> Success:
        """`prices` holds each year's price scenario. Another `key` gives independent draws."""
        project = self.table.iloc[position]
        prospect = self.prospects[project["name"]]
        surprise = prospect.draws("npv", len(prices), key) - project["npv"] if project["npv_sd"] else 0
        sizes = {reserve: project[reserve] for reserve in RESERVES if project[reserve]}
        for fluid, draws in prospect.volume_draws(len(prices), key).items():
            if project[f"{reserve_column(project, fluid)}_source"] == "derived":
                sizes[reserve_column(project, fluid)] = draws
        return Success(self.payoffs.gain[0, position] + surprise, sizes)

    def changed(self, overrides: dict[str, Any]) -> "Assessment":
        """The same draws under other bounds or rules. Settings that shape the draws need `assess`."""
        case = self.case.changed(overrides)
        if case.plan.emv == self.case.plan.emv:
            return replace(self, case=case)
        return replace(self, case=case, table=_priced(self.table, case, self.prospects))


def reserve_column(project: Any, fluid: str) -> str:
    """Where a derived volume is booked."""
    return f"{'predicted' if project['kind'] == 'trap' else project['reserve_class'] or 'controlled'}_{fluid}"


def _fill_reserves(row: dict[str, Any], prospect: Prospect, plan: Plan) -> Any:
    """Returns the project's size in oil equivalent: draws, or one number."""
    sizes: dict[str, Any] = {}
    for reserve in RESERVES:
        row[f"{reserve}_source"] = "none" if math.isnan(row[reserve]) else "given"
        row[reserve] = sizes[reserve] = 0.0 if math.isnan(row[reserve]) else row[reserve]
    for fluid, draws in prospect.volume_draws().items():
        row.update({f"{fluid}_{name}": value for name, value in summarise(draws).items()})
        reserve = reserve_column(row, fluid)
        if row[f"{reserve}_source"] == "none":
            row[reserve], row[f"{reserve}_source"], sizes[reserve] = row[f"{fluid}_mean"], "derived", draws
    oil, gas = (sum(size for name, size in sizes.items() if name.endswith(fluid)) for fluid in FLUIDS)
    return oil_equivalent(oil, gas, plan.economics.gas_per_tonne)


def _fill_chance(row: dict[str, Any], prospect: Prospect, size: Any) -> None:
    share = row["economic_share"] = 1.0 if math.isnan(row["mefs"]) else float(np.mean(size > row["mefs"]))
    row["pos_source"] = "derived" if math.isnan(row["pos"]) else "given"
    if row["pos_source"] == "given":
        row["gpos" if row["kind"] == "trap" else "epos"] = row["pos"]
        row["epos"] = row["pos"] * (share if row["kind"] == "trap" else 1)
        return
    gpos = summarise(prospect.gpos_draws())
    row.update({f"gpos_{name}": gpos[name] for name in _STATISTICS}, gpos=gpos["mean"], epos=gpos["mean"] * share)
    share_error = math.sqrt(share * (1 - share) / prospect.plan.samples)
    row["epos_error"] = math.hypot(share * gpos["error"], gpos["mean"] * share_error)
    row["pos"] = row["gpos" if row["kind"] == "trap" else "epos"]


def _priced(table: pd.DataFrame, case: Case, prospects: dict[str, Prospect]) -> pd.DataFrame:
    """The table with NPV and EMV, which alone depend on the EMV rule."""
    present = discounted(case.tables["cashflows"], case.plan).groupby("project")["present"].sum()
    values = []
    for project in case.projects.itertuples():
        triangle = prospects[project.name].triangles.get("npv")
        if not math.isnan(project.npv):
            values.append((project.npv, 0.0, "given"))
        elif triangle is not None:
            values.append((triangle.mean, math.sqrt(triangle.variance), "derived"))
        else:
            cost = project.cost if npv_is_net_of_cost(project.kind, case.plan.emv) else 0
            values.append((present[project.name] - cost, 0.0, "derived"))
    npv, deviation, source = zip(*values, strict=True)
    table = table.assign(npv=npv, npv_sd=deviation, npv_source=source)
    return table.assign(emv=expected_value(table, case.plan.emv))


def _calibration(record: TrackRecord, plan: Plan, notes: list[str]) -> float:
    if not plan.geology.calibrate:
        return 0.0
    shift = record.shift()
    if shift is None:
        notes.append("Not calibrated: that needs past wells with predicted_pos, some successful and some not.")
        return 0.0
    twice = " The history is thus used twice: per factor and overall." if plan.geology.analogues != "none" else ""
    notes.append(f"Calibration shifts each derived GPoS by {shift:+.2f} in log-odds.{twice}")
    return shift


def _evidence_notes(case: Case, history: pd.DataFrame, analogues: Analogues, derived: list[Prospect]) -> list[str]:
    geology, notes = case.plan.geology, []
    if late := len(case.tables["history"]) - len(history):
        notes.append(f"Left out of the history: {counted(late, 'well')} of {case.plan.year} or later.")
    if history.empty:
        alone = "" if len(case.tables["correlation"]) else ", and the factors are taken as independent"
        return [*notes, f"There is no history, so the experts' priors stand{alone}."]
    plays = dict(zip(case.projects["name"], case.projects["play"], strict=True))
    if by_region := [p.name for p in derived if analogues.basis(plays[p.name]) != geology.analogues]:
        notes.append(f"With no play to match, analogues are the wells of the region for {listing(by_region, 4)}.")
    unmatched = [p.name for p in derived if not any(map(sum, p.evidence.values()))]
    if unmatched and geology.analogues != "none":
        notes.append(f"No past well is an analogue, so the prior stands, for {listing(unmatched, 4)}.")
    if outweighed := [p.name for p in derived if any(sum(e) > geology.strength(f) for f, e in p.evidence.items())]:
        notes.append(
            f"History outweighs the experts for {listing(outweighed, 4)}: there are more analogue wells than "
            "the prior's strength. Narrow geology.analogues or raise geology.prior_strength if that is not meant."
        )
    return notes


def assess(case: Case, *, seed: int | None = None) -> Assessment:
    """Derive every missing value. `seed` replaces the plan's.

    The result's `table` is the projects table, filled in, with `emv`, a `*_source` column (given,
    derived or none) for each value, and the quantiles and Monte Carlo error of what was drawn.
    """
    case = case if seed is None else case.changed({"seed": seed})
    plan, factors = case.plan, case.plan.geology.factors
    panels, notes = read_panels(case.tables["estimates"])
    history = past_wells(case.tables["history"], plan.year)
    analogues = Analogues(history, factors, plan.geology.analogues)
    dependence = find_dependence(history, case.tables["correlation"], factors)
    record = TrackRecord.of(history)
    shift = _calibration(record, plan, notes)

    rows, prospects = case.projects.to_dict("records"), {}
    for row in rows:
        triangles = {quantity: pool(opinions) for quantity, opinions in panels.get(row["name"], {}).items()}
        evidence = analogues.evidence(row["play"], row["region"]) if triangles else {}
        prospect = prospects[row["name"]] = Prospect(row["name"], triangles, evidence, dependence.target, shift, plan)
        _fill_chance(row, prospect, _fill_reserves(row, prospect, plan))

    if derived := [row for row in rows if row["pos_source"] == "derived"]:
        notes += dependence.notes + _evidence_notes(case, history, analogues, [prospects[r["name"]] for r in derived])
        if no_mefs := [row["name"] for row in derived if math.isnan(row["mefs"])]:
            notes.append(f"With no MEFS, every find counts as economic for {listing(no_mefs, 4)}.")
    table = pd.DataFrame(rows, columns=[*case.projects.columns, "emv", *_SOURCES, *_DETAILS])
    return Assessment(case, _priced(table, case, prospects), tuple(notes), panels, prospects, dependence, record)
