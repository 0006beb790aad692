"""The plan's `[edits]`: values that stand in for cells of the projects table."""

from typing import Any, NamedTuple


class Edit(NamedTuple):
    """One changed cell. Both values are in the plan's units, and None if empty."""

    project: str
    column: str
    old: Any
    new: Any
