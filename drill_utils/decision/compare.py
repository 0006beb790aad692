"""What differs between two cases, and between the programmes recommended for them."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.case import Case
from drill_utils.case.findings import fold_name
from drill_utils.case.groups import parts_of
from drill_utils.case.plan.plan import settings_of
from drill_utils.errors import InputError
from drill_utils.method.picks import score
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import searched_cvars
from drill_utils.solvers.score import best_score

RECOMMENDED, PROJECT = "recommended", "project"
"""The fields of the rows for the programme, and for projects added or removed."""
_NO_PORTFOLIO = "no portfolio meets the plan"
_KEY_COLUMNS = {
    "estimates": ("project", "quantity", "expert"),
    "cashflows": ("project", "year"),
    "drilled": ("project",),
    "outcomes": ("project",),
    "history": ("well",),
    "correlation": ("factor",),
    "published_options": ("option",),
}
"""The columns that tell the rows of each further table apart."""
_SAME_WITHIN = 1e-11  # Converting a unit moves the last digits.
_MOST_UNDONE = 20
_EFFORT_EACH = 0.3
_OF_THE_PERIOD = ("year", "years", "economics.discount_rate")

_Row = tuple[str, str, Any, Any]


def _project_of(label: str, names: Collection[str]) -> str:
    """Strip a label of its share, year and condition. A name may hold brackets too."""
    cuts = [len(label), *(found.start() for found in re.finditer(r" \(", label))]
    starts = [label[:cut] for cut in cuts if label[:cut] in names]
    return max(starts, key=len, default=label)


@dataclass(frozen=True)
class Side:
    """A case, with the row of its efficient frontier that is recommended, if any."""

    case: Case
    recommended: Mapping[str, Any] | None
    title: str
    warnings: tuple[str, ...] = ()

    @property
    def labels(self) -> list[str]:
        """The programme as the efficient frontier writes it, such as `Alder (50%)`."""
        if self.recommended is None:
            return []
        return list(parts_of(self.recommended["projects"]))

    @property
    def choices(self) -> dict[str, str]:
        """For each chosen project: "yes", with any share, year and condition."""
        names = set(self.case.projects["name"])
        choices = {}
        for label in self.labels:
            name = _project_of(label, names)
            choices[fold_name(name)] = f"yes{label.removeprefix(name)}"
        return choices


def recommended_in(front: Path) -> dict[str, Any] | None:
    """Read the recommended row of a front.csv, if it marks one."""
    try:
        table = pd.read_csv(front, dtype={"projects": str}, keep_default_na=False)
        return dict(table[table["recommended"]].iloc[0])
    except (ValueError, LookupError):
        return None


def _plain(value: Any) -> Any:
    """Turn a cell or setting into a number or text. Anything empty becomes no text."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _changes(
    old: Mapping[str, Any], new: Mapping[str, Any]
) -> Iterator[tuple[str, Any, Any]]:
    """Yield each field that differs, with its old and new value."""
    for field in {**old, **new}:
        before, after = _plain(old.get(field)), _plain(new.get(field))
        if isinstance(before, str) or isinstance(after, str):
            is_same = before == after
        else:
            is_same = math.isclose(before, after, rel_tol=_SAME_WITHIN)
        if not is_same:
            yield field, before, after


def _by_name(case: Case) -> dict[str, dict[str, Any]]:
    return {fold_name(row["name"]): row for row in case.projects.to_dict("records")}


def _project_rows(old: Case, new: Case) -> Iterator[_Row]:
    before, after = _by_name(old), _by_name(new)
    for key, row in after.items():
        if key not in before:
            yield row["name"], PROJECT, "", "added"
            continue
        for change in _changes(before[key], row):
            yield row["name"], *change
    for key, row in before.items():
        if key not in after:
            yield row["name"], PROJECT, "listed", "removed"


