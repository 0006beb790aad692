"""The Excel workbook that an analyst fills in for a new year."""

from typing import Any

import pandas as pd
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from drill_utils.case.limits import MAX_PROJECTS
from drill_utils.case.plan.plan import Plan, settings_of
from drill_utils.case.schema import (
    FACTORS,
    FLUIDS,
    RESERVES,
    VOLUME_INPUTS,
    Column,
    table_columns,
)
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

_GUIDE = {
    "plan": "The year's bounds and settings. All are optional: a row left empty does not apply.",
    "projects": "Required. One row per candidate. Give a name, a cost, a chance and a value; point at a header for its "
    "meaning. Add columns of your own, such as rig_days, to set limits on.",
    "estimates": "For projects with an empty pos, npv or reserve: one row per project, quantity and expert.",
    "history": "Past wells, which update the experts' chances. If the plan names other factors, rename those columns.",
    "correlation": "Leave empty to use the history's. Otherwise one row per factor, with Spearman correlations.",
    "cashflows": "For projects with an empty npv: the success case year by year, without the cost of the well.",
    "drilled": "During the year: the results so far. The rest of the programme is planned again round them.",
    "outcomes": "After the year: what was planned and what succeeded.",
    "Then": "Save under the year's name, such as 2025.xlsx. Run 'drill check 2025.xlsx', then 'drill run 2025.xlsx'.",
}
_PLAN = {
    "provenance": "Where the figures come from and what is assumed. Its first sentence is printed under every figure.",
    "year": "The year being planned.",
    "currency": "The unit of all money, such as $MM. If empty: as the headers say, or else 10⁴ CNY.",
    "units.oil": "Of oil in all tables, floors and targets: 10⁴ t (if empty), Mt, MMbbl or 10⁶ Sm³.",
    "units.gas": "10⁸ m³ (if empty), Bcf, Tcf or 10⁹ Sm³.",
    "units.oil_density": "In t/m³. Needed only where tonnes meet barrels or cubic metres.",
    "wells": "The exact number of wells to drill. If empty, any number will do.",
    "emv": "loss-on-failure, or by-stage.",
    "risk": "downside (how bad a bad year is), outcome (how uncertain the money is) or the paper's spread.",
    "play_correlation": "From 0 to below 1: how much projects in one play succeed together.",
    **{
        f"budget.{scope}": f"The most to spend {what}."
        for scope, what in (
            ("trap", "on traps"),
            ("appraisal", "on appraisals"),
            ("total", "in all"),
        )
    },
    "targets.predicted_oil.amount": "What should really be found. Copy both rows for any other reserve.",
    "targets.predicted_oil.chance": "How often it must be reached, such as 0.8. If empty, the mean must reach it.",
    "targets.discoveries.amount": "The same for the number of discoveries.",
    "targets.discoveries.chance": "",
    "targets.value.amount": "The same for money. An amount of 0 limits the chance of a loss.",
    "targets.value.chance": "",
    "limits.rig_days.max": "The most that a column of your own may add up to. Put its name for rig_days; or use min.",
    "limits.north_spend.column": "A limit on part of the list: the column to add up, such as cost; projects counts.",
    "limits.north_spend.where.region": "The projects that it covers, such as North. Any column may stand for region.",
    "limits.north_spend.max": "",
    **{
        f"min_reserves.{name}": "The paper's floor, which counts every chosen project as a success."
        for name in RESERVES
    },
    "min_mean_pos": "The least mean chance per well, from 0 to 1.",
    "low_pos.below": "A chance below this is low.",
    "low_pos.max_projects": "The most projects with a low chance.",
    "min_projects.trap.A": "The least traps in region A. Copy the row for each region, with its name for A.",
    "min_projects.appraisal.A": "The same for appraisals.",
    "include": "Projects to force in, joined by semicolons.",
    "exclude": "Projects to force out.",
    "geology.factors": "The factors whose product is the chance of success.",
    "geology.prior_strength": "How many wells the experts' opinion is worth; 2 or more.",
    "geology.analogues": "Which past wells count: play, region, all or none.",
    "geology.calibrate": "yes shifts the chances so that past predictions add up to past successes.",
    "geology.calibrate_volumes": "yes corrects derived volumes, and their ranges, by what past discoveries held.",
    "plays.Jurassic.chance": "That the play works at all. Copy the row for each play, with its name for Jurassic.",
    "prices.low.chance": "Price scenarios, by any names. Their chances add up to 1.",
    "prices.low.factor": "What a success is then worth, such as 0.6 for 40% less.",
    "prices.high.chance": "",
    "prices.high.factor": "",
    "economics.oil_value": "Money per unit of oil found, after tax and discounting. It values projects with no npv.",
    "economics.gas_value": "The same for gas.",
    "economics.discount_rate": "Such as 0.08. Needed with cash flows.",
    "economics.gas_per_tonne": "m³ of gas that count as one tonne of oil.",
    "seed": "Of the random draws.",
    "samples": "The number of Monte Carlo draws.",
}
_PLAN_CHOICES = {
    "emv": "loss-on-failure,by-stage",
    "risk": "downside,outcome,spread",
    "geology.analogues": "play,region,all,none",
    "geology.calibrate": "yes,no",
    "geology.calibrate_volumes": "yes,no",
}
_NOTES = {
    "name": "Unique. Kept exactly as typed.",
    "kind": "trap (undrilled prospect) or appraisal (follows up a discovery).",
    "play": "Projects and past wells of one play are each other's analogues.",
    "cost": "Of drilling, in the plan's currency.",
    "wells": "A whole number; 0 for a project that only books reserves.",
    "mandatory": "yes if it must be chosen.",
    "npv": "On success, in the plan's currency. Leave empty to derive it.",
    "pos": "Chance of success, as 0.53 or 53%. Leave empty to derive it.",
    "mefs": "Minimum economic field size, in oil equivalent, in the plan's unit of oil.",
    "development_cost": "Of developing a find, where its value comes from economics.oil_value or gas_value.",
    **dict.fromkeys(
        RESERVES, "The mean on success, in the plan's units. Leave empty to derive it."
    ),
    **{
        f"{fluid}_{level}": f"The {case} case on success, in the plan's units. Any two of the three suffice."
        for fluid in FLUIDS
        for level, case in (("p90", "low"), ("p50", "best"), ("p10", "high"))
    },
    "one_of": "A group's name. At most one project of the group is chosen.",
    "all_of": "A group's name. All of the group are chosen, or none.",
    "requires": "Projects that must be chosen for this one to be, joined by semicolons.",
    "interest_options": "The shares at which it may be taken, such as 100%; 50%; 25%.",
    "distribution": "triangular if empty, pert or lognormal.",
    "predicted_volume": "The mean that was forecast for a success, in any one unit.",
    "found_volume": "What a discovery held, in the same unit.",
    "reserve_class": "Where an appraisal's derived reserves go; controlled if empty.",
    "project": "As in the sheet 'projects'.",
    "quantity": (
        "A factor or a fraction (0 to 1); area in km², thickness in m, rock_volume in 10⁶ m³, oil_density in "
        "t/m³; or npv."
    ),
    "mode": "The most likely value. Alone, it is a point estimate.",
    "weight": "Of this expert in the pool; 1 if empty.",
    "basis": "min-max if empty. With p90-p10, low is the P90 and high the P10.",
    "predicted_pos": "The chance that was predicted before drilling.",
    **dict.fromkeys((*FACTORS, "success"), "1 worked, 0 failed, empty unknown."),
    **dict.fromkeys(
        ("inflow", "outflow"), "A positive amount, in the plan's currency."
    ),
}


