"""The Excel workbook that an analyst fills in for a new year."""

from typing import Any

import pandas as pd
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from drill_utils.case.limits import MAX_PROJECTS
from drill_utils.case.plan import Plan, settings_of
from drill_utils.case.schema import FACTORS, RESERVE_UNITS, VOLUME_INPUTS, Column, table_columns
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

_GUIDE = {
    "plan": "Required. Only 'wells' must have a value. A bound left empty does not apply.",
    "projects": "Required. One row per candidate. Dark headers must be filled; point at a header for its meaning.",
    "estimates": "For projects with an empty pos, npv or reserve: one row per project, quantity and expert.",
    "history": "Past wells, which update the experts' chances. If the plan names other factors, rename those columns.",
    "correlation": "Leave empty to use the history's. Otherwise one row per factor, with Spearman correlations.",
    "cashflows": "For projects with an empty npv: the success case year by year, without the cost of the well.",
    "outcomes": "After the year: what was planned and what succeeded.",
    "Then": "Save under the year's name, such as 2025.xlsx. Run 'drill check 2025.xlsx', then 'drill run 2025.xlsx'.",
}
_PLAN = {
    "provenance": "Where the figures come from and what is assumed. Its first sentence is printed under every figure.",
    "year": "The year being planned.",
    "currency": "The unit of all money. It is only a label.",
    "wells": "Required. The exact number of wells to drill.",
    "emv": "loss-on-failure, or by-stage.",
    "risk": "spread (how unequal the projects are), or outcome (how uncertain the money is).",
    "play_correlation": "From 0 to below 1: how much projects in one play succeed together.",
    **{
        f"budget.{scope}": f"The most to spend {what}."
        for scope, what in (("trap", "on traps"), ("appraisal", "on appraisals"), ("total", "in all"))
    },
    **{
        f"min_reserves.{name}": f"Floor, in {unit}, counting every chosen project as a success."
        for name, unit in RESERVE_UNITS.items()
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
    "economics.discount_rate": "Such as 0.08. Needed with cash flows.",
    "economics.gas_per_tonne": "m³ of gas that count as one tonne of oil.",
    "seed": "Of the random draws.",
    "samples": "The number of Monte Carlo draws.",
}
_PLAN_CHOICES = {
    "emv": "loss-on-failure,by-stage",
    "risk": "spread,outcome",
    "geology.analogues": "play,region,all,none",
    "geology.calibrate": "yes,no",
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
    "mefs": "Minimum economic field size, in 10⁴ t of oil equivalent.",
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
    **dict.fromkeys(("inflow", "outflow"), "A positive amount, in the plan's currency."),
}
_UNITS = RESERVE_UNITS | {"mefs": "10⁴ t"}


def _offer(sheet: Any, cells: str, choices: str, *, is_strict: bool = True) -> None:
    validation = DataValidation("list", formula1=choices, allow_blank=True, showErrorMessage=is_strict)
    validation.add(cells)
    sheet.add_data_validation(validation)


def _add_table(workbook: Any, name: str, columns: tuple[Column, ...]) -> None:
    headers = [f"{c.name} ({_UNITS[c.name]})" if c.name in _UNITS else c.name for c in columns]
    sheet = add_sheet(workbook, name, pd.DataFrame(columns=headers))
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
            sheet.column_dimensions[letter].number_format = "@"  # Or Excel turns 007 into 7, and 1/3-6 into a date.
        elif column.name == "quantity":
            _offer(sheet, cells, f"guide!$D$2:$D${len(FACTORS) + len(VOLUME_INPUTS) + 2}", is_strict=False)
        elif column.holds == "choice":
            options = [option for option in dict.fromkeys(column.choices.values()) if option != "predicted"]
            _offer(sheet, cells, f'"{",".join(options)}"', is_strict=name != "correlation")
        elif column.holds == "flag":
            _offer(sheet, cells, '"yes,no"' if column.name == "mandatory" else '"1,0"', is_strict=False)


def template() -> bytes:
    workbook = new_workbook()
    guide = add_sheet(workbook, "guide", pd.DataFrame(_GUIDE.items(), columns=["Sheet", "What goes in it"]), widest=120)
    for row, quantity in enumerate(("Quantities", *FACTORS, *VOLUME_INPUTS, "npv"), 1):
        guide.cell(row, 4, quantity)
    guide.column_dimensions["D"].hidden = True

    defaults = settings_of(Plan(wells=0)) | {"wells": None, "geology.calibrate": "no"}
    values = ["; ".join(value) if isinstance(value, list) else value for value in map(defaults.get, _PLAN)]
    plan = add_sheet(
        workbook, "plan", pd.DataFrame({"key": list(_PLAN), "value": values, "note": list(_PLAN.values())}), widest=120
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
