"""Several years and wells with several targets, again in plain Python.

It shares no code with the library. A *pick* is a project's name with its shares of
the discovery and of the well, its year and the opener that it was chosen to wait for (or ""). A *world* says which
projects succeed.
"""

import itertools
from functools import cache

import numpy as np
import pandas as pd

FIRST = 2027
OFFERS = {
    "": [(1, 1)],
    "100%; 50%": [(1, 1), (0.5, 0.5)],
    "100%; 60% paying 40%": [(1, 1), (0.6, 0.4)],
    "50% paying 75%; 25% paying 0%": [(0.5, 0.75), (0.25, 0)],
}


def random_case(seed, most=5, rules=True, with_years=True):
    """Invent projects, a plan and results, with plays, expiry, follow-ups and rules."""
    random = np.random.default_rng(seed)
    size = int(random.integers(2, most + 1))
    names = [f"P{number}" for number in range(size)]
    years = list(range(FIRST, FIRST + int(random.integers(2, 4))))
    chances = {"x": 0.5, "y": 0.8}
    projects = []
    for number, name in enumerate(names):
        play = str(random.choice(["x", "x", "y", ""]))
        project = {
            "name": name,
            "play": play,
            "pos": round(chances.get(play, 1) * random.uniform(0.3, 0.9), 2),
            "npv": float(random.integers(20, 200)),
            "cost": float(random.integers(1, 5) * 10),
            "rig_days": float(random.integers(1, 5) * 10),
            "mandatory": 0,
        }
        texts = ("one_of", "all_of", "requires", "interest_options", "in_well")
        project |= dict.fromkeys((*texts, "if_success"), "")
        project |= {"earliest": None, "latest": None}
        if with_years and random.random() < 0.3:
            project["latest"] = int(random.choice(years))
        elif with_years and random.random() < 0.2:
            project["earliest"] = int(random.choice(years))
        is_tied = False
        if with_years and number and random.random() < 0.25:
            project["if_success"] = str(random.choice(names[:number]))
        elif rules and number and random.random() < (0.2 if with_years else 0.6):
            other = projects[-1]
            is_tied = not other["if_success"] and not other["one_of"]
        if is_tied and (not with_years or random.random() < 0.6):
            other["in_well"] = project["in_well"] = other["in_well"] or f"W{number}"
            project["cost"] = other["cost"]
            project["interest_options"] = other["interest_options"]
        elif is_tied:
            other["all_of"] = project["all_of"] = other["all_of"] or f"g{number}"
        elif rules:
            project["interest_options"] = str(random.choice(["", "", *OFFERS]))
            project["one_of"] = str(random.choice(["", "", "", "", "site"]))
            if number and random.random() < 0.15:
                project["requires"] = str(random.choice(names[:number]))
            if not project["if_success"] and not project["one_of"]:
                project["mandatory"] = int(random.random() < 0.1)
        projects.append(project)

    plan = {"risk": "downside", "samples": 200, "year": FIRST, "seed": seed % 1000}
    used = {project["play"] for project in projects}
    plan["plays"] = {
        play: {"chance": chances[play]} for play in chances if play in used
    }
    if with_years:
        plan["economics"] = {"discount_rate": 0.1}
        plan["years"] = {
            str(year): {"budget": int(random.integers(3, 9)) * 10} for year in years
        }
        if random.random() < 0.3:
            plan["years"][str(years[-1])]["max_wells"] = 1
        if rules and random.random() < 0.3:
            plan["limits"] = {"rig_days": {"max": 50, "each_year": True}}
    if rules and random.random() < 0.4:
        plan["budget"] = {"total": int(random.integers(4, 12)) * 10}

    drilled = []
    first = projects[0]
    if rules and random.random() < 0.4 and not first["all_of"]:
        year = FIRST - int(random.random() < 0.6)
        drilled = [
            {
                "project": each["name"],
                "success": int(random.random() < 0.5),
                "year": year,
            }
            for each in projects
            if each is first
            or (each["in_well"] and each["in_well"] == first["in_well"])
        ]
    return projects, plan, drilled


def tables_of(projects, drilled):
    tables = {"projects": pd.DataFrame(projects, dtype=object)}
    if drilled:
        tables["drilled"] = pd.DataFrame(drilled)
    return tables


