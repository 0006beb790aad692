"""Small random cases on simulated years, and their answers from trying every portfolio."""

import math

import numpy as np

from drill_utils import assess
from drill_utils.portfolio.model import Model
from tests.support import plain
from tests.support.cases import case_of, random_rules, random_tables

PRICES = {"low": {"chance": 0.3, "factor": 0.4}, "high": {"chance": 0.7, "factor": 1.3}}


class Enumerated:
    """Plays, prices, rules and shares, with `targets` targets near what a random portfolio reaches."""

    def __init__(self, seed, risk=None, targets=0, greed=0.0):
        random = np.random.default_rng([seed, 2])
        self.table, plan = (
            random_rules(seed, 7) if seed % 2 else random_tables(seed, 10, 0.08)
        )
        plan |= {"samples": 200, "prices": PRICES if random.random() < 0.4 else {}}
        plan["risk"] = risk or str(random.choice(["spread", "outcome", "downside"]))
        plan.setdefault("targets", {})
        measures = [
            str(name)
            for name in random.permutation(["value", "discoveries", "predicted_oil"])[
                :targets
            ]
        ]
        plan["targets"] = {
            name: target
            for name, target in plan["targets"].items()
            if name not in measures
        }
        self.plan, self.assessment = plan, assess(case_of(plan, projects=self.table))
        model = Model.of(self.assessment)
        names = [
            [option["name"] for option in chosen]
            for chosen in plain.feasible(self.table.to_dict("records"), plan)
        ]
        self.linear = np.array([np.isin(model.names, each) for each in names]).reshape(
            -1, len(model.names)
        )
        self.totals = {
            name: self.linear @ model.scenarios.matrix(name).astype(float)
            for name in {"value", *measures}
        }
        self.meets = {}
        for name in measures if len(self.linear) else ():
            chance = float(random.choice([0.05, 0.5, 0.8, 0.95, 1]))
            reached = self.reached(name, chance)
            amount = float(
                f"{random.choice(reached) + greed * random.random() * (np.ptp(reached) or 1):.4g}"
            )
            plan["targets"][name] = {"amount": amount, "chance": chance}
            self.meets[name] = self.chances(name, amount) >= chance - 1e-9
        if measures:
            self.assessment = assess(case_of(plan, projects=self.table))
        self.model = Model.of(self.assessment)
        is_feasible = np.all(
            [np.ones(len(self.linear), bool), *self.meets.values()], axis=0
        )
        self.portfolios = self.linear[is_feasible]
        self.emv = self.portfolios @ model.emv
        self.risk = -np.sort(self.totals["value"][is_feasible])[:, :20].mean(axis=1)
        if plan["risk"] != "downside":
            self.risk = np.array([model.risk(chosen) for chosen in self.portfolios])
        self.noise = 10 * plain.noise_of(self.table.to_dict("records"))

    def reached(self, name, chance):
        return np.sort(self.totals[name])[:, -math.ceil(200 * chance - 1e-9)]

    def chances(self, name, amount):
        return (self.totals[name] >= amount - 5e-7 * abs(amount)).mean(axis=1)

    def front(self):
        points = []
        for place in np.argsort(self.risk):
            if not points or self.emv[place] > points[-1][0] + self.noise:
                while points and self.risk[place] <= points[-1][1] + self.noise:
                    points.pop()
                points.append((self.emv[place], self.risk[place]))
        return np.array(points)
