"""The inputs of notebooks 01 to 05 as labelled tables, and a project to work by hand."""

import math
import tempfile
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.assessment.economics import discounted, price_scenarios
from drill_utils.assessment.posterior import Analogues, past_wells
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.reserves import booked, by_fluid
from drill_utils.case.case import load_case
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.views.drawing import BLUE, ORANGE
from drill_utils.views.page import View, callout
from drill_utils.views.picker import first_choice
from drill_utils.views.steps.invented import FILES


def _lacks(prospect: Prospect, column: str) -> bool:
    return math.isnan(prospect.project[column])


def _has_volume(prospect: Prospect) -> bool:
    return bool(prospect.fluids) or any(prospect.project[name] > 0 for name in RESERVES)


_NEEDS: dict[str, tuple[str, Callable[[Prospect], bool]]] = {
    "factors": ("project with estimates of its factors", lambda p: p.has_factors),
    "record": ("past well with both predicted_pos and success", lambda p: True),
    "gpos": (
        "project whose chance is derived from its factors",
        lambda p: _lacks(p, "pos"),
    ),
    "rock": (
        "project with a volume from rock and fluid",
        lambda p: any(f not in p.estimates for f in p.fluids),
    ),
    "range": (
        "project with a typed P90, P50 and P10",
        lambda p: any(f in p.estimates for f in p.fluids),
    ),
    "cash flows": (
        "project valued by cash flows",
        lambda p: p.pays_for_well and _lacks(p, "npv") and not math.isnan(p.cash_value),
    ),
    "mefs": (
        "project with a GPoS, a volume and an MEFS",
        lambda p: (
            _has_volume(p)
            and not _lacks(p, "mefs")
            and (p.project["kind"] == "trap" or _lacks(p, "pos"))
        ),
    ),
    "value": (
        "prospect valued per unit of oil or gas",
        lambda p: p.pays_for_well and p.is_valued_by_volume and p.is_trap,
    ),
    "typed NPV": (
        "project with one typed NPV that follows a range of volume",
        lambda p: (
            not _lacks(p, "npv") and p.npv_follows_size and p.has_uncertain_volume
        ),
    ),
}
_CORRECTIONS = {
    "gpos": "calibrate",
    "rock": "calibrate_volumes",
    "range": "calibrate_volumes",
    "typed NPV": "calibrate_volumes",
}


class Example(View):
    """Says which project it is. Its tables are copies, and may be changed freely."""

    def __init__(
        self, assessment: Assessment, name: str, words: str, colour: str
    ) -> None:
        super().__init__(callout(words, colour))
        self.assessment, self.name, self.plan = assessment, name, assessment.case.plan
        self.row = assessment.table.set_index("name").loc[name].copy()
        self._prospect, self._factors = (
            assessment.prospects[name],
            list(self.plan.geology.factors),
        )

    @cached_property
    def opinions(self) -> pd.DataFrame:
        """Each expert's range for this project, by quantity.

        A range from P90 to P10 has been widened to its ends, unless it is lognormal.
        """
        panels = self.assessment.panels.get(self.name, {})
        rows = [
            (quantity, o.expert, o.weight, *o.points)
            for quantity, panel in panels.items()
            for o in panel
        ]
        return pd.DataFrame(
            rows, columns=["quantity", "expert", "weight", "low", "mode", "high"]
        ).set_index("quantity")

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The pooled estimates, by project and quantity, with any typed oil and gas."""
        rows = [
            (
                name,
                quantity,
                *each.points,
                each.distribution if each.varies else "triangular",
                each.ceiling,
            )
            for name, prospect in self.assessment.prospects.items()
            for quantity, each in prospect.estimates.items()
        ]
        columns = [
            "project",
            "quantity",
            "low",
            "mode",
            "high",
            "distribution",
            "ceiling",
        ]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    @cached_property
    def factors(self) -> pd.DataFrame:
        """What goes into each posterior and what comes out, by project and factor."""
        rows = [
            (
                name,
                f,
                each.centre(f),
                self.plan.geology.strength(f),
                *each.evidence[f],
                *each.posterior(f),
            )
            for name, each in self.assessment.prospects.items()
            if each.has_factors
            for f in self._factors
        ]
        columns = [
            "project",
            "factor",
            "pert_mean",
            "strength",
            "worked",
            "failed",
            "alpha",
            "beta",
        ]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    @cached_property
    def history(self) -> pd.DataFrame:
        """The past wells, by name. `is_analogue` marks those that count here."""
        wells = past_wells(self.assessment.case.tables["history"], self.plan.year)
        alike = Analogues(wells, self._factors, self.plan.geology.analogues).alike(
            self.row["play"], self.row["region"]
        )
        return wells.assign(is_analogue=alike).set_index("well")

    @cached_property
    def correlation(self) -> pd.DataFrame:
        """The factors' rank correlations, before repair."""
        return pd.DataFrame(
            self.assessment.dependence.asked.copy(), self._factors, self._factors
        )

    @cached_property
    def volumes(self) -> pd.DataFrame:
        """The library's draws of this project's oil and gas, in the plan's units."""
        fluids = by_fluid(booked(self._prospect, self._prospect.volume_draws()))
        return pd.DataFrame(
            dict(zip(FLUIDS, fluids, strict=True)), index=np.arange(self.plan.samples)
        )

    @cached_property
    def npvs(self) -> np.ndarray:
        """The library's draws of this project's NPV on success, at the planning price."""
        # By stage, an appraisal's success pays no plain NPV, and a trap's less its well.
        rule = self.plan.emv if self._prospect.is_trap else "loss-on-failure"
        planned = self.assessment.changed({"prices": None, "emv": rule})
        position = list(planned.prospects).index(self.name)
        prices = np.zeros(self.plan.samples, int)
        gains = planned.success_draws(position, prices, value_only=True).gain
        refund = 0.0 if self._prospect.pays_for_well else self._prospect.cost
        if rule == "by-stage":
            gains = gains + self._prospect.cost
        return np.asarray(np.broadcast_to(gains, prices.shape) - refund)

    @cached_property
    def cashflows(self) -> pd.DataFrame:
        """This project's inflow and outflow, by the years since the plan's year."""
        flows = discounted(self.assessment.case.tables["cashflows"], self.plan).astype(
            {"t": int}
        )
        return (
            flows[flows["project"] == self.name]
            .set_index("t")[["inflow", "outflow"]]
            .fillna(0)
            .sort_index()
        )

    @cached_property
    def prices(self) -> pd.DataFrame:
        """The chance and the factor of each price scenario."""
        chances, factors = price_scenarios(self.plan)
        return pd.DataFrame(
            {"chance": chances, "factor": factors},
            index=list(self.plan.prices) or ["as planned"],
        )


