"""A program written against what the third release added to its docs/reference.md.

It returned `third/answers.json` under that release. Its case states its own weight, and no price, size or record
moves a value, so no correction touches its figures.
"""

import io

import pandas as pd

from drill_utils import Decision, assess, compare, load_case, method, solve, sweep, views
from tests.promises.program import columns

PORTFOLIO = ["Avocet (2027)", "Bittern (2027)", "Curlew (50%, 2028)", "Gannet (2028, if Avocet)"]
WORDED = ("constraint", "reason", "label", "status")


def figures(table):
    """The columns that are no sentences, which may be reworded."""
    return columns(table.drop(columns=[name for name in WORDED if name in table]))


def python_answers(folder):
    case = load_case(folder)
    assessment = assess(case)
    front = solve(assessment, "exact")
    decision = Decision(front, PORTFOLIO)
    assert set(case.warnings) <= set(case.notes) and set(assessment.warnings) <= set(assessment.notes)
    assert list(decision.under_record())[:5] == list(decision.outcomes())[:5]
    assert decision.regret.mean >= 0 and decision.regret.error >= 0 and decision.regret.doubtful is not None

    frame = pd.DataFrame({"name": ["A", "B"], "pos": [0.5, 0.25], "npv": [100, 200], "cost": [20, 40]})
    results = pd.DataFrame({"project": ["A"], "success": [1]})
    example = views.worked_example(assessment, project="Curlew", needs="typed NPV")
    sensitivity = decision.sensitivity()
    plan = case.plan
    return {
        "plan": [plan.appetite.weight, plan.appetite.bad_year, plan.what_if.price, plan.record.show],
        "assessed": columns(assessment.table),
        "front": columns(front.table),
        "score_gap": float(front.score_gap),
        "projects": columns(decision.projects[["name", "year", "condition", "condition_chance", "emv", "npv", "cost"]]),
        "proposed": list(Decision(front, "proposed").projects["name"]),
        "sensitivity": [list(sensitivity), list(sensitivity["input"])],
        "chance_and_cost": figures(sensitivity[sensitivity["input"].isin(["chance", "cost"])]),
        "why_not_by_score": figures(Decision(front).why_not_by_score()),
        "why_not_one": figures(Decision(front).why_not_by_score(project="Dunlin")),
        "worth_by_score": figures(Decision(front).worth_by_score()),
        "next_year": list(views.next_year(decision, ["Avocet"]).projects["name"]),
        "sweep": columns(
            sweep(case, "years.2028.budget", [40, 80], overrides={"seed": 1}, time_limit=600, progress=False)
        ),
        "compare": columns(compare(folder, load_case(folder, {"edits.Avocet.pos": 0.1}), time_limit=600).astype(str)),
        "frames": [
            list(assess(load_case(frame)).table["emv"]),
            list(assess(load_case({"projects": frame, "drilled": results})).table["emv"]),
        ],
        "example": [example.name, float(example.npvs.mean())],
        "score": float(method.score(100.0, -40.0, 0.25)),
    }


def command_answers(drill, folder, scratch):
    """`drill(*arguments)` returns the status, the output and the error text."""

    def table(*arguments):
        status, out, err = drill(*arguments)
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    options = ("--seed", 1, "--time-limit", 600, "--set", "appetite.weight=0.1", "--jobs", 1)
    swept = ("sweep", folder, "years.2027.budget", 30, 70, *options)
    assert drill(*swept, "--out", scratch / "sweep.html")[:2] == (0, "")
    assert drill("report", folder, "--portfolio", "proposed", "--out", scratch)[0] == 0
    compared = ("compare", scratch / folder.name, folder, *options)
    assert drill(*compared, "--out", scratch / "changes.xlsx")[:2] == (0, "")
    assert drill("solve", folder, "--set", "appetite.bad_year=1000")[0] == 3
    return {"sweep_command": columns(table(*swept)), "compare_command": list(table(*compared))}
