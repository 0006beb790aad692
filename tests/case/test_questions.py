"""What is asked of a list, and that every answer gives the figures that it promises.

Most lists here come to EMVs of 0.3 × 200 − 0.7 × 30 = 39, 0.15 × 400 − 0.85 × 40 = 26
and 0.4 × 90 − 0.6 × 20 = 24, once they are rightly read.
"""

import re
import shlex

import pandas as pd
import pytest

from drill_utils import InputError
from drill_utils.assessment.assess import assess
from drill_utils.case.case import read_case
from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan_source import parse_assignments
from tests.support.cases import shared

RIGHT = [39, 26, 24]
USUAL = {
    "Prospect": "Ra|Nut|Geb",
    "Pg": "0.3|0.15|0.4",
    "Cost ($MM)": "30|40|20",
    "NPV ($MM)": "200|400|90",
}


def listed(changes):
    """Write the usual list with other columns. None takes one away."""
    columns = {h: c.split("|") for h, c in (USUAL | changes).items() if c is not None}
    return pd.DataFrame(columns)


def attempt(source, overrides=()):
    """Give the EMVs, or None for a refusal, and the questions."""
    findings = Findings()
    try:
        case = read_case(source, {"samples": 100, **dict(overrides)}, findings)
    except InputError:
        return None, findings.questions
    assert {question.warning for question in case.questions} <= set(case.warnings)
    projects = case.projects
    if projects["npv"].hasnans:
        return list(assess(case).table["emv"].round(0)), case.questions
    emvs = projects["pos"] * projects["npv"] - (1 - projects["pos"]) * projects["cost"]
    return list(emvs.round(3)), case.questions


def pasted(answer):
    """Give an answer's settings as a shell would pass them on."""
    words = shlex.split(str(answer).partition(", add ")[2].removesuffix("."))
    assert set(words[::2]) == {"--set"}
    return parse_assignments(words[1::2])


def outcomes(source):
    """Give the EMVs as read, and then under each answer, which must close its question."""
    emvs, questions = attempt(source)
    results = [emvs]
    for question in questions:
        assert not re.search(
            r"--set|columns\.\w|rows\.\w|\.csv|\.xlsx", question.in_words
        )
        for answer in question.answers:
            assert str(answer) in question.warning
            emvs, left = attempt(source, pasted(answer))
            assert question.in_words not in [each.in_words for each in left]
            results.append(emvs)
    return results


NO_PG, NO_COST = {"Pg": None}, {"Cost ($MM)": None}


@pytest.mark.parametrize(
    "changes",
    [
        NO_PG | {"Risk of failure (%)": "70|85|60"},
        NO_PG | {"Probabilidad de fracaso": "0.7|0.85|0.6"},
        NO_PG | {"Play Pg": "50|50|80", "Local chance": "60|30|50"},
        NO_PG
        | {"Charge": "1|0.5|0.8", "Reservoir": "0.6|0.6|1", "Seal": "0.5|0.5|0.5"},
        NO_PG | {"F1": "1|0.5|0.8", "F2": "0.3|0.3|0.5", "All": "0.3|0.15|0.4"},
        NO_PG | {"Odds (one in)": "3.333333|6.666667|2.5"},
        NO_COST | {"2028 spend ($MM)": "20||20", "2029 spend ($MM)": "10|40|"},
        NO_COST | {"Cost (2028)": "20|0|20", "Cost (2029)": "10|40|0"},
        NO_COST | {"No. of wells": "2|4|1", "Unit well cost ($MM)": "15|10|20"},
        NO_COST | {"Rig cost": "20|30|15", "Site cost": "10|10|5", "Sum": "30|40|20"},
        {"NPV ($MM)": None, "Value before drilling ($MM)": "230|440|110"},
    ],
    ids=lambda changes: list(changes)[-1],
)
def test_the_only_remedy_that_is_offered_is_right(changes):
    assert outcomes(listed(changes)) == [None, RIGHT]