@cache
def _invented() -> Assessment:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "invented"
        case.mkdir()
        for name, text in FILES.items():
            (case / name).write_text(text, encoding="utf-8")
        return assess(load_case(case))


def _eligible(assessment: Assessment, needs: str) -> list[str]:
    """Put those with an uncertain volume first, as they have more to show."""
    if needs == "record" and not len(assessment.track_record.success):
        return []
    fit = filter(_NEEDS[needs][1], assessment.prospects.values())
    is_of_volume = needs in ("rock", "range", "mefs", "value")
    return [
        each.name
        for each in sorted(
            fit, key=lambda each: is_of_volume and not each.has_uncertain_volume
        )
    ]


def worked_example(
    assessment: Assessment, project: str = "", needs: str = "factors"
) -> Example:
    """Choose a project on which to work one step by hand.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The project to use, if it has what the step needs. Otherwise the first that has
        is used, or else an invented one, which is labelled as such.
    needs : str
        What the step needs: "factors", "record", "gpos", "rock", "range",
        "cash flows", "mefs", "value" or "typed NPV".

    Returns
    -------
    Example
        It has `name`, `assessment`, `plan`, its assessed `row`, and the tables
        `opinions`, `volumes`, `cashflows`, `estimates`, `factors`, `history`,
        `correlation` and `prices`, and its drawn `npvs`, all in the plan's units.
    """
    if needs not in _NEEDS:
        raise ValueError(
            f"needs={needs!r} is not known. Use one of: {', '.join(_NEEDS)}."
        )
    given = assessment
    if needs not in ("factors", "record"):
        assessment = assessment.as_stated
    wanted, eligible = _NEEDS[needs][0], _eligible(assessment, needs)
    name = first_choice(assessment, eligible or _eligible(_invented(), needs), project)
    if not eligible:
        words = (
            f"INVENTED EXAMPLE. This case has no {wanted}, so the step is worked on "
            "made-up data. These figures say nothing about your case."
        )
        return Example(_invented(), name, words, ORANGE)
    words = f"Worked for {name}."
    if needs == "record":
        words = "Worked for the past wells of this case."
    if first_choice(assessment, [name, *assessment.prospects], project) != name:
        words += f" {project} is not a {wanted}."
    if assessment is not given:
        words += " This step leaves out the plan's what-ifs and track record."
    setting = _CORRECTIONS.get(needs)
    if setting and getattr(assessment.case.plan.geology, setting):
        words += (
            f" This step leaves out the correction of geology.{setting}, "
            "which the whole list has."
        )
        assessment = assessment.changed({f"geology.{setting}": False})
    return Example(assessment, name, words, BLUE)
