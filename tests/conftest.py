import gc
import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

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

LONGEST_FIRST = ("test_workbook", "test_browser", "test_figures", "test_printing")


def pytest_configure():
    # The workers, which start after this, have a core each.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """Start the long tests early, so that no worker waits for the other at the end."""
    ranks = {name: rank for rank, name in enumerate(LONGEST_FIRST)}
    items.sort(key=lambda item: ranks.get(item.path.stem, len(ranks)))


@pytest.fixture
def blank_pictures(monkeypatch):
    """Figures are built, but not laid out or painted, which is most of their cost.

    Use it only where other tests paint the same figures.
    """

    def save(figure, file, **_):
        file.write(b"\x89PNG\r\n\x1a\n" + repr(figure.axes).encode())

    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)
    monkeypatch.setattr(Figure, "savefig", save)


@pytest.fixture(scope="session")
def front_2023():
    return solve(load_case(DATA / "2023"), "exact")


@pytest.fixture(scope="session")
def assessed_2024():
    return assess(load_case(DATA / "2024", {"samples": 2000}))


@pytest.fixture(scope="session")
def decision_2024(assessed_2024):
    return Decision(solve(assessed_2024, "exact"))
