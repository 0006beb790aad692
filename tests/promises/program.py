"""A program written against the first release's docs/reference.md, with every name, argument and flag in it.

`answers` returned `released/answers.json` under that release. `drill run` has its own test.
"""

import io

import pandas as pd

from drill_utils import Assessment, Case, Decision, Front, InputError, NoPortfolioError, assess, load_case, solve

METHODS = ("oe-nsga2", "nsga2", "nsga3", "unsga3", "agemoea", "agemoea2", "rvea")
BUDGET = {"population": 12, "generations": 4, "seed_ends": True, "archive": True, "stall": 3}
SEARCH = BUDGET | {"alpha": 0.6, "k": 0.2, "gamma": 1.1, "beta": 0.1, "l_min": 2, "form": "literal", "noise": 0.5}
OPERATORS = BUDGET | {"mutation_rate": 0.5, "crossover": "two-point", "mutation": "bit-flip"}


def columns(table):
    return table.astype(object).where(table.notna() & (table != ""), None).to_dict("list")


def python_answers(folder):
    case = load_case(path=folder, overrides={"wells": 3, "budget.trap": None})
    assessment = assess(case=case, seed=2)
    front = solve(case=case, method="auto", seed=2, time_limit=600, settings={"generations": 5}, progress=False)
    assert (type(case), type(assessment), type(front)) == (Case, Assessment, Front)
    assert assessment.case.name == front.assessment.case.name == case.name
    assert all(isinstance(text, str) for text in (*case.notes, *assessment.notes, front.status))
    assert all(volume >= 0 for volume in front.hypervolume_by_generation)
    assert Decision(front).front is front

    decision = Decision(front=front, portfolio=2)
    names = list(decision.projects["name"])
    assert list(Decision(front, names).projects["name"]) == names
    found = {
        "case": [
            case.name,
            case.plan.wells,
            case.plan.budget.trap,
            case.plan.low_pos.below,
            case.plan.geology.analogues,
        ],
        "projects": columns(case.projects),
        "assessed": columns(assessment.table),
        "front": columns(front.table),
        "exact": columns(solve(assessment, "exact").table),
        "proved": [front.proved, len(front)],
        "check": columns(front.check(names)),
        "chosen": names,
        "outcomes": decision.outcomes(),
        "reserves": columns(decision.reserves()),
        "why_not": columns(decision.why_not()),
        "why_not_one": columns(decision.why_not(project=names[0])),
        "worth_of_bounds": columns(decision.worth_of_bounds()),
    }
    try:
        load_case(folder, {"wells": -1, "rsik": "spread"})
    except InputError as error:
        found["problems"] = len(error.problems)
    try:
        solve(assess(load_case(folder, {"wells": 99})))
    except NoPortfolioError:
        found["impossible"] = True
    return found


def command_answers(drill, folder, scratch):
    """`drill(*arguments)` returns the status, the output and the error text."""

    def table(*arguments):
        status, out, err = drill(*arguments)
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    changes = ("--set", "wells=3", "--set", "budget.trap=", "--set", "include=SYN-T01;SYN-T02", "--seed", 1)
    found = {
        "solve": columns(table("solve", folder, *changes, "--method", "exact", "--time-limit", 600)),
        "by-stage": columns(table("solve", folder, "--set", "emv=by-stage", "--set", "risk=outcome")),
        "correlated": columns(table("solve", folder, "--set", "play_correlation=0.3", "--set", "risk=outcome")),
        "assess": columns(table("assess", folder, *changes)),
        "check": [drill("check", folder, "--set", change)[0] for change in ("wells=3", "wells=-1", "wells=99")],
        "init": drill("init", scratch / "work")[0],
    }
    for command in ("solve", "assess"):
        assert drill(command, folder, "--out", scratch / "table.csv")[:2] == (0, "")
        assert drill(command, folder, "--out", scratch / "table.xlsx")[:2] == (0, "")
        found[f"{command} --out"] = columns(pd.read_csv(scratch / "table.csv"))
        assert len(pd.read_excel(scratch / "table.xlsx", engine="openpyxl")) == len(pd.read_csv(scratch / "table.csv"))
    best = table("solve", folder)
    for method, search in [("oe-nsga2", SEARCH), ("oe-nsga2", OPERATORS), *((method, BUDGET) for method in METHODS)]:
        flags = [word for name, value in search.items() for word in ("--search", f"{name}={str(value).lower()}")]
        guessed = table("solve", folder, "--method", method, *flags)
        assert len(guessed) and not guessed["proved"].any()
        for point in guessed.itertuples():
            assert ((best["emv"] >= point.emv - 1e-6) & (best["risk"] <= point.risk + 1e-6)).any()
    return found
