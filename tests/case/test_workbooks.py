import csv
import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from data import synthetic
from drill_utils import InputError, load_case
from drill_utils.case.plan.plan import settings_of
from drill_utils.case.saving import save_case
from drill_utils.views.template import template
from tests.support.cases import PROJECTS, case_of, refusal, write_case


def small_workbook():
    workbook = openpyxl.Workbook()
    workbook.active.title = "Plan"
    workbook.active.append(["wells", 1])
    sheet = workbook.create_sheet("项目")
    for row in csv.reader(io.StringIO(PROJECTS)):
        sheet.append([float(cell) if cell[0].isdigit() else cell for cell in row])
    return workbook, sheet


def loaded(workbook, folder, edit=lambda xml: xml):
    saved = io.BytesIO()
    workbook.save(saved)
    with (
        zipfile.ZipFile(saved) as source,
        zipfile.ZipFile(folder / "case.xlsx", "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(
                name, edit(source.read(name)) if "sheet2" in name else source.read(name)
            )
    return load_case(folder / "case.xlsx")


def test_the_filled_template_equals_the_folder_and_can_be_saved_as_one(tmp_path):
    tables = synthetic.tables(6, 3)
    folder = load_case(write_case(tmp_path / "folder", synthetic.plan(), **tables))
    workbook = openpyxl.load_workbook(io.BytesIO(template()))
    settings = {
        key: "; ".join(v) if isinstance(v, list) else v
        for key, v in settings_of(folder.plan).items()
    }
    for key, value, _ in workbook["plan"].iter_rows(min_row=2):
        value.value = settings.pop(key.value, None)
    for row in settings.items():
        workbook["plan"].append(row)
    for name in ("projects", "estimates", "history", "cashflows"):
        headers = [cell.value.partition(" (")[0] for cell in workbook[name][1]]
        for row in (
            pd.read_csv(tmp_path / f"folder/{name}.csv")
            .reindex(columns=headers)
            .itertuples(index=False)
        ):
            workbook[name].append([None if pd.isna(cell) else cell for cell in row])
    assert workbook["projects"].data_validations.count >= 3
    save_case(loaded(workbook, tmp_path), tmp_path / "saved")
    for case in (loaded(workbook, tmp_path), load_case(tmp_path / "saved")):
        assert (case.plan, case.notes) == (folder.plan, ())
        pd.testing.assert_frame_equal(case.projects, folder.projects)
        for name, table in folder.tables.items():
            pd.testing.assert_frame_equal(case.tables[name], table)


def test_the_empty_template_asks_for_projects(tmp_path):
    with pytest.raises(InputError, match="lists no projects"):
        loaded(openpyxl.load_workbook(io.BytesIO(template())), tmp_path)


def test_cells_are_read_as_excel_shows_them(tmp_path):
    workbook, sheet = small_workbook()
    sheet["A2"], sheet["A2"].number_format, sheet["A3"] = 7, "000", 12.0
    sheet["F1"], sheet["F2"].number_format, sheet["F3"], sheet["F4"] = (
        "pos (%)",
        "0%",
        26,
        76,
    )
    sheet.merge_cells("C2:C3")
    sheet["D2"] = "=13000+515"
    projects = loaded(
        workbook,
        tmp_path,
        lambda xml: xml.replace(b"</f><v />", b"</f><v>13515</v>").replace(
            b"</f><v></v>", b"</f><v>13515</v>"
        ),
    ).projects
    assert projects[["name", "region", "npv", "pos"]].to_numpy().tolist()[:2] == [
        ["007", "A", 13515, 0.53],
        ["12", "A", 7335, 0.26],
    ]


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        (
            "D2",
            "=1+1",
            "sheet '项目', row 2, column 'npv': holds a formula with no saved result",
        ),
        (
            "A3",
            datetime.date(2006, 3, 1),
            "row 3, column 'name': Excel has made a date",
        ),
        ("E2", "#REF!", "Excel error #REF!"),
    ],
)
def test_cells_that_cannot_be_trusted(tmp_path, cell, value, words):
    workbook, sheet = small_workbook()
    sheet[cell] = value
    with pytest.raises(InputError, match=words):
        loaded(workbook, tmp_path)


def test_a_table_as_its_own_workbook_but_not_twice(tmp_path):
    pd.read_csv(io.StringIO(PROJECTS)).to_excel(
        write_case(tmp_path) / "Projects.xlsx", index=False, startrow=2, startcol=1
    )
    with pytest.raises(InputError, match="both hold the table 'projects'"):
        load_case(tmp_path)
    (tmp_path / "projects.csv").unlink()
    pd.testing.assert_frame_equal(load_case(tmp_path).projects, case_of().projects)


def test_limits_and_damage_are_refused(tmp_path):
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        loaded(small_workbook()[0], tmp_path, lambda xml: xml + b" " * 201 * 2**20)
    with pytest.raises(InputError, match="more rows than Excel allows"):
        loaded(
            small_workbook()[0],
            tmp_path,
            lambda xml: xml.replace(b'<row r="4"', b'<row r="999999999"'),
        )
    with pytest.raises(InputError, match="not readable as a workbook"):
        loaded(small_workbook()[0], tmp_path, lambda xml: xml[:-40])
    assert "limit of 50 MB" in refusal(projects=b" " * 51 * 2**20)
    assert "limit of 5,000 projects" in refusal(
        projects=PROJECTS + "".join(f"Q{n},trap,A,1,1,0.5,1\n" for n in range(4998))
    )
