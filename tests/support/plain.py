"""The model again, in plain Python straight from the method. It shares no code with the library."""

import itertools
import math
from functools import cache
from statistics import NormalDist

from scipy.integrate import quad

NORMAL = NormalDist()


def payoffs(project, plan):
    if plan.get("emv", "loss-on-failure") == "loss-on-failure":
        return project["npv"], -project["cost"]
    if project["kind"] == "trap":
        return project["npv"] - project["cost"], -project["cost"]
    if project["npv"] < 0:
        return project["npv"], -project["cost"]
    return project["npv"], -project["npv"]


@cache
def both_succeed(one, other, correlation):
    """By integrating over the luck that the play shares."""
    if {one, other} & {0, 1}:
        return one * other

    def given(shared, chance):
        return NORMAL.cdf(
            (NORMAL.inv_cdf(chance) - math.sqrt(correlation) * shared)
            / math.sqrt(1 - correlation)
        )

    return quad(
        lambda f: NORMAL.pdf(f) * given(f, one) * given(f, other),
        -9,
        9,
        epsabs=1e-13,
        epsrel=1e-13,
        limit=200,
    )[0]


def objectives(chosen, plan):
    results = [payoffs(project, plan) for project in chosen]
    emv = sum(
        p["pos"] * gain + (1 - p["pos"]) * loss
        for p, (gain, loss) in zip(chosen, results, strict=True)
    )
    if plan.get("risk", "spread") == "spread":
        values = [project["npv"] * project["pos"] for project in chosen]
        mean = sum(values) / max(len(values), 1)
        return emv, math.sqrt(sum((value - mean) ** 2 for value in values))
    swings = [
        (project, gain - loss)
        for project, (gain, loss) in zip(chosen, results, strict=True)
    ]
    variance = sum(
        p["pos"] * (1 - p["pos"]) * swing**2 + p["pos"] * p.get("npv_sd", 0) ** 2
        for p, swing in swings
    )
    for (one, swing), (other, other_swing) in (
        itertools.combinations(swings, 2) if plan.get("play_correlation") else ()
    ):
        if one.get("play") and one["play"] == other["play"]:
            joint = both_succeed(
                *sorted((one["pos"], other["pos"])), plan["play_correlation"]
            )
            variance += 2 * swing * other_swing * (joint - one["pos"] * other["pos"])
    return emv, math.sqrt(variance)


def broken(chosen, projects, plan):
    """The keys of the bounds that a portfolio breaks."""
    names, wells = (
        {project.get("project", project["name"]) for project in chosen},
        sum(project["wells"] for project in chosen),
    )
    met = {
        "wells": wells == plan.get("wells", wells),
        "mandatory": all(p["name"] in names for p in projects if p["mandatory"]),
    }
    met |= {
        "include": names >= set(plan.get("include", ())),
        "exclude": not names & set(plan.get("exclude", ())),
    }
    for scope, budget in plan.get("budget", {}).items():
        met[f"budget.{scope}"] = sum(
            p["cost"] for p in chosen if scope in ("total", p["kind"])
        ) <= budget * (1 + 1e-11)
    for reserve, floor in plan.get("min_reserves", {}).items():
        met[f"min_reserves.{reserve}"] = sum(p[reserve] for p in chosen) >= floor * (
            1 - 1e-11
        )
    if "min_mean_pos" in plan and wells:
        met["min_mean_pos"] = (
            sum(p["pos"] * p["wells"] for p in chosen) / wells
            >= plan["min_mean_pos"] - 1e-11
        )
    if low := plan.get("low_pos"):
        met["low_pos.max_projects"] = (
            sum(p["pos"] < low["below"] for p in chosen) <= low["max_projects"]
        )
    for kind, minima in plan.get("min_projects", {}).items():
        for region, least in minima.items():
            met[f"min_projects.{kind}.{region}"] = (
                sum((p["kind"], p["region"]) == (kind, region) for p in chosen) >= least
            )
    return {
        key
        for key, is_met in (met | own_rules(chosen, projects, plan, names)).items()
        if not is_met
    }


def own_rules(chosen, projects, plan, names):
    met = {}
    for name, limit in plan.get("limits", {}).items():
        covered = [
            p
            for p in chosen
            if all(p[key] in values for key, values in limit.get("where", {}).items())
        ]
        column = limit.get("column", name)
        total = (
            len(covered) if column == "projects" else sum(p[column] for p in covered)
        )
        met[f"limits.{name}.min"] = total >= limit.get("min", -math.inf) - 1e-11 * abs(
            total
        )
        met[f"limits.{name}.max"] = total <= limit.get("max", math.inf) + 1e-11 * abs(
            total
        )
    for name, target in plan.get("targets", {}).items():
        if "chance" not in target:
            sizes = (
                p["pos"] * (p["wells"] > 0 if name == "discoveries" else p[name])
                for p in chosen
            )
            mean = (
                objectives(chosen, plan | {"risk": "spread"})[0]
                if name == "value"
                else sum(sizes)
            )
            met[f"targets.{name}.amount"] = mean >= target["amount"] - 1e-11 * abs(mean)
    for project in projects:
        for rule in ("one_of", "all_of"):
            if group := project.get(rule):
                taken = [p["name"] in names for p in projects if p[rule] == group]
                met[f"{rule}.{group}"] = (
                    sum(taken) <= 1 if rule == "one_of" else len(set(taken)) == 1
                )
        if project.get("requires") and project["name"] in names:
            met[f"requires.{project['name']}"] = names >= set(
                project["requires"].split("; ")
            )
    return met


def options(project):
    """The project at each share on offer."""
    if not project.get("interest_options"):
        return [project]
    scaling = [
        key
        for key in project
        if key in ("cost", "npv") or key.endswith(("_oil", "_gas"))
    ]
    return [
        project
        | {key: project[key] * float(share[:-1]) / 100 for key in scaling}
        | {
            "project": project["name"],
            "name": project["name"] + ("" if share == "100%" else f" ({share})"),
        }
        for share in project["interest_options"].split("; ")
    ]


def subsets(projects):
    offers = [options(project) for project in projects]
    for size in range(len(projects) + 1):
        for group in itertools.combinations(offers, size):
            yield from itertools.product(*group)


def feasible(projects, plan):
    right_wells = (
        c
        for c in subsets(projects)
        if plan.get("wells") in (None, sum(p["wells"] for p in c))
    )
    return [chosen for chosen in right_wells if not broken(chosen, projects, plan)]


def noise_of(projects):
    return (
        1e-12 * max(abs(project["npv"]) + project["cost"] for project in projects)
        + 1e-300
    )


def enumerated_front(projects, plan):
    """The (EMV, risk) points, by rising EMV."""
    noise, front = noise_of(projects), []
    for emv, risk in sorted(
        (objectives(c, plan) for c in feasible(projects, plan)),
        key=lambda point: point[1],
    ):
        if not front or emv > front[-1][0] + noise:
            while front and risk <= front[-1][1] + noise:
                front.pop()
            front.append((emv, risk))
    return front


def assert_sound(front, projects, plan):
    """Every portfolio of a front meets every bound, and its objectives are right."""
    by_name = {
        option["name"]: option for project in projects for option in options(project)
    }
    for row in front.table.itertuples():
        chosen = [by_name[name] for name in row.projects.split("; ") if name]
        assert broken(chosen, projects, plan) == set()
        for reported, right in zip(
            (row.emv, row.risk), objectives(chosen, plan), strict=True
        ):
            assert abs(reported - right) <= 1000 * noise_of(projects)
