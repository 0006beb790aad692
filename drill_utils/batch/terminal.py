"""What the commands say about a case and its programme."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from drill_utils.portfolio.front import Front

if TYPE_CHECKING:
    from drill_utils.decision.decision import Decision

Say = Callable[[str], None]


def tell_findings(
    say: Say, warnings: Iterable[str], notes: Iterable[str], heading: str = ""
) -> None:
    """Say the warnings first, then the heading, then the notes that are no warnings."""
    warnings = dict.fromkeys(warnings)
    for warning in warnings:
        say(f"Warning: {warning}")
    if heading:
        say(heading)
    for note in dict.fromkeys(notes):
        if note not in warnings:
            say(f"Note: {note}")


def _indented(lines: Iterable[str]) -> list[str]:
    first, *details = lines
    return [first, *(f"  {line}" for line in details)]


def recommendation(front: Front, *, in_full: bool = False) -> list[str]:
    """Describe the recommended programme and its grounds, a statement to a line."""
    from drill_utils.decision.decision import Decision
    from drill_utils.views import verdict

    decision = Decision(front)
    lines = verdict.in_brief(decision)
    if in_full:
        lines.append(verdict.rule(decision))
    if in_full or front.better_off_frontier is not None:
        lines += verdict.fine_print(decision)
    return _indented(lines)


def choice(decision: "Decision", *, by_number: bool) -> list[str]:
    """Say which wells `--portfolio` took, and how to name them for good."""
    from drill_utils.views import verdict

    lines, names = verdict.in_brief(decision), list(decision.projects["name"])
    if decision.is_recommended:
        lines = [lines[0].replace("Recommended:", "You chose", 1)]
    if by_number and names:
        lines.append(
            "That number means other wells once the plan or the list changes. To "
            f'keep these wells, name them: --portfolio "{"; ".join(names)}"'
        )
    return _indented(lines)


def as_written(folder: Path) -> list[str]:
    """Give the programme in the spreadsheet of a run, or nothing if it wrote none."""
    from drill_utils.views.report.workbook import SPREADSHEET, decision_in

    lines = decision_in(folder / SPREADSHEET)
    return _indented(lines) if lines else []