def _keyed_rows(case: Case, table: str) -> dict[tuple[str, str], dict[str, Any]]:
    """Key a table's rows by their project, and by a field such as `cashflows.2027`."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for row in case.tables[table].to_dict("records"):
        keys = {name: str(_plain(row.pop(name))) for name in _KEY_COLUMNS[table]}
        project = fold_name(keys.pop("project", ""))
        field = ".".join([table, *filter(None, keys.values())])
        seen[project, field] += 1
        if seen[project, field] > 1:
            field += f" ({seen[project, field]})"
        rows[project, field] = row
    return rows


def _table_rows(old: Case, new: Case, table: str) -> Iterator[_Row]:
    """Compare a further table, but not for projects that were added or removed."""
    before, after = _keyed_rows(old, table), _keyed_rows(new, table)
    old_projects, new_projects = _by_name(old), _by_name(new)
    for key in {**after, **before}:
        project, field = key
        if (project in old_projects) != (project in new_projects):
            continue
        name = new_projects[project]["name"] if project in new_projects else project
        for column, *values in _changes(before.get(key, {}), after.get(key, {})):
            yield name, f"{field}.{column}", values[0], values[1]


def _programme_rows(old: Side, new: Side) -> Iterator[_Row]:
    has_old, has_new = old.recommended is not None, new.recommended is not None
    if has_old and not has_new:
        yield "", RECOMMENDED, "a programme", _NO_PORTFOLIO
    if has_new and not has_old:
        yield "", RECOMMENDED, _NO_PORTFOLIO, "a programme"
    before, after = old.choices, new.choices
    for key, row in (_by_name(old.case) | _by_name(new.case)).items():
        if before.get(key) != after.get(key):
            yield row["name"], RECOMMENDED, before.get(key, "no"), after.get(key, "no")


def differences(old: Side, new: Side) -> pd.DataFrame:
    """Tabulate the changes: plan keys, projects, further tables, then the programme."""
    settings = _changes(settings_of(old.case.plan), settings_of(new.case.plan))
    rows: list[_Row] = [("", *change) for change in settings]
    rows += _project_rows(old.case, new.case)
    for table in _KEY_COLUMNS:
        rows += _table_rows(old.case, new.case, table)
    rows += _programme_rows(old, new)
    return pd.DataFrame(rows, columns=["project", "field", "old", "new"], dtype=object)


class Cause(NamedTuple):
    """Some rows of `differences` that go together, and whether they moved the programme."""

    changes: pd.DataFrame
    has_moved: bool | None
    """None where they could not be undone alone, or were too many to try."""


def _subject(project: str, field: str) -> str:
    """Name what a change is of. The keys that set the years make sense only together."""
    is_of_period = field in _OF_THE_PERIOD or field.split(".")[0] in _OF_THE_PERIOD
    if project:
        return f"project {project}"
    return "period" if is_of_period else field


def _undoing(changes: pd.DataFrame, old: Case) -> dict[str, Any]:
    """Give the overrides that take these changes back."""
    project, settings = changes["project"].iloc[0], settings_of(old.plan)
    if project:
        cells = zip(changes["field"], changes["old"], strict=True)
        return {"edits": {project: dict(cells)}}
    if _subject("", changes["field"].iloc[0]) != "period":
        return {key: settings.get(key) for key in changes["field"]}
    period = {key: settings[key] for key in settings if _subject("", key) == "period"}
    return dict.fromkeys(_OF_THE_PERIOD) | period


def _is_moved(model: Model, now: np.ndarray, undone: Model) -> bool | None:
    """Say whether `undone` has another best programme. None if the search cannot tell."""
    start = undone.carried_over(model, now)
    best = best_score(undone, start[None], effort=_EFFORT_EACH).chosen
    if best is None:
        return True
    if set(undone.names[best]) == set(model.names[now]):
        return False
    both = np.array([now, model.carried_over(undone, best)])
    emvs, cvars = both @ model.emv, searched_cvars(model, both)
    own, other = score(emvs, cvars, model.plan.appetite.weight)
    # A programme that is better with the change too was only missed by the first search.
    return None if other > own and model.is_feasible(both[1]) else True


def causes(
    old: Side, new: Side, rows: pd.DataFrame, assessment: Assessment
) -> list[Cause]:
    """Take back each change alone, and see whether the best programme then differs.

    `rows` are their `differences`, and `assessment` is of the new case. An edit shows
    as a change of its project.
    """
    model = Model.of(assessment)
    now = best_score(
        model, model.portfolio(new.labels)[None], effort=_EFFORT_EACH
    ).chosen
    rows = rows[
        (rows["field"] != RECOMMENDED) & ~rows["field"].str.startswith("edits.")
    ]
    if [*old.case.table_files.values()] == [*new.case.table_files.values()]:
        # The list is the same, so a cell that was not edited changed with a plan key.
        edited = {edit.project for side in (old, new) for edit in side.case.edited}
        rows = rows[rows["project"].isin({"", *edited})]
    subjects = list(map(_subject, rows["project"], rows["field"]))
    found, tried = [], 0
    for _, changes in rows.groupby(pd.Series(subjects, rows.index), sort=False):
        has_moved: bool | None = None
        if (changes["field"] == PROJECT).any():
            has_moved = (
                fold_name(changes["project"].iloc[0]) in old.choices | new.choices
            )
        elif tried < _MOST_UNDONE and now is not None:
            tried += 1
            with suppress(InputError):
                undone = assessment.changed(_undoing(changes, old.case))
                has_moved = _is_moved(model, now, Model.of(undone))
        found.append(Cause(changes, has_moved))
    return found
