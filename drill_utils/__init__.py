"""Choose a yearly drilling programme: `load_case`, `assess`, `solve`.

Public are the names in `__all__` here and in `drill_utils.views`, and `drill_utils.method`. The other packages are
private, and so is any attribute that docs/reference.md does not name.
"""

import importlib
from typing import TYPE_CHECKING, Any

from drill_utils.errors import InputError, NoPortfolioError

if TYPE_CHECKING:
    from drill_utils.assessment.assess import Assessment, assess
    from drill_utils.batch.comparing import compare
    from drill_utils.case.case import Case, load_case
    from drill_utils.decision.decision import Decision
    from drill_utils.decision.learning.sequence import DrillingOrder
    from drill_utils.decision.sweep import sweep
    from drill_utils.portfolio.front import Front
    from drill_utils.solvers.solve import solve

__all__ = [
    "Assessment",
    "Case",
    "Decision",
    "DrillingOrder",
    "Front",
    "InputError",
    "NoPortfolioError",
    "assess",
    "compare",
    "load_case",
    "solve",
    "sweep",
]

# Imported on first use, so that `method` waits for no reader, and reading a case waits for no compiler.
_HOMES = {
    "Assessment": "assessment.assess",
    "assess": "assessment.assess",
    "Case": "case.case",
    "load_case": "case.case",
    "Decision": "decision.decision",
    "DrillingOrder": "decision.learning.sequence",
    "Front": "portfolio.front",
    "solve": "solvers.solve",
    "sweep": "decision.sweep",
    "compare": "batch.comparing",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"drill_utils.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'drill_utils' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
