"""The two ways in which a run can be refused."""

from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used. `problems` holds one line per fault, with its place and remedy."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n  ".join(
            [f"{len(self.problems)} problems in the input:", *self.problems]
        )

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message without a traceback."""
        return str(self).splitlines()


class NoPortfolioError(Exception):
    """No portfolio satisfies the plan, or the chosen search found none. The message says which."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()
