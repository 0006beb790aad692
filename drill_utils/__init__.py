"""Choose a yearly drilling programme: `load_case`, `assess`, `solve`.

The names in `__all__` here and in `drill_utils.views` are the whole public interface.
"""

import importlib
from typing import TYPE_CHECKING, Any

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case, load_case
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.front import Front

if TYPE_CHECKING:
    from drill_utils.decision.decision import Decision
    from drill_utils.solvers.solve import solve

__all__ = [
    "Assessment",
    "Case",
    "Decision",
    "Front",
    "InputError",
    "NoPortfolioError",
    "assess",
    "load_case",
    "solve",
]

# These bring numba with them, which reading and assessing a case should not wait for.
_ON_FIRST_USE = {"solve": "solvers.solve", "Decision": "decision.decision"}


def __getattr__(name: str) -> Any:
    if name in _ON_FIRST_USE:
        return getattr(importlib.import_module(f"drill_utils.{_ON_FIRST_USE[name]}"), name)
    raise AttributeError(f"module 'drill_utils' has no attribute '{name}'")
