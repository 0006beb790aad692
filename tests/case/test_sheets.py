"""Which sheet is read, and how its formats and layout are, in every workbook format."""

import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess, load_case
from drill_utils.case.reading.workbooks.number_formats import shown
from drill_utils.case.saving import save_case
from tests.case.books import (
    HEADER,
    LIST,
    book_of,
    bytes_of,
    edited,
    in_format,
    layouts,
    superseded,
)
from tests.support.cases import case_of, shared, write_case
from tests.support.properties import random_cases

ENDINGS = ["xlsx", "xlsm", "xlsb", "xls", "ods"]


def figures(case):
    return case.projects[["name", "pos", "cost", "npv"]].to_numpy().tolist()


def written(folder, content, name="list.xlsx"):
    content = content if isinstance(content, bytes) else bytes_of(content)
    (folder / name).write_bytes(content)
    return folder / name


@pytest.fixture(scope="module", params=ENDINGS)
def book(request, tmp_path_factory):
    content = in_format(layouts, request.param)
    return written(tmp_path_factory.mktemp("book"), content, f"list.{request.param}")


@pytest.mark.parametrize(
    ("sheet", "warning"),
    [
        ("Bold", ""),
        ("Indented", ""),
        ("Conditions", ""),
        ("Dollars", "is read as shown"),
        ("Hidden", "column 'NPV ($MM)': hidden, but used"),
        ("across", "column 'Cost ($MM)': hidden, but used"),
    ],
)
def test_each_layout_gives_the_list(book, sheet, warning):
    case = load_case(book, {"sheet": sheet})
    assert figures(case) == LIST
    said = "\n".join(case.warnings)
    for title in ("Plan", "History"):
        assert f"sheet '{title}': is not read, because it is not in the layout" in said
    assert warning in said
    assert (len(case.warnings) > 2) == bool(warning)


def test_a_cost_merged_over_the_targets_of_a_well_is_paid_once(book):
    case = load_case(book, {"sheet": "Wells"})
    assert list(case.projects["in_well"]) == ["W1", "W1", "W2"]
    well = 0.45 * (210 + 32) + 0.3 * (1500 + 32) - 32
    assert assess(case).table["emv"].iloc[:2].sum() == pytest.approx(well)


def test_a_cost_merged_over_two_wells_is_refused(tmp_path):
    workbook = layouts()
    workbook["Wells"].unmerge_cells("E2:E3")
    with pytest.raises(InputError, match=r"merged over rows 2 to 3.*'in_well'"):
        load_case(written(tmp_path, workbook), {"sheet": "Wells"})


def test_the_sheet_must_be_named_where_several_are_lists(book):
    with pytest.raises(InputError, match=r'several sheets.*--set "sheet=Bold"'):
        load_case(book)
    with pytest.raises(InputError, match=r"no sheet 'Bald'.*Did you mean 'Bold'"):
        load_case(book, {"sheet": "Bald"})


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("stem", ["list", "projects"])
def test_a_visible_list_beats_a_hidden_one(ending, stem, tmp_path):
    written(tmp_path, in_format(superseded, ending), f"{stem}.{ending}")
    case = load_case(tmp_path)
    assert figures(case) == LIST
    assert any("sheet 'projects'" in note for note in case.notes)
    old = case.changed({"sheet": "projects"})
    assert figures(old) == [["Old", 0.9, 1, 5]]
    save_case(old, tmp_path / "saved")
    assert figures(load_case(tmp_path / "saved")) == figures(old)


def test_a_hidden_sheet_is_read_if_it_is_the_only_list(tmp_path):
    workbook = book_of(Cover=[["Exploration", 2027]], List=[HEADER, *LIST])
    workbook["List"].sheet_state = "hidden"
    case = load_case(written(tmp_path, workbook))
    assert figures(case) == LIST
    assert "sheet 'List': is hidden, but is read" in case.warnings[0]


