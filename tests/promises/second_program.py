"""A program written against what the second release added to its docs/reference.md.

It returned `second/answers.json` under that release. It names its portfolio, since the rule by which that release
recommended one was wrong, and is corrected.
"""

import inspect
import io

import pandas as pd

from drill_utils import Decision, DrillingOrder, assess, load_case, method, solve, views
from tests.promises.program import columns

PORTFOLIO = ["Avocet", "Bittern", "Curlew (50%)", "Gannet", "Heron", "Ibis"]
SEARCH = {"population": 12, "generations": 4, "exchanges": 2, "restarts": True, "detours": False}


def arguments_of(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def front_columns(table):
    assert table["recommended"].sum() == 1
    return columns(table.drop(columns="recommended"))


def python_answers(folder):
    case = load_case(folder)
    assessment = assess(case, progress=False)
    front = solve(assessment, "exact")
    decision = Decision(front, PORTFOLIO)
    order = DrillingOrder(decision=decision)
    assert Decision(front).number == front.table["portfolio"][front.table["recommended"]].item()
    assert isinstance(decision.title, str) and all(isinstance(note, str) for note in order.notes)

    plan, units, model = case.plan, case.plan.units, views.model_of(assessment)
    chosen = model.portfolio(PORTFOLIO)
    example = views.worked_example(assessment, project="Curlew", needs="value")
    for table in ("opinions", "volumes", "cashflows", "estimates", "factors", "history", "correlation", "prices"):
        assert isinstance(getattr(example, table), pd.DataFrame)
    return {
        "plan": [plan.targets["discoveries"].chance, plan.prices["low"].factor, plan.plays["Delta"].chance],
        "units": [
            units.of("oil"),
            units.of("proved_gas"),
            float(units.oil_from_cubic_metres(volume=1e6, density=None)),
            float(units.gas_from_cubic_metres(volume=1e9)),
            float(units.oil_equivalent(oil=1, gas=6, gas_per_tonne=1255)),
        ],
        "projects": columns(case.projects),
        "assessed": columns(assessment.table),
        "front": front_columns(front.table),
        "numbers": [Decision(front, 1).number, Decision(front, ["Egret"]).number],
        "check": columns(front.check(PORTFOLIO).drop(columns="constraint")),
        "outcomes": decision.outcomes(),
        "simulated": decision.simulated_years().drop(columns="price").mean().to_dict(),
        "prices": decision.simulated_years()["price"].value_counts().to_dict(),
        "targets": columns(decision.targets()),
        "neighbours": columns(Decision(front, 2).neighbours()),
        "why_not": columns(decision.why_not()[["project", "forced", "emv_lost", "cvar_lost", "leaves", "joins"]]),
        "worth_of_bounds": columns(decision.worth_of_bounds().drop(columns="constraint")),
        "order": columns(order.table),
        "order_parts": [len(order.bounds), len(order.left_out), len(order.projects("Fan"))],
        "example": [example.name, float(example.row["emv"]), example.plan.year, example.assessment.case.name],
        "options": columns(model.projects[["project", "share", "cost", "emv"]]),
        "by_option": [model.risked_npv.tolist(), model.variance.tolist(), model.plan.risk],
        "model": [
            float(figure(chosen))
            for figure in (model.total_emv, model.risk, model.spread, model.outcome_risk, model.violation)
        ],
        "model_years": float(method.cvar(model.simulate(chosen)["value"])),
        "history": len(views.history(assessment)),
    }


def command_answers(drill, folder, scratch):
    """`drill(*arguments)` returns the status, the output and the error text."""

    def table(*arguments):
        status, out, err = drill(*arguments)
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    options = ("--portfolio", ";".join(PORTFOLIO), "--time-limit", 600, "--set", "budget.total=210", "--jobs", 1)
    search = [word for name, value in SEARCH.items() for word in ("--search", f"{name}={str(value).lower()}")]
    assert len(table("solve", folder, "--method", "oe-nsga2", *search))
    assert drill("sequence", folder, "--portfolio", 1, "--out", scratch / "order.xlsx")[:2] == (0, "")
    status, _, err = drill("report", folder, *options, "--out", scratch)
    assert status == 0, err
    assert all((scratch / folder.name / name).is_file() for name in ("report.html", "portfolios.xlsx", "run.json"))
    return {
        "sequence": columns(table("sequence", folder, *options, "--seed", 1)),
        "outcome": front_columns(table("solve", folder, "--set", "risk=outcome", "--method", "exact", "--jobs", 2)),
        "report": front_columns(pd.read_csv(scratch / folder.name / "front.csv")),
    }
