"""DataFrames as the CSV files that they stand for, so that one reader serves both."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from drill_utils.case import limits
from drill_utils.case.findings import fold, suggestion
from drill_utils.case.reading.labels import Labels
from drill_utils.case.reading.sheets import too_many_cells
from drill_utils.case.schema import TABLE_NAMES, table_columns
from drill_utils.errors import InputError
from drill_utils.words import listing

Frames: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]
_MADE_UP_BY_PANDAS = re.compile(r"Unnamed: \d+(_level_\d+)?")


def _cell_text(cell: Any) -> str:
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float | np.floating):
        # pandas stores the well 101 as 101.0 in a column that has an empty cell.
        return str(cell).removesuffix(".0")
    if isinstance(cell, pd.Timestamp):
        return cell.date().isoformat()
    if isinstance(cell, list | tuple):
        return "; ".join(map(_cell_text, cell))
    return _MADE_UP_BY_PANDAS.sub("", str(cell))


def _index_headers(frame: pd.DataFrame, table: str) -> list[str]:
    """List a header for each level of the index, or none if it only counts rows."""
    index = frame.index
    if any(name is not None for name in index.names):
        return [_cell_text(name) for name in index.names]
    if pd.api.types.is_numeric_dtype(index) or index.empty:
        return []
    # An index of words names the rows, unless a column does.
    columns = table_columns()[table]
    labels = map(Labels.of(columns), frame.columns.get_level_values(0))
    is_named = any(label and label.name == columns[0].name for label in labels)
    headers = [""] * index.nlevels
    if not is_named:
        headers[-1] = columns[0].name
    return headers


def _csv_bytes(frame: pd.DataFrame, table: str) -> bytes:
    headers = [[name] for name in _index_headers(frame, table)]
    columns = [frame.index.get_level_values(level) for level in range(len(headers))]
    repeated = [header[0] in frame.columns for header in headers]
    if headers and all(repeated):  # As set_index(drop=False) leaves it.
        headers, columns = [], []
    for position, label in enumerate(frame.columns):
        headers.append(list(label) if frame.columns.nlevels > 1 else [label])
        columns.append(frame.iloc[:, position].array)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    for level in range(frame.columns.nlevels):
        cells = (header[level] if level < len(header) else "" for header in headers)
        writer.writerow(map(_cell_text, cells))
    writer.writerows(map(_cell_text, row) for row in zip(*columns, strict=True))
    return text.getvalue().encode(errors="replace")


def place_of_frame(file_name: str) -> str:
    """Return what messages call the DataFrame behind one of `files_of`'s files."""
    return f"DataFrame '{file_name.removesuffix('.csv')}'"


def files_of(frames: Frames) -> dict[str, bytes]:
    """Write a DataFrame of projects, or DataFrames by table name, as CSV files."""
    if isinstance(frames, pd.DataFrame):
        frames = {"projects": frames}
    files, problems = {}, []
    for name, frame in frames.items():
        table, place = TABLE_NAMES.get(fold(str(name))), f"DataFrame '{name}'"
        if table is None:
            tables = list(table_columns())
            problems.append(
                f"{place}: is not a table of a case.{suggestion(str(name), tables)} "
                f"Use these names: {listing(tables, 20)}."
            )
        elif not isinstance(frame, pd.DataFrame):
            problems.append(
                f"{place}: is not a DataFrame. Give each table as a DataFrame, and "
                "settings of the plan as overrides."
            )
        elif f"{table}.csv" in files:
            problems.append(f"{place}: is the table '{table}' again. Keep one.")
        elif len(frame) > limits.MAX_ROWS or frame.size > limits.MAX_CELLS:
            raise too_many_cells(place)
        else:
            files[f"{table}.csv"] = _csv_bytes(frame, table)
    if problems:
        raise InputError(problems)
    return files
