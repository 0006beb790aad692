"""Workbooks for tests.

Each .xls and .ods here is the workbook of the function of that name, as LibreOffice
saves it: `python -m tests.case.books` writes them again.
"""

import datetime
import io
import struct
import zipfile
from pathlib import Path

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Font

FOLDER = Path(__file__).parent


def book_of(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return workbook


def raised(before, mark, after=""):
    return CellRichText(
        [
            before,
            TextBlock(InlineFont(vertAlign="superscript"), mark),
            *filter(None, [after]),
        ]
    )


def edited(content, edit):
    """`edit` takes the name and bytes of each part."""
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, edit(name, source.read(name)))
    return saved.getvalue()


def bytes_of(workbook):
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


def looks():
    """A sound list on one sheet, and on another a cell of each kind that must not be taken at its stored value."""
    workbook = book_of(
        List=[
            [
                "Prospect",
                "Basin",
                "Pg (%)",
                "Cost ($MM)",
                "NPV ($MM)",
                raised("Oil P50 (10", "4", " t)"),
            ],
            ["Alder", "North", 0.45, 40_000_000, 210, 30],
            ["Birch", None, 0.009, 35, 90, 10],
            ["Cedar", "East", 15, 50, 600, 80],
        ],
        Notes=[[raised("4000", "1"), "=1/0", datetime.date(2026, 3, 6), 0.9, 7, True]],
    )
    sheet, odd = workbook.worksheets
    sheet["C2"].number_format = sheet["C3"].number_format = "0.0%"
    sheet["D2"].number_format, sheet["E2"].number_format = "#,##0,,", '"$"#,##0'
    sheet.merge_cells("B2:B3")
    sheet.row_dimensions[3].hidden = True
    sheet["A4"].font = Font(strike=True)
    odd["D1"].number_format, odd["E1"].number_format = '0.0"%"', "[$£-809]0"
    return workbook


HEADER = ["Prospect", "Pg", "Cost ($MM)", "NPV ($MM)"]
LIST = [["Ash", 0.45, 32, 210], ["Beech", 0.3, 20, 1500], ["Cork", 0.2, 50, 600]]


def _format(sheet, cells, code):
    for row in sheet[cells]:
        for cell in row:
            cell.number_format = code


def layouts():
    """LIST on several sheets, each in another layout, and two sheets of the user's."""
    ash, beech, cork = LIST
    in_dollars = [[name, pos, 1e6 * cost, 1e6 * npv] for name, pos, cost, npv in LIST]
    workbook = book_of(
        Bold=[HEADER, ["Øst", 0.9, 52, 1710], ash, beech, cork],
        Indented=[
            HEADER,
            ["Øst", 0.9, 52, 1710],
            ash,
            beech,
            ["Vest", *cork[1:]],
            cork,
        ],
        Conditions=[HEADER, *LIST],
        Dollars=[HEADER, *in_dollars],
        Hidden=[HEADER, *LIST],
        Across=[["Our prospects"], *map(list, zip(HEADER, *LIST, strict=True))],
        Wells=[[*HEADER, "Wellbore"], [*ash, "W1"], beech, [*cork, "W2"]],
        Plan=[["Well", "Spud", "Rig"], ["Ash", "March", "Deep Seeker"]],
        History=[["Issue", "What changed"], [1, "First draft"]],
    )
    workbook["Bold"]["A2"].font = Font(bold=True)
    for cell in ("A3", "A4", "A6"):
        workbook["Indented"][cell].alignment = Alignment(horizontal="left", indent=1)
    for title in ("Conditions", "Dollars"):
        _format(workbook[title], "B2:B4", '[=0]"none";0%')
        _format(workbook[title], "C2:D4", '[>999999]"$"0.0,,"M";[>999]"$"0.0,"K";"$"0')
    workbook["Hidden"].column_dimensions["D"].hidden = True
    workbook["Across"].row_dimensions[4].hidden = True
    workbook["Wells"].merge_cells("C2:C3")
    workbook["Wells"].merge_cells("E2:E3")
    return workbook


def superseded():
    """A visible list, and last year's on a hidden sheet that has the table's name."""
    workbook = book_of(Current=[HEADER, *LIST], projects=[HEADER, ["Old", 0.9, 1, 5]])
    workbook["projects"].sheet_state = "veryHidden"
    return workbook


def in_format(make, ending):
    """The workbook that `make` returns, as a file with this ending."""
    if ending in ("xls", "ods"):
        return (FOLDER / f"{make.__name__}.{ending}").read_bytes()
    return as_xlsb(make()) if ending == "xlsb" else bytes_of(make())


