import base64
import re
from html.parser import HTMLParser

import matplotlib.text
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

from data import synthetic
from drill_utils import Decision, assess, load_case, solve, views
from drill_utils.views import fonts
from drill_utils.views.report.document import report
from tests.support.cases import PROJECTS, case_of, shared

OF_ASSESSMENT = (
    *(
        "about",
        "experts",
        "disagreements",
        "elicit",
        "posteriors",
        "track_record",
        "correlations",
        "gpos_tails",
    ),
    *(
        "chances",
        "volumes",
        "volume_table",
        "cash_flows",
        "chance_and_value",
        "priced_list",
        "candidates",
    ),
    *("emv_rules", "check_portfolio", "feasibility"),
)
OF_FRONT = (
    "front_plot",
    "published_portfolios",
    "real_plan",
    "real_discoveries",
    "convergence",
)
AWKWARD = ["=1+1", "<b>x</b>", "$a^$ \\frac{", "顺北4", "007", "{{ name }}"]


def every_view(case, folder):
    assessment = assess(case)
    front = solve(assessment)
    views.write_results(Decision(front), folder)
    shown = [getattr(views, name)(assessment) for name in OF_ASSESSMENT] + [
        getattr(views, name)(front) for name in OF_FRONT
    ]
    return "".join(view.__html__() for view in shown), (
        folder / "report.html"
    ).read_text(encoding="utf-8")


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.names, self.links = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.names.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]


@pytest.fixture
def overlaps(monkeypatch):
    """Pairs of project names that cover each other in any figure."""
    found, save = [], Figure.savefig

    def save_and_inspect(figure, *arguments, **options):
        save(figure, *arguments, **options)
        texts = [
            text
            for text in figure.findobj(matplotlib.text.Text)
            if re.fullmatch(r"SYN-\w+", text.get_text())
        ]
        boxes = [text.get_window_extent().padded(-0.5) for text in texts]
        found.extend(
            text.get_text()
            for text, box in zip(texts, boxes, strict=True)
            if box.count_overlaps(boxes) > 1
        )

    monkeypatch.setattr(Figure, "savefig", save_and_inspect)
    return found


def test_awkward_names_stay_text_everywhere(tmp_path):
    names = {f"SYN-T0{number}": name for number, name in enumerate(AWKWARD, 1)} | {
        "Simulated 1": "<i>李</i>",
        "A": "<u>$塔北$</u>",
    }
    sources = {
        name: table.replace(names) for name, table in synthetic.tables(6, 2).items()
    }
    sources["outcomes"] = pd.DataFrame(
        {"project": AWKWARD, "planned": [1, 0] * 3, "success": [1, 0, 0] * 2}
    )
    plan = {
        "wells": 4,
        "year": 2024,
        "samples": 500,
        "currency": "<s>$ 万元 $</s>",
        "provenance": "<script>x</script>",
    }
    notebook, report = every_view(
        case_of(plan | {"economics": {"discount_rate": 0.08}}, **sources), tmp_path
    )
    for page in (notebook, report):
        assert not Tags(page).names & {"b", "i", "u", "s", "script"}
        assert "&lt;b&gt;x&lt;/b&gt;" in page
        assert "顺北4" in page
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "portfolios.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {cell.value for cell in cells} >= set(AWKWARD)
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert "顺北4" in (tmp_path / "front.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("plan", "projects", "points"),
    [
        ("wells = 2\ninclude = ['P3']", PROJECTS, 1),
        ("wells = 1\nrisk = 'outcome'\nexclude = ['P3']", PROJECTS, 2),
        (
            "wells = 2",
            "name,kind,region,npv,cost,pos,wells\n"
            + "".join(f"{n},trap,A,9,1,0.5,1\n" for n in range(4)),
            1,
        ),
        ("wells = 0\nexclude = ['P3']", PROJECTS, 1),
    ],
    ids=["one feasible", "two points", "all equal", "nothing chosen"],
)
def test_the_smallest_fronts_still_give_picks_figures_and_a_report(
    tmp_path, plan, projects, points
):
    case = case_of(plan, projects=projects)
    _, report = every_view(case, tmp_path)
    decision = Decision(solve(case))
    assert len(pd.read_csv(tmp_path / "front.csv")) == points
    assert ">Drill " in report
    assert ("empty and have no pick" in repr(views.picks(decision))) == (points == 2)
    assert "nan" not in re.sub(r"<[^>]*>", " ", report).lower().split()