class Plain:
    """Every programme that the rules allow, and its value in every world."""

    def __init__(self, projects, plan, drilled=()):
        self.projects = {project["name"]: project for project in projects}
        self.plan = plan
        self.years = [int(year) for year in plan.get("years", {})] or [None]
        self.results = {row["project"]: bool(row["success"]) for row in drilled}
        self.past = {row["project"] for row in drilled if row["year"] < plan["year"]}
        self.rate = plan.get("economics", {}).get("discount_rate", 0)
        self.worlds = self._worlds()

    def ancestors(self, name):
        parent = self.projects[name]["if_success"]
        return [*self.ancestors(parent), parent] if parent else []

    def play_of(self, name):
        """A follow-up's chance is given its parent's success, so that play is settled."""
        play = self.projects[name]["play"]
        if any(self.projects[each]["play"] == play for each in self.ancestors(name)):
            return ""
        return play if play in self.plan["plays"] else ""

    def _worlds(self):
        plays, worlds = self.plan["plays"], []
        for found in itertools.product([False, True], repeat=len(self.projects)):
            world, total = dict(zip(self.projects, found, strict=True)), 0.0
            if any(world[name] != result for name, result in self.results.items()):
                continue
            for works in itertools.product([False, True], repeat=len(plays)):
                state, chance = dict(zip(plays, works, strict=True)), 1.0
                for play, about in plays.items():
                    chance *= about["chance"] if state[play] else 1 - about["chance"]
                for name, project in self.projects.items():
                    own, play = project["pos"], self.play_of(name)
                    if play:
                        own = own / plays[play]["chance"] if state[play] else 0
                    chance *= own if world[name] else 1 - own
                total += chance
            worlds.append((world, total))
        total = sum(chance for _, chance in worlds)
        return [(world, chance / total) for world, chance in worlds if chance > 0]

    def mates(self, name, column):
        group = self.projects[name][column]
        others = [n for n, project in self.projects.items() if project[column] == group]
        return others if group else [name]

    def is_first_target(self, name):
        return self.mates(name, "in_well")[0] == name

    def picks_of(self, name, openers):
        project = self.projects[name]
        if name in self.past:
            return []
        shares = OFFERS[project["interest_options"]]
        if name in self.results:
            return [(shares[0], self.years[0], "")]
        first, last = project["earliest"] or 0, project["latest"] or 9999
        years = [year for year in self.years if year is None or first <= year <= last]
        together = {*self.mates(name, "in_well"), *self.mates(name, "all_of")}
        plays = {self.play_of(each) for each in together} - {""}
        waits = [each for each in openers if self.play_of(each) in plays]
        if self.open_parent(name) or project["mandatory"]:
            waits = []
        return list(itertools.product(shares, years, ["", *waits]))

    def open_parent(self, name):
        """The undrilled parent of the project, or of one that goes with it."""
        together = {*self.mates(name, "in_well"), *self.mates(name, "all_of")}
        parents = [self.projects[each]["if_success"] for each in together]
        return next((each for each in parents if each and each not in self.results), "")

    def gate(self, name, programme):
        """All that must succeed for the project to be drilled."""
        first = self.open_parent(name) or programme[name][2]
        return {first} | self.gate(first, programme) if first else set()

    def allows(self, programme):
        held = {*programme, *self.past}
        for name, project in self.projects.items():
            if (project["mandatory"] or name in self.results) and name not in held:
                return False
        for name, (_, year, opener) in programme.items():
            parent = self.projects[name]["if_success"]
            if self.results.get(parent) is False:
                return False
            for earlier in {parent, opener} - self.past - {""}:
                if earlier not in programme or programme[earlier][1] >= year:
                    return False
            if opener and programme[opener][2]:
                return False
            if any(
                programme.get(m) != programme[name] for m in self.mates(name, "in_well")
            ):
                return False
            for mate in self.mates(name, "all_of"):
                if mate not in programme or programme[mate][1:] != (year, opener):
                    return False
            if len(held & set(self.mates(name, "one_of"))) > 1:
                return False
        return self._has_prerequisites(programme) and self._fits(programme)

    def _has_prerequisites(self, programme):
        for name, (_, year, _) in programme.items():
            needed = self.projects[name]["requires"]
            if not needed or needed in self.past:
                continue
            if needed not in programme or (programme[needed][1] or 0) > (year or 0):
                return False
            gate = self.gate(needed, programme)
            if any(programme[each][2] for each in (needed, *gate)):
                return False
            if not gate <= self.gate(name, programme):
                return False
        return True

    def cost(self, name, shares=(1, 1)):
        return shares[1] * self.projects[name]["cost"] * self.is_first_target(name)

    def _fits(self, programme):
        total = sum(self.cost(name, pick[0]) for name, pick in programme.items())
        if total > self.plan.get("budget", {}).get("total", np.inf):
            return False
        rig_days = self.plan.get("limits", {}).get("rig_days", {}).get("max", np.inf)
        for year, limits in self.plan.get("years", {}).items():
            own = {n: pick[0] for n, pick in programme.items() if pick[1] == int(year)}
            if (
                sum(itertools.starmap(self.cost, own.items())) > limits["budget"]
                or sum(map(self.is_first_target, own)) > limits.get("max_wells", np.inf)
                or sum(self.projects[name]["rig_days"] for name in own) > rig_days
            ):
                return False
        return True

    def programmes(self, openers=()):
        choices = [[None, *self.picks_of(name, openers)] for name in self.projects]
        for picks in itertools.product(*choices):
            programme = {n: p for n, p in zip(self.projects, picks, strict=True) if p}
            if self.allows(programme):
                yield programme

    def is_drilled(self, name, programme, world):
        drilled = True
        for earlier in self.gate(name, programme):
            drilled = drilled & world[earlier]
        return drilled

    def value(self, programme, world):
        """A world may hold arrays, with an entry for each trial."""
        total = 0.0
        for name, (shares, year, _) in programme.items():
            project = self.projects[name]
            paid = world[name] * shares[0] * (project["npv"] + project["cost"])
            paid = paid - self.cost(name, shares)
            discount = (1 + self.rate) ** ((year or FIRST) - FIRST)
            total = total + self.is_drilled(name, programme, world) * paid / discount
        return total

    def discoveries(self, programme, world):
        return sum(
            self.is_drilled(name, programme, world)
            * np.any([world[each] for each in self.mates(name, "in_well")], axis=0)
            for name in programme
            if self.is_first_target(name)
        )

    def mean(self, figure, programme):
        worlds = {n: np.array([w[n] for w, _ in self.worlds]) for n in self.projects}
        chances = np.array([chance for _, chance in self.worlds])
        return float(np.sum(chances * figure(programme, worlds)))

    def best_policy(self):
        """The EMV of the best policy, for a case without rules, by dynamic programming."""

        @cache
        def onward(year, known):
            if year > self.years[-1]:
                return 0.0
            known = dict(known)
            worlds = [(w, c) for w, c in self.worlds if known.items() <= w.items()]
            limits = self.plan["years"][str(year)]
            ready = [
                name
                for name, project in self.projects.items()
                if name not in known
                and (project["earliest"] or 0) <= year <= (project["latest"] or 9999)
                and (not project["if_success"] or known.get(project["if_success"]))
            ]
            best = -np.inf
            for count in range(min(len(ready), limits.get("max_wells", 99)) + 1):
                for wells in itertools.combinations(ready, count):
                    if sum(self.cost(name) for name in wells) <= limits["budget"]:
                        best = max(best, after(year, known, wells, worlds))
            return best

        def after(year, known, wells, worlds):
            total = 0.0
            for world, chance in worlds:
                paid = sum(
                    self.projects[n]["npv"] if world[n] else -self.projects[n]["cost"]
                    for n in wells
                )
                results = frozenset((known | {n: world[n] for n in wells}).items())
                later = onward(year + 1, results)
                total += chance * (paid / (1 + self.rate) ** (year - FIRST) + later)
            return total / sum(chance for _, chance in worlds)

        return onward(FIRST, frozenset())


def years_plan(*budgets, **settings):
    """A plan with these budgets from 2027 on, at a rate of 10%."""
    years = {str(FIRST + k): {"budget": budget} for k, budget in enumerate(budgets)}
    plan = {"risk": "downside", "samples": 500, "year": FIRST, "years": years}
    return plan | {"economics": {"discount_rate": 0.1}} | settings