def _record(kind, body=b""):
    def number(value):
        return (
            bytes([value])
            if value < 128
            else bytes([value & 127 | 128]) + number(value >> 7)
        )

    return number(kind) + number(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _binary_sheet(sheet, texts, formats):
    records = _record(129) + _record(
        148, struct.pack("<4I", 0, sheet.max_row - 1, 0, sheet.max_column - 1)
    )
    for letter, about in sheet.column_dimensions.items():
        at = ord(letter) - ord("A")
        columns = struct.pack("<4IH", at, at, 2000, 0, about.hidden)
        records += _record(390) + _record(60, columns) + _record(391)
    records += _record(145)
    for number, row in enumerate(sheet.iter_rows()):
        hidden = 0x10 * sheet.row_dimensions[number + 1].hidden
        records += _record(0, struct.pack("<IIHBBBI", number, 0, 300, 0, hidden, 0, 0))
        for cell in (cell for cell in row if cell.value is not None):
            font = 3 if cell.font.bold else int(bool(cell.font.strike))
            formats.append((cell.number_format, font, int(cell.alignment.indent)))
            start, value = (
                struct.pack("<II", cell.column - 1, len(formats) - 1),
                cell.value,
            )
            if value == "=1/0":
                records += _record(3, start + b"\x07")
            elif isinstance(value, bool):
                records += _record(4, start + bytes([value]))
            elif isinstance(value, str | CellRichText):
                texts.append(value)
                records += _record(7, start + struct.pack("<I", len(texts) - 1))
            else:
                records += _record(
                    5, start + struct.pack("<d", 46087 if cell.is_date else value)
                )
    records += _record(146) + _record(
        177, struct.pack("<I", len(sheet.merged_cells.ranges))
    )
    for merged in sheet.merged_cells.ranges:
        left, top, right, bottom = (bound - 1 for bound in merged.bounds)
        records += _record(176, struct.pack("<4I", top, bottom, left, right))
    return records + _record(178) + _record(130)


def _binary_text(text):
    if isinstance(text, str):
        return _record(19, b"\0" + _wide(text))
    starts = [len("".join(map(str, text[:count]))) for count in range(len(text))]
    runs = [
        struct.pack("<HH", at, 0 if isinstance(part, str) else 2)
        for at, part in zip(starts, text, strict=True)
    ]
    return _record(
        19, b"\1" + _wide(str(text)) + struct.pack("<I", len(runs)) + b"".join(runs)
    )


def _binary_styles(formats):
    def group(kind, records):
        return (
            _record(kind, struct.pack("<I", len(records)))
            + b"".join(records)
            + _record(kind + 1)
        )

    fonts = [
        _record(
            43,
            struct.pack("<4H", 220, strike, weight, script)
            + bytes(13)
            + _wide("Arial"),
        )
        for strike, weight, script in (
            (0, 400, 0),
            (8, 400, 0),
            (0, 400, 1),
            (0, 700, 0),
        )
    ]
    codes = [
        _record(44, struct.pack("<H", 164 + at) + _wide(code))
        for at, (code, _, _) in enumerate(formats)
    ]
    cells = [
        _record(47, struct.pack("<5H2B2H", 0, 164 + at, font, 0, 0, 0, indent, 0, 3))
        for at, (_, font, indent) in enumerate(formats)
    ]
    named = [_record(47, b"\xff\xff" + bytes(14))]
    return (
        _record(278)
        + group(615, codes)
        + group(611, fonts)
        + group(626, named)
        + group(617, cells)
        + _record(279)
    )


def as_xlsb(workbook):
    """No library writes .xlsb, so this writes the few records that a reader needs, after [MS-XLSB]."""
    texts, formats = [], [("General", 0, 0)]
    parts = {
        f"worksheets/sheet{n}.bin": _binary_sheet(s, texts, formats)
        for n, s in enumerate(workbook.worksheets)
    }
    counts = struct.pack("<II", len(texts), len(texts))
    parts["sharedStrings.bin"] = (
        _record(159, counts) + b"".join(map(_binary_text, texts)) + _record(160)
    )
    parts["styles.bin"] = _binary_styles(formats)
    states = ["visible", "hidden", "veryHidden"]
    sheets = [
        _record(
            156,
            struct.pack("<II", states.index(sheet.sheet_state), n + 1)
            + _wide(f"r{n}")
            + _wide(sheet.title),
        )
        for n, sheet in enumerate(workbook.worksheets)
    ]

    def links(targets):
        kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        body = "".join(
            f'<Relationship Id="r{n}" Type="{kinds}/{k}" Target="{t}"/>'
            for n, (k, t) in enumerate(targets)
        )
        return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{body}</Relationships>'

    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in parts.items():
            archive.writestr(f"xl/{name}", content)
        book = (
            _record(131)
            + _record(143)
            + b"".join(sheets)
            + _record(144)
            + _record(157, bytes(26))
            + _record(132)
        )
        archive.writestr("xl/workbook.bin", book)
        kinds = [
            "worksheet" if "/" in name else name.removesuffix(".bin") for name in parts
        ]
        archive.writestr(
            "xl/_rels/workbook.bin.rels", links(zip(kinds, parts, strict=True))
        )
        archive.writestr("_rels/.rels", links([("officeDocument", "xl/workbook.bin")]))
    return saved.getvalue()