def test_the_plan_sheet_can_name_the_sheet_and_its_columns(tmp_path):
    ours = [["Navn", "Sjanse", "Kost (MNOK)", "Verdi (MNOK)"], *LIST]
    names = zip(("name", "pos", "cost", "npv"), ours[0], strict=True)
    plan = [["sheet", 2027], *([f"columns.{name}", text] for name, text in names)]
    sheets = {"2026": [HEADER, LIST[0]], "2027": ours, "plan": plan}
    case = load_case(written(tmp_path, book_of(**sheets)))
    assert (figures(case), case.plan.currency) == (LIST, "MNOK")
    earlier = case.changed({"sheet": "2026", "columns": None})
    assert (figures(earlier), earlier.plan.currency) == (LIST[:1], "$MM")


def test_a_slip_in_one_of_our_sheets_is_still_refused(tmp_path):
    estimates = [["project", "quantiy", "mode"], ["Ash", "npv", 3]]
    workbook = book_of(List=[HEADER, *LIST], Plan=[["wels", 2]], Estimates=estimates)
    with pytest.raises(InputError, match=r"(?s)key 'wels'.*'quantiy'"):
        load_case(written(tmp_path, workbook))


def test_a_slip_in_the_projects_sheet_does_not_bring_in_another_list(tmp_path):
    slipped = [["name", "pos", "cots", "npv"], *LIST]
    workbook = book_of(projects=slipped, Old=[HEADER, *LIST])
    with pytest.raises(InputError, match="sheet 'projects', row 1"):
        load_case(written(tmp_path, workbook))


def test_sheet_has_no_meaning_for_a_text_file():
    assert "key 'sheet': is not used" in case_of('sheet = "A"').warnings[0]


@pytest.mark.parametrize("ending", ["xlsx", "xlsb"])
@pytest.mark.parametrize("folder", ["", "book/parts/"])
def test_the_parts_of_a_workbook_may_have_any_names(ending, folder, tmp_path):
    def renamed(text):
        text = text.replace("xl/", folder).replace("worksheets/", "")
        for name in ("workbook", "styles", "sharedStrings"):
            text = text.replace(f"{name}.", f"my{name}.")
        return text

    moved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(in_format(layouts, ending))) as source,
        zipfile.ZipFile(moved, "w") as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if name.endswith(".rels"):
                content = renamed(content.decode()).encode()
            target.writestr(renamed(name), content)
    path = written(tmp_path, moved.getvalue(), f"list.{ending}")
    assert figures(load_case(path, {"sheet": "Dollars"})) == LIST


@pytest.mark.parametrize("text", ["#1 Ash", "#REF!", "Err:502"])
def test_an_ods_formula_is_an_error_only_if_it_shows_one(text, tmp_path):
    def with_formula(_, xml):
        cell = b"><text:p>Ash</text:p>"
        return xml.replace(
            cell, f' table:formula="of:=Z1"><text:p>{text}</text:p>'.encode()
        )

    path = written(
        tmp_path, edited(in_format(superseded, "ods"), with_formula), "a.ods"
    )
    if text == "#1 Ash":
        assert load_case(path).projects["name"][0] == text
    else:
        with pytest.raises(InputError, match=f"Excel error {text}"):
            load_case(path)


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (0.0, '[=0]"n/a";0%', (0, "Percentage")),
        (0.004, '[<0.01]"<1%";0%', (0.004, "Percentage")),
        (45.0, "[<1]0%;0", (45, "float")),
        (1.0, '[=1]"Yes";[=0]"No"', (1, "float")),
        (-5.0, '[Red][<0]"loss";0', (-5, "float")),
        (-5.0, '0;0" CR"', (-5, "float")),
    ],
)
def test_the_value_chooses_the_section_of_a_format(value, code, expected):
    read = shown(value, code)
    assert (read, type(read).__name__) == expected