def test_the_report_and_spreadsheet_tell_the_same_story(
    decision_2024, tmp_path, overlaps
):
    views.write_results(decision_2024, tmp_path)
    report, front = (
        (tmp_path / "report.html").read_text(encoding="utf-8"),
        pd.read_csv(tmp_path / "front.csv"),
    )
    pick = front[front["recommended"]].iloc[0]
    assert f"This report is on portfolio {pick['portfolio']}." in report
    assert f">{pick['emv']:,.0f}<" in report
    assert report.index("Synthetic") < report.index(">Drill ")
    assert all(
        base64.b64decode(link.removeprefix("data:image/png;base64,"))[1:4] == b"PNG"
        for link in Tags(report).links
    )
    sheets = pd.read_excel(
        tmp_path / "portfolios.xlsx", sheet_name=None, engine="openpyxl"
    )
    assert (
        "; ".join(
            sheets["Matrix"]["Project"][
                sheets["Matrix"][f"No. {pick['portfolio']}"] == 1
            ]
        )
        == pick["projects"]
    )
    assert sheets["Programme"]["EMV"].sum() == pytest.approx(pick["emv"])
    is_ideal = front["picks"].str.contains("overall ideal", na=False)
    assert sheets["Picks"]["EMV"][0] == pytest.approx(front["emv"][is_ideal].item())
    ideal = sheets["Picks"].iloc[0]
    assert ideal["Downside"] <= ideal["P90"] <= ideal["P50"] <= ideal["P10"]
    assert ideal["Score"] == pytest.approx(
        0.75 * ideal["EMV"] + 0.25 * ideal["Downside"]
    )
    assert set(sheets["Constraints"]["Met"]) == {"yes"}
    assert overlaps == []


def test_names_do_not_overlap_with_200_projects(overlaps):
    assessment = assess(
        case_of(synthetic.plan() | {"samples": 500}, **synthetic.tables(140, 60)),
        seed=1,
    )
    assert all(
        view(assessment).blocks[0].png
        for view in (views.candidates, views.chances, views.chance_and_value)
    )
    assert overlaps == []


def test_chinese_is_drawn_or_the_analyst_is_told_how_to_get_a_font(monkeypatch):
    assessment = assess(case_of(projects=PROJECTS.replace("P1", "顺北4")))
    assert ("Install Noto Sans CJK" in repr(views.about(assessment))) == (
        len(fonts.font_families()) == 1
    )
    monkeypatch.setattr(fonts, "font_families", lambda: ["DejaVu Sans"])
    assert "Install Noto Sans CJK" in repr(views.about(assessment))
    assert "Install Noto Sans CJK" in report(Decision(solve(assessment)))
    assert fonts.font_advice(case_of()) is None


def test_norway_compares_real_discoveries():
    words = repr(views.real_discoveries(solve(load_case(shared("norway")))))
    assert all(
        way in words
        for way in (
            "Recommended",
            "Ranking by EMV",
            "Ranking by chance",
            "random feasible",
        )
    )


def test_a_picker_redraws_for_each_choice(assessed_2024):
    picker = views.posteriors(assessed_2024, "syn-t02")
    first, (project, strength) = picker.__html__(), picker._controls
    assert "SYN-T02" in repr(picker)
    strength.value = 2
    assert picker.__html__() != first
    project.value = "SYN-A01"
    assert "SYN-A01" in repr(picker)


def test_elicited_rows_give_the_gpos_that_the_widget_showed(tmp_path):
    plan, tables = synthetic.plan() | {"min_projects": {}}, synthetic.tables(3, 1)
    assessment = assess(case_of(plan, **tables))
    widget = views.elicit(assessment, "SYN-T01")
    widget._sliders[2].value = 0.1
    assert "This is not used" in repr(widget)
    widget._sliders[0].value, widget._sliders[1].value = 0.0, 0.05
    widget._saver.path.value = str(tmp_path / "estimates.xlsx")
    widget._saver.button.click()
    sources = tables | {
        "estimates": pd.read_excel(tmp_path / "estimates.xlsx", engine="openpyxl")
    }
    gpos = assess(case_of(plan, **sources)).table["gpos"]
    assert f"mean {gpos[0]:.1%}" in repr(widget)
    assert list(gpos != assessment.table["gpos"]) == [True] + [False] * 3
