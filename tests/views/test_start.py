import datetime
import io
import zipfile

import pandas as pd
import pytest

from drill_utils import load_case, views
from drill_utils.views.start import reporting
from drill_utils.views.start.checking import for_this_page
from drill_utils.views.start.survey import survey
from tests.support.cases import shared
from tests.support.commands import call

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


def choose(page, header, meaning):
    page._checking.meanings[header].label = meaning


def click(page, words):
    next(b for b in page._checking.buttons if words in b.description).click()


def selected_names(page):
    return list(page._explorer.selected().projects["name"])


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
    page._checking.sheet.value = "South"
    assert "cannot be read yet" in page._about.value
    assert "--set" not in page._about.value
    page._report.button.click()
    assert "No report was written" in page._report.message.value
    choose(page, "Our figure", "The NPV of a success")
    assert selected_names(page) == ["X", "Y"]
    page._checking.sheet.value = "North"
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
    choose(page, "Code", "The NPV of a success")
    assert "cannot be read yet" in page._about.value
    choose(page, "Second view", "The NPV of a success")
    assert (control("budget.total").value, selected_names(page)) == (20, ["B"])
    control("budget.total").box.value = "10"
    click(page, "Forget")
    assert (control("budget.total").value, selected_names(page)) == (10, ["B"])
    page._checking.others.value = "budget.total=30"
    assert (control("budget.total").value, selected_names(page)) == (30, ["A", "B"])


def test_controls_that_no_longer_fit_the_list_are_not_dropped_in_silence(page):
    upload(page, "views.csv", TWO_READINGS)
    page._explorer._controls.by_key["exclude"].value = ("A",)
    choose(page, "Code", "The name")
    assert "were not all kept" in page._about.value
    assert selected_names(page) == ["X", "Y"]
    page._explorer._controls.by_key["budget.total"].box.value = "20"
    page._checking.others.value = "currency=MNOK"
    assert "other units" in page._about.value
    assert selected_names(page) == ["X", "Y"]


def test_any_other_setting_can_be_typed_and_stays_with_its_list(page, tmp_path):
    page._checking.others.value = "budget.total=10 | currency=$MM"
    assert selected_names(page) == ["B"]
    page._checking.others.value = "budget"
    assert "has no value" in page._about.value
    upload(page, "other.csv", LIST)
    assert (page._checking.others.value, selected_names(page)) == ("", ["A", "B"])


def test_messages_name_the_pages_controls_in_place_of_the_command_line():
    message = """If so, add --set 'columns.npv=NPV $m' or --set units.oil=MMbbl."""
    assert for_this_page(message) == (
        "If so, add “columns.npv=NPV $m” in the box Other settings "
        "or “units.oil=MMbbl” in the box Other settings."
    )


MAY = b"""Lead,Pg,MCOS,Cost,NPV,Status,WI
Ash (oil case),0.4,0.5,20,300,Ready,50%
Ash (gas case),0.4,0.5,20,200,Ready,50%
Elm,0.5,0.8,10,90,Relinquished,100%
"""


def test_clicks_answer_and_carry_over_to_the_next_list_of_that_layout(page, tmp_path):
    upload(page, "May.csv", MAY)
    for words in ("It lowers", "Elm cannot", "our own share", "Only one"):
        click(page, words)
    assert [button.description for button in page._checking.buttons] == [
        "Forget these answers"
    ]
    assert page._explorer.selected().projects[
        ["name", "pos", "cost"]
    ].to_numpy().tolist() == [["Ash (oil case)", 0.2, 10]]
    later = views.start_page("data/small.csv")
    upload(
        later,
        "June.csv",
        b"\n".join([MAY.splitlines()[0], b"Fir,0.5,0.6,8,90,Ready,25%"]),
    )
    case = later._explorer.selected().front.assessment.case
    assert (list(case.projects.loc[0, ["pos", "cost"]]), case.warnings) == (
        [0.3, 2],
        (),
    )
    assert b'working_interest = "WI"' in case.saved_files["plan.toml"]
    click(later, "Forget")
    assert views.start_page("uploads/May.csv")._answers == {
        tmp_path / "uploads/May.csv": {}
    }


def test_a_drop_down_can_give_a_formula_and_take_a_column_away(page):
    upload(page, "odd.csv", b"Lead,Uhka,Cost,Lisa,NPV,Basin\nA,70,20,10,200,North\n")
    choose(page, "Uhka", "The chance of failure")
    choose(page, "Lisa", "One more part of the well's cost")
    choose(page, "Basin", "Not used")
    projects = page._explorer.selected().front.assessment.case.projects
    assert list(projects.loc[0, ["pos", "cost", "region"]]) == [0.3, 30, "All"]


