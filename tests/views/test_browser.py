import os
import re
import urllib.error
import urllib.request

import pandas as pd
import pytest

from tests.support import browser
from tests.support.commands import drill, table_from

pytestmark = pytest.mark.skipif(
    not browser.chromium() and not os.environ.get("DRILL_REQUIRE_BROWSER"),
    reason="no browser: install chromium, or set DRILL_BROWSER to its path",
)


def test_an_analyst_explores_in_jupyterlab_and_saves_a_plan(tmp_path):
    from playwright.sync_api import expect

    expect.set_options(timeout=browser.PATIENCE_MS)
    assert drill("init", tmp_path).returncode == 0
    with browser.jupyter_lab(tmp_path) as (page, address):
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{address}/api/contents"
            )
        assert (
            page.evaluate("jupyterapp.shell.currentWidget.title.label")
            == "01_expert_elicitation.ipynb"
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
        expect(portfolio).to_contain_text("wells 19 → 18")
        browser.type_bound(page, "budget-trap", 90000)
        expect(badge).to_have_text("No portfolio")
        expect(page.locator(".drill-obstacle")).to_contain_text("budget.trap = 90,000")
        page.get_by_role("button", name="Apply").first.click()
        expect(badge).to_contain_text("Proved")
        browser.type_bound(page, "budget-trap", 150000)
        expect(portfolio).to_contain_text("budget.trap 170,000 → 150,000")
        expect(badge).to_contain_text("Proved")

        points = page.locator(".drill-plot .front circle")
        points.last.click(force=True)
        expect(portfolio).to_contain_text(f"Portfolio {points.count()}:")
        drawn, details = points.all_text_contents(), portfolio.inner_text()
        assert page.locator(".drill-plot .behind circle").count() == 95

        page.get_by_role("tab", name="Save").click()
        page.get_by_role("button", name="Save plan").click()
        expect(page.get_by_text("Saved. To reproduce it")).to_be_visible()
        page.get_by_role("button", name="Save plan").click()
        expect(page.get_by_role("button", name="Replace it")).to_be_visible()

    front = table_from("solve", tmp_path / "data/2023-scenario")
    on_page = [
        float(number.replace(",", ""))
        for text in drawn
        for number in re.search(r"EMV (\S+), risk (\S+)", text).groups()
    ]
    assert on_page == pytest.approx(front[["emv", "risk"]].to_numpy().ravel(), rel=1e-6)
    last = front.iloc[-1]
    assert (
        f"EMV {last['emv']:,.0f}, bad year {last['cvar']:,.0f}, spread risk {last['risk']:,.0f}"
        in details
    )
    listed = ", ".join(re.findall(r"(?:Traps|Appraisals) \(\d+\): (.*)", details))
    assert listed.split(", ") == last["projects"].split("; ")
    assert (
        drill("run", "data/2023-scenario", "--only", 10, cwd=tmp_path).returncode == 0
    )
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "runs/2023-scenario/front.csv"), front
    )