def test_all_missing_columns_are_reported_at_once_with_one_remedy():
    frame = listed({}).set_axis(["Kohde", "Odds", "Spend ($MM)", "Prize ($MM)"], axis=1)
    assert outcomes(frame) == [None, None, None, None, RIGHT]


@pytest.mark.parametrize("cells", ["0.7|0.85|0.6", "70|85|60"])
def test_the_chance_of_a_dry_hole_is_never_offered_as_a_part_of_its_cost(cells):
    costs = {"Cost 2027 ($MM)": "10|40|5", "Cost 2028 ($MM)": "20|0|15"}
    changes = {"Pg": None, "Cost ($MM)": None, "Dry hole probability": cells}
    assert outcomes(listed(changes | costs)) == [None, None, None, RIGHT]


def test_smaller_sums_beside_a_cost_are_first_offered_as_its_parts():
    parts = {"Drilling ($MM)": "20|30|15", "Logs ($MM)": "10|10|5"}
    assert outcomes(listed({"Cost ($MM)": None} | parts))[:2] == [None, RIGHT]


def test_a_last_row_named_as_a_statistic_is_asked_about_whatever_its_figures():
    frame = listed({})
    frame.loc[3] = ["Promedio", "0.5", "10", "30"]
    assert outcomes(frame) == [[*RIGHT, 10], [*RIGHT, 10], RIGHT]


def test_round_figures_that_happen_to_be_a_maximum_and_a_mean_are_projects():
    frame = listed({"Pg": "0.3|0.2|0.4", "NPV ($MM)": "200|300|100"})
    frame.loc[3] = ["Set", "0.4", "40", "300"]
    frame.loc[4] = ["Isis", "0.3", "30", "200"]
    assert outcomes(frame) == [[39, 28, 28, 96, 39]]


@pytest.mark.parametrize(
    ("changes", "as_read", "answered"),
    [
        ({"Pg": "0.4|0.3|0.5", "P(reach TD)": ".75|.5|.8"}, [62, 92, 35], [RIGHT]),
        ({"Pg": "0.4|0.3|0.5", "Rig failure (%)": "25|50|20"}, [62, 92, 35], [RIGHT]),
        (
            {"Cost ($MM)": "20|30|20", "G&G": "10|10|0", "All in": "30|40|20"},
            [46, 34.5, 24],
            [RIGHT],
        ),
        ({"Stage": "Firm|Dry, no shows|To be drilled"}, RIGHT, [[39, 24]]),
        ({"Estado": "Listo|Listo|Devuelto"}, RIGHT, [[39, 26]]),
        ({"Drilled?": "no|yes|no"}, RIGHT, [[39, 24]]),
        ({"Approved": "x||x"}, RIGHT, [RIGHT, [39, 24]]),
        ({"Needs": "|after ra|-"}, RIGHT, [RIGHT]),
        ({"Deal": "Free carry|No carry|"}, RIGHT, [[60, 26, 24]]),
        (
            {"Our cut": "0.5|1|1", "Pg": None, "pos": USUAL["Pg"]},
            RIGHT,
            [[4.5, 26, 24]],
        ),
        ({"Acme equity": "50%|100%|100%"}, RIGHT, [[19.5, 26, 24]]),
        ({"Paid in": "USD|NOK|GBP"}, RIGHT, []),
        ({"Prize size (Bcf)": "30|60|10"}, RIGHT, [RIGHT]),
    ],
    ids=lambda value: list(value)[-1] if isinstance(value, dict) else "",
)
def test_an_unused_column_is_judged_by_its_cells(changes, as_read, answered):
    assert outcomes(listed(changes)) == [as_read, *answered, as_read]


