"""Cases for tests: the examples, the shared data, and small ones made up on the spot."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w

from drill_utils import InputError, load_case
from drill_utils.case.schema import RESERVES

ROOT = Path(__file__).parents[2]
DATA = ROOT / "data"
FRONTS_2023 = [
    ("loss-on-failure", "spread", 95),
    ("by-stage", "spread", 87),
    ("loss-on-failure", "outcome", 326),
]
PROJECTS = """name,kind,region,npv,cost,pos,wells
P1,trap,A,13515,3087,0.53,1
P2,trap,B,7335,3112,0.26,1
P3,appraisal,A,21832,0,0.76,0
"""


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(
            f"../shared/{name} is absent; it holds third-party data that the repository does not carry"
        )
    return path


def write_case(folder, plan="wells = 1", **tables):
    """Each table is text, bytes or a DataFrame."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        f"{name}.csv": table
        for name, table in ({"projects": PROJECTS} | tables).items()
        if table is not None
    }
    for name, content in (
        files | {"plan.toml": tomli_w.dumps(plan) if isinstance(plan, dict) else plan}
    ).items():
        content = (
            content.to_csv(index=False, lineterminator="\n")
            if isinstance(content, pd.DataFrame)
            else content
        )
        (folder / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
    return folder


def case_of(plan="wells = 1", **tables):
    with tempfile.TemporaryDirectory() as folder:
        return load_case(write_case(Path(folder) / "case", plan, **tables))


def refusal(plan="wells = 1", **tables):
    with pytest.raises(InputError) as caught:
        case_of(plan, **tables)
    return str(caught.value)


def random_tables(seed, most=11, tightness=0.25):
    """Ties, equal projects, wells of 0 to 3, losses, plays, odd scales, and bounds met exactly or missed."""
    random = np.random.default_rng(seed)
    size, scale = int(random.integers(1, most + 1)), random.choice([1, 1, 1e-3, 1e6])
    is_coarse = random.random() < 0.5
    projects = pd.DataFrame(
        {
            "kind": random.choice(["trap", "appraisal"], size),
            "region": random.choice(["A", "B"], size),
            "play": random.choice(["", "x", "x", "y"], size),
            "npv": (
                random.integers(-2, 6, size) * 10
                if is_coarse
                else random.integers(-3000, 9000, size) / 100
            )
            * scale,
            "cost": (
                random.integers(0, 3, size) * 10
                if is_coarse
                else random.integers(0, 300, size) / 10
            )
            * scale,
            "pos": random.choice([0, 0.2, 0.5, 0.5, 0.8, 1], size)
            if is_coarse
            else random.integers(2, 99, size) / 100,
            "wells": random.choice(
                [0, 1, 1, 1, 2, 3], size, p=[0.25, 0.2, 0.2, 0.15, 0.15, 0.05]
            ),
            "mandatory": (random.random(size) < 0.08) * 1,
        }
        | {reserve: random.integers(0, 9, size) / 10 for reserve in RESERVES}
    )
    if random.random() < 0.3:
        projects = projects.iloc[
            random.integers(0, max(size // 2, 1), size)
        ].reset_index(drop=True)
    projects.insert(0, "name", [f"P{number}" for number in range(size)])

    sample = projects[(random.random(size) < 0.5) | (projects["mandatory"] == 1)]
    sometimes = lambda: random.random() < tightness  # noqa: E731
    near = lambda value: float(f"{value * random.choice([1, 1, 0.7, 1.3]):.12g}")  # noqa: E731
    wells = int(sample["wells"].sum())
    costs = {
        kind: sample["cost"][sample["kind"] == kind].sum()
        for kind in ("trap", "appraisal")
    }
    plan = {
        "wells": wells + int(random.random() < 0.1),
        "emv": str(random.choice(["loss-on-failure", "by-stage"])),
        "risk": str(random.choice(["spread", "outcome"])),
        "play_correlation": float(random.choice([0, 0, 0.3, 0.9])),
        "budget": {
            scope: near(cost)
            for scope, cost in (costs | {"total": sum(costs.values())}).items()
            if sometimes()
        },
        "min_reserves": {
            reserve: near(sample[reserve].sum())
            for reserve in RESERVES
            if sometimes() and sometimes()
        },
        "min_projects": {
            kind: {region: int(random.integers(0, 2)) for region in "AB" if sometimes()}
            for kind in costs
        },
    }
    if sometimes():
        plan["min_mean_pos"] = min(
            round(float(sample["pos"] @ sample["wells"]) / max(wells, 1), 2), 1
        )
    if sometimes():
        plan["low_pos"] = {
            "below": 0.5,
            "max_projects": int((sample["pos"] < 0.5).sum()),
        }
    for key in ("include", "exclude"):
        if sometimes() and sometimes():
            plan[key] = [str(random.choice(projects["name"]))]
    return projects, plan


def random_rules(seed, most=8):
    """`random_tables` with limits, groups, prerequisites, shares and mean targets, and half the time no well count."""
    projects, plan = random_tables(seed, most, tightness=0.08)
    random, size = np.random.default_rng([seed, 1]), len(projects)
    names = list(projects["name"])
    projects = projects.assign(
        rig_days=random.integers(-1, 9, size) * 10,
        quarter=random.choice(["Q1", "Q2", "Q3"], size),
        one_of=np.where(
            projects["mandatory"], "", random.choice(["", "", "", "g", "h"], size)
        ),
        all_of=random.choice(["", "", "", "", "", "w", "v"], size),
        requires=[
            "; ".join(
                dict.fromkeys(random.choice(names, random.choice([0, 0, 0, 0, 1, 2])))
            )
            for _ in names
        ],
        interest_options=random.choice(
            ["", "", "", "100%; 50%", "100%; 50%; 25%", "40%"], size
        ),
    )
    if random.random() < 0.5:
        del plan["wells"]
    quarters = [str(quarter) for quarter in projects["quarter"][:2]]
    limits = {
        "rig_days": {"max": int(random.integers(0, 5 * size)) * 10},
        "spend": {
            "column": "cost",
            "where": {"quarter": quarters},
            "max": float(projects["cost"].sum() / 2),
        },
        "count": {
            "column": "projects",
            "where": {"region": [str(projects["region"][0])]},
            "min": 1,
            "max": 3,
        },
        "drilling": {"column": "wells", "min": 1, "max": size},
    }
    targets = {
        "discoveries": {"amount": 0.5},
        "predicted_oil": {"amount": 0.1},
        "value": {"amount": 0},
    }
    for key, entries, often in (("limits", limits, 0.4), ("targets", targets, 0.15)):
        plan[key] = {
            name: entry for name, entry in entries.items() if random.random() < often
        }
    return projects, plan