def _offer(sheet: Any, cells: str, choices: str, *, is_strict: bool = True) -> None:
    validation = DataValidation(
        "list", formula1=choices, allow_blank=True, showErrorMessage=is_strict
    )
    validation.add(cells)
    sheet.add_data_validation(validation)


def _add_table(workbook: Any, name: str, columns: tuple[Column, ...]) -> None:
    # No header names a unit, so that the plan's units are the only ones.
    sheet = add_sheet(
        workbook, name, pd.DataFrame(columns=[column.name for column in columns])
    )
    for head, column in zip(sheet[1], columns, strict=True):
        letter = head.column_letter
        cells = f"{letter}2:{letter}{MAX_PROJECTS + 1}"
        sheet.column_dimensions[letter].width = max(
            len(head.value) + 4, 18 if column.holds in ("text", "choice") else 11
        )
        head.alignment = Alignment(horizontal="center")
        if not column.required:
            head.fill = PatternFill("solid", fgColor="7F9DB9")
        if column.name in _NOTES and name != "correlation":
            head.comment = Comment(_NOTES[column.name], "drill", height=110, width=300)
        if column.holds == "text":
            sheet.column_dimensions[
                letter
            ].number_format = "@"  # Or Excel turns 007 into 7, and 1/3-6 into a date.
        elif column.name == "quantity":
            _offer(
                sheet,
                cells,
                f"guide!$D$2:$D${len(FACTORS) + len(VOLUME_INPUTS) + 2}",
                is_strict=False,
            )
        elif column.holds == "choice":
            options = [
                option
                for option in dict.fromkeys(column.choices.values())
                if option != "predicted"
            ]
            _offer(
                sheet, cells, f'"{",".join(options)}"', is_strict=name != "correlation"
            )
        elif column.holds == "flag":
            _offer(
                sheet,
                cells,
                '"yes,no"' if column.name == "mandatory" else '"1,0"',
                is_strict=False,
            )


def template() -> bytes:
    workbook = new_workbook()
    guide = add_sheet(
        workbook,
        "guide",
        pd.DataFrame(_GUIDE.items(), columns=["Sheet", "What goes in it"]),
        widest=120,
    )
    for row, quantity in enumerate(("Quantities", *FACTORS, *VOLUME_INPUTS, "npv"), 1):
        guide.cell(row, 4, quantity)
    guide.column_dimensions["D"].hidden = True

    defaults = settings_of(Plan(risk="downside")) | dict.fromkeys(
        ("currency", "units.oil", "units.gas")
    )
    defaults |= dict.fromkeys(("geology.calibrate", "geology.calibrate_volumes"), "no")
    values = [
        "; ".join(value) if isinstance(value, list) else value
        for value in map(defaults.get, _PLAN)
    ]
    plan = add_sheet(
        workbook,
        "plan",
        pd.DataFrame(
            {"key": list(_PLAN), "value": values, "note": list(_PLAN.values())}
        ),
        widest=120,
    )
    for row, key in enumerate(_PLAN, 2):
        if key in ("include", "exclude"):
            plan.cell(row, 2).number_format = "@"
        if key in _PLAN_CHOICES:
            _offer(plan, f"B{row}", f'"{_PLAN_CHOICES[key]}"')
    for name, columns in table_columns().items():
        if name in _GUIDE and name != "plan":
            _add_table(workbook, name, columns)
    return workbook_bytes(workbook)