@pytest.mark.parametrize(
    "changes",
    [
        {"ID": "1|2|3", "Rank": "3|1|2", "Depth (m)": "3100|2800|4000"},
        {"Comments": "Drilled nearby, dry|only if Ra works|", "Analogue": "Nut||"},
        {"IRR": "0.2|0.3|0.25", "Porosity (%)": "21|18|25", "Royalty": "0.1|0.1|0.2"},
        {"F1": "1|0.5|0.8", "F2": "0.3|0.3|0.5", "Dry": "0.7|0.85|0.6"},
        {
            "Status": "Drill-ready|Not drilled|Near discovery",
            "Phase": "Dry gas|Oil|Oil",
        },
        {"Development spend ($MM)": "90|100|70", "Rigs": "1|1|1"},
        {"Prospect": "Ra North|Ra South|Ra (deep)"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_other_columns_raise_nothing(changes):
    assert outcomes(listed(changes)) == [RIGHT]


@pytest.mark.parametrize(
    "changes",
    [
        {"Cost ($MM)": "-30|(40)|-20"},
        {
            "Cost ($MM)": None,
            "NPV ($MM)": None,
            "Cost": "£30m|£40m|£20m",
            "NPV": "£200m|£0.4bn|£90m",
        },
        {"Pg": "30%|0.15|1 in 2.5"},
        {"Type": "Step-out|Appraisal|Wildcat", "Oil mean (MMbbl)": "4|tbd|2"},
        {"Commitment": "12|30|"},
    ],
    ids=lambda changes: list(changes)[-1],
)
def test_an_ordinary_list_is_read_whatever_is_answered(changes):
    assert all(emvs == RIGHT for emvs in outcomes(listed(changes)))


def test_several_currencies_are_refused_where_no_header_names_one():
    frame = listed({"Money": "NZ$|A$|US$"}).rename(
        columns=lambda h: h.replace("$MM", "mn")
    )
    assert outcomes(frame) == [None, RIGHT]


def test_the_answers_change_the_rules():
    def answered(changes, column):
        case = read_case(listed(changes), {}, Findings())
        return list(
            case.changed(case.questions[0].answers[0].overrides).projects[column]
        )

    assert answered({"Firm?": "Y|N|N"}, "mandatory") == [True, False, False]
    assert answered({"Parent": "|ra|-"}, "requires") == ["", "Ra", ""]
    names = {"Prospect": "Ra - vertical|Geb|Ra option 2"}
    assert answered(names, "one_of") == ["Ra", "", "Ra"]


def test_answers_add_to_those_that_were_given():
    frame = listed({"Firm?": "Y|N|N", "Ours": "Y|Y|N"})
    _, (first, second) = attempt(frame)
    _, (left,) = attempt(frame, first.answers[-1].overrides)
    assert attempt(frame, left.answers[-1].overrides)[1] == ()
    assert (
        parse_assignments(["ignore=Firm?", "ignore=Ours"]) == left.answers[-1].overrides
    )
    assert second.in_words == 'The column "Ours" holds yes and no. It was not used.'


MISREAD = {
    "after-tax-cost-as-budget": [*[[193, 229.1, 87.2]] * 2, [-80, -235, -100]],
    "alternative-rows": [[69, 15, 48, 12]] * 3,
    "budget-below-every-well": [[6905, 5978, 7616]],
    "budget-under-list": [[39, 26]] * 2,
    "carried-well": [[51.6, 26], [60, 26], [51.6, 26]],
    "currency-column": [None, [31, 262.5, 30]],
    "dependent-column": [[6, 76, 41.25]] * 3,
    "factor-columns": [None, [39, 26]],
    "footnotes-under-list": [[39, 26]],
    "lines-in-one-column": [[39, 26]],
    "negative-costs": [[39, 26]] * 2,
    "npv-before-well-cost": [[10, 20, 6], [-5, 10, -2], [10, 20, 6]],
    "nul-in-text": [[39, 26]],
    "other-exploration-costs": [[46, 38.75, 27], RIGHT, [46, 38.75, 27]],
    "plain-headers": [[39, 26]],
    "real-row-as-subtotal": [
        [17.1, 15, 35.6],
        [17.1, 15, 33.2, 35.6],
        [17.1, 15, 35.6],
    ],
    "remedy-cost-by-year": [None, [39, 26]],
    "remedy-cost-per-well": [None, [39, 29.4, 24]],
    "remedy-failure-chance": [None, RIGHT],
    "remedy-one-in-n": [None, [27.5, 15, 2]],
    "remedy-prospect-chance": [None, [16, 26, 24]],
    "second-chance-column": [[180, 120, 57], [96, 16, 27.6], [180, 120, 57]],
    "stacked-blocks": [[39, 26]],
    "stats-rows": [[39, 26, 29.5, 8.32]],
    "status-column": [[39, 184, 64, 19], [39, 19], [39, 184, 64, 19]],
    "type-column-mixed": [[39, 26]] * 2,
    "unevaluated-leads": [[39, 26]] * 2,
    "units-in-cells": [[39, 26]],
}


@pytest.mark.parametrize("name", MISREAD)
def test_each_misread_list_and_each_of_its_remedies(name):
    assert outcomes(shared(f"misread/{name}.csv")) == MISREAD[name]


def test_a_budget_that_buys_no_well_is_pointed_out():
    (warning,) = read_case(listed({}), {"budget.total": 10}, Findings()).warnings
    assert "10 $MM buys no well" in warning


def test_the_ordinary_lists_are_read_at_once_with_few_warnings():
    right, warnings = pd.read_csv(shared("ordinary/right.csv"), encoding="utf-8"), []
    for name, rows in right.groupby("file"):
        case = read_case(shared(f"ordinary/{name}"), {"samples": 100}, Findings())
        table, warnings = assess(case).table, [*warnings, *case.warnings]
        assert list(table["name"]) == list(rows["name"])
        assert list(table["emv"]) == pytest.approx(list(rows["emv"]), abs=0.001)
    assert len(warnings) <= 1


def test_the_inventory_keeps_its_commitments_and_agrees_with_its_own_net_emv():
    case = read_case(shared("ordinary/inventory.xlsx"), {}, Findings())
    firm = case.projects["name"][case.projects["mandatory"]]
    assert list(firm) == ["Kestrel", "Gannet East"]
    (question,) = case.questions
    net = case.changed(question.answers[0].overrides)
    assert (net.warnings, net.account.unused) == ((), ("Licence Expiry", "Comments"))


THE_USUAL = [35, 23, 31]
AWKWARD = {
    "bad-rename-advice.csv": [None, None],
    "case-rows.csv": [None, [0, 35, 110, 2, 23, 71]],
    "commercial-chance.csv": [*[[13, -3.4, 21.8]] * 2, THE_USUAL],
    "consolidated-row.csv": [*[[54.88, 23, 31]] * 2, [41, 11.2, 23, 31]],
    "gross-cost-net-npv.csv": [THE_USUAL],
    "group-rows.xlsx": [[35, 85.5, 23, 31]],
    "hidden-sheet.xlsx": [*[[76.9, 436, 80]] * 2, [4.4]],
    "mil-thousand.csv": [None, [34625, 12000, 34000], [-15325, -23964, -5960]],
    "net-columns.csv": [THE_USUAL],
    "no-xl-folder.xlsx": [THE_USUAL],
    "npv-range.csv": [[15], [15], [-5]],
    "npv-rates.csv": [THE_USUAL],
    "own-plan-sheet.xlsx": [THE_USUAL],
    "risked-title.csv": [None, None],
    "same-currency-multiple.csv": [[29000, 12800, 8800]],
    "transposed.csv": [THE_USUAL],
    "unknown-units-differ.csv": [[2525, 920, 940]],
}


@pytest.mark.parametrize("name", AWKWARD)
def test_each_awkward_list_and_each_of_its_remedies(name):
    assert outcomes(shared(f"awkward/{name}")) == AWKWARD[name]