CODE_PIECES = [*'0#,.%;"[]<>=-$KM\\!_*@e9 ', "[>=1000]", "[=0]", "[<1e999]", "General"]


@random_cases(300)
@given(
    st.lists(st.sampled_from(CODE_PIECES), max_size=14).map("".join),
    st.sampled_from([0.0, -3.0, 0.45, 32.0, 1500.0, 4e7]),
)
def test_no_format_changes_a_number_but_a_drawn_percent_sign(code, value):
    read = shown(value, code)
    if hasattr(read, "reason"):
        assert "only drawn" in read.reason
    else:
        assert float(read) == value or ("%" in code and read == value / 100)


@random_cases(25)
@given(st.lists(st.sampled_from(CODE_PIECES), min_size=1, max_size=9).map("".join))
def test_a_list_in_any_format_is_read_or_refused_in_words(tmp_path_factory, code):
    workbook = book_of(List=[HEADER, *LIST])
    workbook["List"]["C2"].number_format = workbook["List"]["B3"].number_format = code
    path = written(tmp_path_factory.mktemp("format"), workbook)
    try:
        said = str(figures(load_case(path)))
    except InputError as error:
        said = str(error)
    assert said.startswith("[['Ash', 0.45, 32.0, 210.0]") or "sheet 'List'" in said


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Conceição", "Assunção"]),
        ("cp1252", ["CONCEIÇÃO", "Ações"]),
        ("cp1252", ["Ærø", "Skjærgård Øst"]),
        ("cp1252", ["Jyväskylä", "Pääjärvi"]),
        ("cp1251", ["Северная", "Южно-Озёрная"]),
        ("gb18030", ["顺北", "塔河"]),
        ("gb18030", ["A区", "XJ南"]),
    ],
)
def test_names_in_an_older_encoding_come_back_as_typed(encoding, names):
    text = "name,pos,cost,npv\n" + "".join(f"{name},0.4,3,20\n" for name in names)
    assert list(case_of(projects=text.encode(encoding)).projects["name"]) == names


def test_what_finder_and_explorer_leave_is_ignored(tmp_path):
    write_case(tmp_path)
    for name in (".DS_Store", "Thumbs.db", "desktop.ini", "._projects.csv"):
        (tmp_path / name).write_bytes(b"\0\1")
    case = load_case(tmp_path)
    assert (case.notes, set(case.files)) == ((), {"plan.toml", "projects.csv"})


@pytest.mark.parametrize(
    ("name", "column", "expected", "warning"),
    [
        ("group-rows.xlsx", "emv", [35, 85.5, 23, 31], ""),
        ("consolidated-row.csv", "cost", [20, 10, 15], "as one prospect"),
        ("transposed.csv", "emv", [35, 23, 31], ""),
        ("conditional-format.xlsx", "cost", [32, 20, 50], ""),
        ("conditional-chance.xlsx", "pos", [0.45, 0.3, 0.2], ""),
        ("hidden-sheet.xlsx", "cost", [32, 20, 50], "is hidden"),
        ("hidden-column.xlsx", "npv", [210, 1500], "hidden, but used"),
        ("own-plan-sheet.xlsx", "emv", [35, 23, 31], "not in the layout"),
        ("no-xl-folder.xlsx", "emv", [35, 23, 31], ""),
        ("portuguese-names.csv", "name", ["Conceição", "Assunção"], ""),
        ("hash-name.ods", "name", ["#1 Alder", "Birch"], ""),
    ],
)
def test_the_shared_awkward_lists(name, column, expected, warning):
    case = load_case(shared("awkward") / name)
    table = assess(case).table if column == "emv" else case.projects
    assert list(table[column]) == pytest.approx(expected)
    assert bool(case.warnings) == bool(warning)
    assert all(warning in each for each in case.warnings)


def test_the_shared_list_of_cases_is_refused():
    with pytest.raises(InputError, match=r"cases of one prospect \('Auk'"):
        load_case(shared("awkward") / "case-rows.csv")
