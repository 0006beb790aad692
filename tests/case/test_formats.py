"""Every workbook format gives the same cells, with the looks that change their meaning, within the same limits."""

import pytest

from drill_utils import InputError, load_case
from drill_utils.case import limits
from drill_utils.case.reading.cells import read_number
from drill_utils.case.reading.workbooks.book import Workbook
from tests.case.books import FOLDER, as_xlsb, book_of, bytes_of, edited, looks

HEADER = ["name", "region", "cost", "npv", "pos"]
ROWS = [HEADER, ["Alder", "North", 40, 210, 0.45], ["Birch", "North", 35, 90, 0.7]]


@pytest.fixture(scope="module", params=["xlsx", "xlsb", "xls", "ods"])
def book(request):
    write = {"xlsx": bytes_of, "xlsb": as_xlsb}.get(request.param)
    return request.param, write(looks()) if write else (
        FOLDER / f"looks.{request.param}"
    ).read_bytes()


def loaded(content, folder, ending="xlsx"):
    (folder / f"case.{ending}").write_bytes(
        content if isinstance(content, bytes) else bytes_of(content)
    )
    return load_case(folder / f"case.{ending}")


def test_a_list_reads_the_same_alone_and_in_a_folder(book, tmp_path):
    ending, content = book
    alone = loaded(content, tmp_path, ending)
    (tmp_path / f"case.{ending}").rename(tmp_path / f"projects.{ending}")
    for case in (alone, load_case(tmp_path)):
        assert case.projects[
            ["name", "region", "pos", "cost", "npv", "oil_p50"]
        ].to_numpy().tolist() == [
            ["Alder", "North", 0.45, 40, 210, 30],
            ["Birch", "North", 0.009, 35, 90, 10],
            ["Cedar", "East", 0.15, 50, 600, 80],
        ]
        said = "\n".join(case.notes)
        assert "row 3: These rows are hidden, but used: Birch." in said
        assert "row 4: These rows are struck through, but used: Cedar" in said
    assert list(alone.table_files) == [f"tables.{ending}"]


def test_no_format_hides_a_cell_that_cannot_be_trusted(book):
    cells = Workbook(book[1], "book").sheet("Notes").rows[0][1]
    for cell, words in zip(
        cells,
        ["footnote", "#DIV/0!|no saved result", "made a date", "only drawn"],
        strict=False,
    ):
        with pytest.raises(ValueError, match=words):
            read_number(cell)
    assert (cells[4], cells[4].unit, cells[5]) == (7, "£", True)


def test_limits_and_damage_in_every_format(book, tmp_path, monkeypatch):
    ending, content = book
    with pytest.raises(InputError, match="not readable as a workbook"):
        loaded(content[: len(content) // 3], tmp_path, ending)
    monkeypatch.setattr(limits, "MAX_CELLS", 20)
    with pytest.raises(InputError, match=r"limit of .* 20 cells"):
        loaded(content, tmp_path, ending)


def test_a_small_file_cannot_ask_for_a_huge_grid(tmp_path):
    workbook = book_of(projects=ROWS)
    workbook["projects"]["XFD1000000"] = 1
    with pytest.raises(InputError, match="as far as row 1,000,000 and column 16,384"):
        loaded(workbook, tmp_path)
    repeated = b'<table:table-row table:number-rows-repeated="900000" '
    ods = edited(
        (FOLDER / "looks.ods").read_bytes(),
        lambda _, xml: xml.replace(b"<table:table-row ", repeated, 1),
    )
    with pytest.raises(InputError, match="more than the limit"):
        loaded(ods, tmp_path, "ods")


@pytest.mark.parametrize(
    "edit",
    [
        lambda xml: xml.replace(
            b"schemas.openxmlformats.org/spreadsheetml/2006/main",
            b"purl.oclc.org/ooxml/spreadsheetml/main",
        ),
        lambda xml: xml.replace(b"<fill><patternFill /></fill>", b"<fill/>").replace(
            b"<fill><patternFill/></fill>", b"<fill/>"
        ),
        lambda xml: xml.replace(b">cost<", ">cost_x000D_\n(万元)<".encode()),
    ],
    ids=["strict", "empty fill", "carriage return"],
)
def test_workbooks_of_other_writers(edit, tmp_path):
    content = bytes_of(book_of(projects=ROWS))
    changed = edited(content, lambda _, xml: edit(xml))
    assert changed != edited(content, lambda _, xml: xml)
    assert list(loaded(changed, tmp_path).projects["cost"]) == [40, 35]


def test_a_script_s_zero_is_no_result_but_excel_s_is(tmp_path):
    content = bytes_of(
        book_of(projects=[HEADER, ["Alder", "North", 40, "=210-210", 0.45]])
    )
    content = edited(
        content,
        lambda _, xml: xml.replace(b"<v />", b"<v>0</v>").replace(
            b"<v></v>", b"<v>0</v>"
        ),
    )
    with pytest.raises(
        InputError,
        match=r"row 2, column 'npv': .* Open the workbook in Excel and save it",
    ):
        loaded(content, tmp_path)
    by_excel = edited(content, lambda _, xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert loaded(by_excel, tmp_path).projects["npv"][0] == 0


def test_a_date_in_a_chinese_built_in_format(tmp_path):
    workbook = book_of(projects=ROWS)
    workbook["projects"]["C2"].number_format = "0.00"
    with pytest.raises(InputError, match="row 2, column 'cost': Excel has made a date"):
        loaded(
            edited(
                bytes_of(workbook),
                lambda _, xml: xml.replace(b'numFmtId="2"', b'numFmtId="58"'),
            ),
            tmp_path,
        )


@pytest.mark.parametrize(
    ("formats", "words"),
    [
        ({"C2": "#,##0,,"}, "row 2, column 'cost': its format shows another number"),
        ({"C2": '0\\.0,"万"'}, "its format shows another number"),
        ({"C2": '"$"0', "C3": "0 [$€-407]"}, "never exchanged"),
        (
            {"E2": "0.00\\%"},
            "row 2, column 'pos': holds 0.45 with a % sign that is only drawn",
        ),
    ],
)
def test_formats_that_say_something_else(formats, words, tmp_path):
    workbook = book_of(projects=ROWS)
    for cell, code in formats.items():
        workbook["projects"][cell].number_format = code
    with pytest.raises(InputError, match=words):
        loaded(workbook, tmp_path)


def test_merged_headers_regions_and_subtotals(tmp_path):
    rows = [
        HEADER,
        [None, None, "亿元", "亿元"],
        *ROWS[1:],
        ["小计", None, 75, 300, 0.57],
        ["Cedar", "East", 5, 6, 0.1],
    ]
    workbook = book_of(projects=rows)
    for cells in ("A1:A2", "B1:B2", "E1:E2", "B3:B5"):
        workbook["projects"].merge_cells(cells)
    case = loaded(workbook, tmp_path)
    assert (list(case.projects["region"]), case.plan.currency) == (
        ["North", "North", "East"],
        "亿元",
    )
    workbook["projects"].merge_cells("C3:C4")
    with pytest.raises(
        InputError, match=r"column 'cost \(亿元\)': is merged over rows 3 to 4"
    ):
        loaded(workbook, tmp_path)


def test_sheets_that_are_not_read_are_named(tmp_path):
    assert (
        "sheet 'Estimates v2': is not read"
        in loaded(book_of(projects=ROWS, **{"Estimates v2": ROWS}), tmp_path).notes[0]
    )
    with pytest.raises(InputError, match=r"several sheets \(North, South\)"):
        loaded(book_of(North=ROWS, South=ROWS), tmp_path)
