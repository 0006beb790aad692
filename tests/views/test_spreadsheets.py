import io

import pandas as pd
import pytest

from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes


@pytest.mark.parametrize(
    "text",
    [
        "; ".join(f"A prospect with a long name {n}" for n in range(2500)),
        "=" * 70_000,
        "a" + "𠀀" * 20_000,
        "x" * 32_767,
    ],
    ids=["names", "no separator", "two places each", "just fits"],
)
def test_a_text_too_long_for_a_cell_runs_on_in_further_columns(text):
    add_sheet(
        book := new_workbook(),
        "table",
        pd.DataFrame({"projects": [text, "B"], "emv": [1.5, 2.5]}),
    )
    read = pd.read_excel(io.BytesIO(workbook_bytes(book)), engine="openpyxl").fillna("")
    parts = list(read.drop(columns="emv").iloc[0])
    assert list(read)[:2] == ["projects", "emv"]
    assert "".join(parts) == text
    assert max(len(part.encode("utf-16-le")) // 2 for part in parts) <= 32_767
    assert "".join(read.drop(columns="emv").iloc[1]) == "B"
    assert ";" not in text or all(part.endswith("; ") for part in parts[:-1])
