import os
import re
import urllib.error
import urllib.request
import zipfile

import pandas as pd
import pytest

from drill_utils import load_case
from tests.support import browser
from tests.support.commands import FEW_TRIALS, call, table_from

pytestmark = pytest.mark.skipif(
    not browser.chromium() and not os.environ.get("DRILL_REQUIRE_BROWSER"),
    reason="no browser: install chromium, or set DRILL_BROWSER to its path",
)


@pytest.mark.usefixtures("blank_pictures")
def test_an_analyst_explores_in_jupyterlab_and_saves_a_plan(tmp_path, monkeypatch):
    from playwright.sync_api import expect

    expect.set_options(timeout=browser.PATIENCE_MS)
    assert call("init", tmp_path)[0] == 0
    with browser.jupyter_lab(tmp_path) as (page, address):
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{address}/api/contents"
            )
        browser.run_notebook(page, "01_expert_elicitation")
        browser.scroll_to(page, "views.elicit")
        page.locator(".widget-slider", has_text="Mode").locator(".noUi-handle").press(
            "ArrowLeft"
        )
        expect(page.get_by_text("1 row edited")).to_be_visible()

        browser.run_notebook(page, "07_solve")
        browser.scroll_to(page, "views.explore")
        badge, portfolio = (
            page.locator(".drill-badge"),
            page.locator(".drill-portfolio"),
        )
        expect(badge).to_have_text("Proved: 95 portfolios")
        assert page.locator(".drill-explorer").bounding_box()["height"] < 620

        page.locator(".drill-wells .noUi-handle").press("ArrowLeft")
        expect(portfolio).to_contain_text("Wells in all, exactly: 19 → 18")
        browser.type_bound(page, "budget-trap", 90000)
        expect(badge).to_have_text("No portfolio")
        expect(page.locator(".drill-obstacle")).to_contain_text("90,000")
        page.get_by_role("button", name="Apply").first.click()
        expect(badge).to_contain_text("Proved")
        browser.type_bound(page, "budget-trap", 150000)
        expect(portfolio).to_contain_text("→ 150,000")
        expect(badge).to_contain_text("Proved")

        points = page.locator(".drill-plot .front circle")
        points.first.click(force=True)
        expect(portfolio).to_contain_text(re.compile(r"^Portfolio \d:"))
        drawn, details = points.all_text_contents(), portfolio.inner_text()
        assert page.locator(".drill-plot .behind circle").count() == 95

        page.get_by_role("tab", name="Save").click()
        page.get_by_role("button", name="Save plan").click()
        expect(page.get_by_text("Saved, with the projects of")).to_be_visible()
        page.get_by_role("button", name="Save plan").click()
        expect(page.get_by_role("button", name="Replace it")).to_be_visible()

    front = table_from("solve", tmp_path / "data/2023-scenario")
    on_page = [
        float(number.replace(",", ""))
        for text in drawn
        for number in re.search(r"EMV (\S+), risk (\S+)", text).groups()
    ]
    assert on_page == pytest.approx(front[["emv", "risk"]].to_numpy().ravel(), abs=0.5)
    listed = ", ".join(re.findall(r"(?:Traps|Appraisals) \(\d+\): (.*)", details))
    number = int(re.match(r"Portfolio (\d):", details)[1])
    assert listed.split(", ") == front["projects"][number - 1].split("; ")
    monkeypatch.chdir(tmp_path)
    assert call("report", "data/2023-scenario", *FEW_TRIALS)[0] == 0
    report = (tmp_path / "runs/2023-scenario/report.html").read_text(encoding="utf-8")
    assert f"This report is on portfolio {number}." in report


def test_from_an_uploaded_sheet_to_its_report(tmp_path):
    from playwright.sync_api import expect

    expect.set_options(timeout=browser.PATIENCE_MS)
    work, sheet, photo = tmp_path / "work", tmp_path / "Ours.xlsx", tmp_path / "rig.png"
    assert call("init", work)[0] == 0
    photo.write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    leads = {
        "Lead": ["Heron", "Ibis", "Jay"],
        "Our view": [0.5, 0.5, 0.9],
        "Well cost ($MM)": [20, 20, 10],
        "NPV ($MM)": [300, 200, 60],
        "Promised?": ["N", "Y", "N"],
    }
    pd.DataFrame(leads).to_excel(sheet, index=False)

    with browser.jupyter_lab(work) as (page, _):
        opened = page.evaluate("jupyterapp.shell.currentWidget.title.label")
        assert opened == "00_start.ipynb"
        browser.run_notebook(page, "00_start")
        browser.scroll_to(page, "views.start_page")
        about, portfolio = (
            page.locator(".drill-about"),
            page.locator(".drill-portfolio"),
        )
        expect(about).to_contain_text("12 prospects")

        browser.upload(page, photo)
        expect(page.locator(".drill-upload-note")).to_contain_text("cannot be used")
        expect(portfolio).to_contain_text("Alder")

        browser.upload(page, sheet)
        expect(about).to_contain_text("Ours.xlsx cannot be read yet")
        page.locator(".drill-column-1 select").select_option(
            label="The chance of success"
        )
        expect(about).to_contain_text("3 leads")
        browser.type_bound(page, "budget-total", 30)
        expect(portfolio).to_contain_text("Leads (2): Heron, Jay")
        expect(page.locator(".drill-question")).to_contain_text("holds yes and no")
        page.get_by_role("button", name="Those marked yes must be drilled").click()
        expect(portfolio).to_contain_text("Leads (2): Ibis, Jay")

        page.get_by_role("button", name="Write the report").click()
        with page.expect_popup() as opening:
            page.get_by_role("link", name="Open the report").click()
        expect(opening.value.locator("body")).to_contain_text("Ours.xlsx")
        expect(opening.value.locator("body")).to_contain_text("Ibis")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the spreadsheet").click()
        written = (work / "reports/Ours-1/portfolios.xlsx").read_bytes()
        assert download.value.path().read_bytes() == written
        opening.value.close()

        page.locator(".drill-year-count select").select_option(label="3 years")
        expect(portfolio).to_contain_text("Heron")
        page.get_by_role("button", name="Compare", exact=True).click()
        expect(page.locator(".drill-earlier")).to_contain_text(
            "Joins the programme: Heron"
        )
        page.get_by_role("button", name="Write the report").click()
        expect(page.locator(".drill-written")).to_contain_text("Ours-2")
        with page.expect_popup() as opening:
            page.get_by_role("link", name="Open the report").click()
        expect(opening.value.locator("body")).to_contain_text("Later years")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the case").click()
        zipfile.ZipFile(download.value.path()).extractall(tmp_path / "theirs")

    years = load_case(tmp_path / "theirs").plan.years
    assert [year.budget for year in years.values()] == [30, 30, 30]
    front = pd.read_csv(work / "reports/Ours-1/front.csv")
    assert list(front["projects"][front["recommended"]]) == ["Ibis; Jay"]
    assert (work / "uploads/Ours.xlsx").read_bytes() == sheet.read_bytes()
