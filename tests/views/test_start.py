import datetime
import io

import pandas as pd
import pytest

from drill_utils import views
from drill_utils.views.start import reporting
from drill_utils.views.start.columns import for_this_page

LIST = b"name,pos,npv,cost\nA,0.5,300,20\nB,0.9,60,10\n"


@pytest.fixture
def page(tmp_path, monkeypatch):
    for folder in ("notebooks", "data"):
        (tmp_path / folder).mkdir()
    (tmp_path / "data/small.csv").write_bytes(LIST)
    (tmp_path / "data/one.csv").write_bytes(LIST.partition(b"B,")[0])
    monkeypatch.chdir(tmp_path / "notebooks")
    return views.start_page("data/small.csv")


def upload(page, name, content):
    file = {"name": name, "type": "", "size": len(content)}
    modified = datetime.datetime.now(datetime.UTC)
    page._upload.value = [
        file | {"content": memoryview(content), "last_modified": modified}
    ]


def selected_names(page):
    return list(page._selected().projects["name"])


def test_going_back_to_a_list_finds_its_controls_as_they_were(page, tmp_path):
    page._explorer._controls.by_key["budget.total"].box.value = "20"
    page._lists.value = tmp_path / "data/one.csv"
    assert "1 prospect." in page._about.value
    page._lists.value = tmp_path / "data/small.csv"
    assert selected_names(page) == ["A"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.csv", b""),
        ("minutes.txt", b"We met on Monday\nand agreed on nothing\n"),
        ("map.pdf", b"%PDF-1.4\n" + bytes(range(256))),
        ("cut short.xlsx", b"PK\x03\x04 and no more"),
    ],
)
def test_an_upload_that_is_no_table_changes_nothing(page, tmp_path, name, content):
    explorer = page._explorer
    upload(page, name, content)
    assert f"{name} cannot be used" in page._upload_note.value
    assert "Error" not in page._upload_note.value
    assert page._explorer is explorer
    assert not (tmp_path / "uploads").exists()


def test_an_upload_never_replaces_an_earlier_one(page, tmp_path):
    newer = LIST.replace(b"A,", b"New,")
    for content in (LIST, newer, newer):
        upload(page, "list.csv", content)
    kept = sorted((tmp_path / "uploads").rglob("*.csv"), reverse=True)
    assert [path.read_bytes() for path in kept] == [LIST, newer]
    assert selected_names(page) == ["New", "B"]
    assert "uploads/2/list.csv" in dict(views.start_page("data/one.csv")._lists.options)


def test_the_drop_downs_choose_the_sheet_and_the_columns(page):
    book, ours = io.BytesIO(), pd.read_csv(io.BytesIO(LIST))
    theirs = ours.assign(name=["X", "Y"]).rename(columns={"npv": "Our figure"})
    with pd.ExcelWriter(book) as writer:
        ours.to_excel(writer, sheet_name="North", index=False)
        theirs.to_excel(writer, sheet_name="South", index=False)
    upload(page, "two.xlsx", book.getvalue())
    page._columns.by_key["sheet"].value = "South"
    assert "cannot be read yet" in page._about.value
    assert "--set" not in page._about.value
    page._report.button.click()
    assert "No report was written" in page._report.message.value
    page._columns.by_key["columns.npv"].value = "Our figure"
    assert selected_names(page) == ["X", "Y"]
    page._columns.by_key["sheet"].value = "North"
    assert selected_names(page) == ["A", "B"]


TWO_READINGS = (
    b"name,pos,npv,cost,Second view,Code\nA,0.5,300,20,50,X\nB,0.9,60,10,200,Y\n"
)


def test_the_controls_are_kept_when_another_column_is_chosen(page):
    def control(key):
        return page._explorer._controls.by_key[key]

    upload(page, "views.csv", TWO_READINGS)
    control("budget.total").box.value = "20"
    assert selected_names(page) == ["A"]
    page._columns.by_key["columns.npv"].value = "Code"
    assert "cannot be read yet" in page._about.value
    page._columns.by_key["columns.npv"].value = "Second view"
    assert (control("budget.total").value, selected_names(page)) == (20, ["B"])
    control("budget.total").box.value = "10"
    page._columns.by_key["columns.npv"].value = ""
    assert (control("budget.total").value, selected_names(page)) == (10, ["B"])
    page._columns.others.value = "budget.total=30"
    assert (control("budget.total").value, selected_names(page)) == (30, ["A", "B"])


def test_controls_that_no_longer_fit_the_list_are_not_dropped_in_silence(page):
    upload(page, "views.csv", TWO_READINGS)
    page._explorer._controls.by_key["exclude"].value = ("A",)
    page._columns.by_key["columns.name"].value = "Code"
    assert "were not kept" in page._about.value
    assert selected_names(page) == ["X", "Y"]
    page._explorer._controls.by_key["budget.total"].box.value = "20"
    page._columns.others.value = "currency=MNOK"
    assert "other units" in page._about.value
    assert selected_names(page) == ["X", "Y"]


def test_any_other_setting_can_be_typed_and_stays_with_its_list(page, tmp_path):
    page._columns.others.value = "budget.total=10 | currency=$MM"
    assert selected_names(page) == ["B"]
    page._columns.others.value = "budget"
    assert "has no value" in page._about.value
    upload(page, "other.csv", LIST)
    assert (page._columns.others.value, selected_names(page)) == ("", ["A", "B"])


def test_messages_name_the_pages_controls_in_place_of_the_command_line():
    message = """If so, add --set 'columns.npv=NPV $m' or --set units.oil=MMbbl."""
    assert for_this_page(message) == (
        "If so, choose “NPV $m” in the drop-down NPV on success "
        "or “units.oil=MMbbl” in the box Other settings."
    )


def test_each_report_is_on_the_selected_portfolio_and_has_its_own_folder(
    page, tmp_path, monkeypatch
):
    def write_names(decision, folder, progress):
        folder.mkdir(parents=True)
        for name in ("report.html", "portfolios.xlsx"):
            (folder / name).write_text("; ".join(decision.projects["name"]))

    monkeypatch.setattr(reporting, "write_results", write_names)
    explorer = page._explorer
    page._report.button.click()
    explorer._clicked({"point": 0, "version": explorer._version})
    page._report.button.click()
    reports = sorted(tmp_path.glob("reports/small-*/report.html"))
    safest = explorer._front.table["projects"][0]
    assert [path.read_text() for path in reports] == ["A; B", safest]
    assert page._report.links.files[0]["content"] == safest.encode()
