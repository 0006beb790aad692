"""Choose a yearly drilling programme: `load_case`, `assess`, `solve`.

The names in `__all__` here and in `drill_utils.views` are the whole public interface.
"""

from typing import TYPE_CHECKING, Any

from drill_utils._errors import InputError, NoPortfolioError
from drill_utils.assessment._assess import Assessment, assess
from drill_utils.case._case import Case, load_case
from drill_utils.portfolio._front import Front

if TYPE_CHECKING:
    from drill_utils.solvers._solve import solve

__all__ = ["Assessment", "Case", "Front", "InputError", "NoPortfolioError", "assess", "load_case", "solve"]


def __getattr__(name: str) -> Any:
    # The search brings numba with it, which reading and assessing a case should not wait for.
    if name == "solve":
        from drill_utils.solvers._solve import solve

        return solve
    raise AttributeError(f"module 'drill_utils' has no attribute '{name}'")