def test_a_damaged_file_of_answers_is_reported_and_left_alone(page, tmp_path):
    (tmp_path / "uploads").mkdir()
    (tmp_path / "uploads/answers.json").write_bytes(b"[1")
    upload(page, "May.csv", MAY)
    click(page, "It lowers")
    assert "is damaged" in page._upload_note.value
    assert (tmp_path / "uploads/answers.json").read_bytes() == b"[1"


def test_no_key_is_typed_for_any_misread_list():
    for path in sorted(shared("misread").glob("*.csv")):
        found = survey(path, {})
        asked = {question.warning for question in found.questions}
        said = found.case.warnings if found.case else found.problems
        assert all(each in asked for each in said if "--set" in each or not found.case)


def test_each_report_is_on_the_selected_portfolio_and_has_its_own_folder(
    page, tmp_path, monkeypatch
):
    def write_names(decision, folder, progress):
        folder.mkdir(parents=True)
        for name in ("report.html", "portfolios.xlsx"):
            (folder / name).write_text(
                "; ".join(decision.projects["name"]), encoding="utf-8"
            )

    monkeypatch.setattr(reporting, "write_results", write_names)
    explorer = page._explorer
    page._report.button.click()
    explorer._clicked({"point": 0, "version": explorer._version})
    page._report.button.click()
    reports = sorted(tmp_path.glob("reports/small-*/report.html"))
    safest = explorer._front.table["projects"][0]
    assert [path.read_text(encoding="utf-8") for path in reports] == ["A; B", safest]
    assert page._report.links.files[0]["content"] == safest.encode()


def budget(page, key="budget.total"):
    return page._explorer._controls.by_key[key]


def keep_as(page, name):
    page._explorer._scenarios.name.value = name
    page._explorer._scenarios.keep.click()


def test_the_page_reopens_on_the_last_list_with_its_plan_and_scenarios(page, tmp_path):
    upload(page, "ours.csv", LIST)
    page._checking.others.value = "seed=7"
    budget(page).box.value = "10"
    keep_as(page, "Lean")
    budget(page).box.value = "20"

    again = views.start_page()
    assert again._lists.value == tmp_path / "uploads/ours.csv"
    assert (budget(again).value, selected_names(again)) == (20, ["A"])
    assert again._explorer.cases()[1].plan.seed == 7
    assert list(again._explorer._scenarios.by_name["Lean"].projects["name"]) == ["B"]
    assert "as you left them" in again._about.value
    assert budget(views.start_page("uploads/ours.csv", {"wells": 1})).value is None


def test_scenarios_outlast_an_answer(page):
    upload(page, "views.csv", TWO_READINGS)
    budget(page).box.value = "10"
    keep_as(page, "Lean")
    page._checking.others.value = "seed=7"
    assert "Lean" in page._explorer._scenarios.by_name


@pytest.mark.parametrize("content", ["{", "[]", '{"data/small.csv": {"explorer": 3}}'])
def test_a_damaged_file_of_plans_does_not_stop_the_page(page, tmp_path, content):
    (tmp_path / "uploads").mkdir()
    (tmp_path / "uploads/plans.json").write_text(content, encoding="utf-8")
    assert selected_names(views.start_page("data/small.csv")) == ["A", "B"]


def test_the_menu_has_none_of_the_papers_picks(page):
    assert [
        words for words, _ in page._explorer._menu.widget.options if "Min" in words
    ] == []


def test_a_saved_case_is_downloaded_whole(page, tmp_path):
    budget(page).box.value = "20"
    page._explorer._saver.button.click()
    (link,) = page._explorer._saver.links.files
    zipfile.ZipFile(io.BytesIO(link["content"])).extractall(tmp_path / "theirs")
    case = load_case(tmp_path / "theirs")
    assert (case.plan.budget.total, list(case.projects["name"])) == (20, ["A", "B"])
    assert "theirs" in dict(views.start_page()._lists.options)


@pytest.mark.parametrize("by", ["the page", "the command"])
def test_an_earlier_report_is_compared_and_the_cause_is_named(page, tmp_path, by):
    assert page._earlier.widget.layout.display == "none"
    if by == "the page":
        budget(page).box.value = "20"
        page._report.button.click()
    else:
        small, runs = tmp_path / "data/small.csv", tmp_path / "runs"
        assert call("report", small, "--set=budget.total=20", "--out", runs)[0] == 0
        page._earlier.refresh()
    upload(page, "june.csv", b"name,pos,npv,cost\nA,0.1,300,20\nB,0.9,61,10\n")
    budget(page).box.value = "20"
    page._earlier.button.click()
    summary, _, causes = page._earlier.result.value.partition("moved the programme")
    assert "Joins the programme: B." in summary
    assert "Leaves the programme: A." in summary
    moved, _, idle = causes.partition("would not move it")
    assert ("A: chance 0.5 → 0.1" in moved, "60 → 61" in idle) == (True, True)
    budget(page).box.value = "30"
    assert page._earlier.result.value == ""
