import gc

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from drill_utils import Decision, assess, load_case, solve
from tests.support.cases import DATA

# On a desktop, a notebook's cell that is run here would otherwise open a window.
matplotlib.use("agg")

# As the command does: Python would keep looking through the libraries' many objects.
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def front_2023():
    return solve(load_case(DATA / "2023"), "exact")


@pytest.fixture(scope="session")
def assessed_2024():
    return assess(load_case(DATA / "2024"))


@pytest.fixture(scope="session")
def decision_2024(assessed_2024):
    return Decision(solve(assessed_2024, "exact"))
