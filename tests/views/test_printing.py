"""The report on paper, as Chromium prints it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from drill_utils import Decision, load_case, solve
from drill_utils.views.report.document import report
from tests.support.browser import chromium
from tests.support.cases import DATA, case_of

THREE = pd.DataFrame(
    {
        "Prospect": ["Kestrel", "Osprey", "Merlin"],
        "Basin": ["North", "North", "South"],
        "Pg": [0.3, 0.4, 0.15],
        "Well cost ($MM)": [30, 25, 45],
        "NPV ($MM)": [200, 110, 420],
        "Oil P90 (MMbbl)": [10, 6, 25],
        "Oil P50 (MMbbl)": [25, 14, 60],
        "Oil P10 (MMbbl)": [60, 33, 150],
    }
)


@pytest.fixture(scope="module")
def tab():
    if not chromium():
        pytest.skip("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        yield browser.new_page()
        browser.close()


def sheets(tab):
    """The most sheets that it takes, on A4 or on Letter."""
    prints = (tab.pdf(format=paper) for paper in ("A4", "Letter"))
    return max(len(re.findall(rb"/Type\s*/Page\b", each)) for each in prints)


def show(tab, page, tmp_path):
    (tmp_path / "report.html").write_text(page, encoding="utf-8")
    tab.goto((tmp_path / "report.html").as_uri())


@pytest.mark.parametrize("budget", [60, None])
def test_three_prospects_take_two_pages_and_700_words(tab, tmp_path, budget):
    case = load_case(THREE, {"budget.total": budget})
    show(tab, report(Decision(solve(case))), tmp_path)
    assert sheets(tab) == 2
    assert len(tab.inner_text("body").split()) <= 700


def long_list(size):
    random = np.random.default_rng(size)
    projects = pd.DataFrame(
        {
            "name": [f"West Mermaid Shoal Extension {row}" for row in range(size)],
            "pos": random.uniform(0.1, 0.6, size).round(2),
            "npv": random.integers(60, 400, size),
            "cost": random.integers(10, 50, size),
            "predicted_oil": random.integers(5, 90, size),
            "proposed": ["yes" * (row < 9) for row in range(size)],
        }
    )
    plan = {"risk": "downside", "samples": 100, "budget": {"total": 12 * size}}
    return plan, projects


def crowded():
    plan, projects = long_list(25)
    names = list(projects["name"])
    plan |= {"include": names[:7], "exclude": names[18:], "what_if": {"price": 0.9}}
    plan["edits"] = {name: {"pos": 0.6} for name in names}
    warnings = tuple(f"Warning {n}: {'check this figure ' * 20}" for n in range(6))
    return replace(case_of(plan, projects=projects), notes=warnings, warnings=warnings)


CASES = {
    "25 prospects, crowded": crowded,
    "200 prospects": lambda: case_of(long_list(200)[0], projects=long_list(200)[1]),
    "several years": lambda: load_case(DATA / "three-years", {"samples": 300}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_first_page_fits_one_sheet(tab, tmp_path, name):
    show(tab, report(Decision(solve(CASES[name](), time_limit=1)), []), tmp_path)
    assert sheets(tab) == 2  # The second holds only the closing line.


def test_a_heading_is_kept_with_its_chart_and_the_button_prints(
    tab, tmp_path, decision_2024
):
    show(tab, report(decision_2024), tmp_path)
    firsts = tab.locator("main > div:has(> h2):has(> img)")
    assert firsts.count() >= 4
    assert set(
        firsts.evaluate_all("all => all.map(d => getComputedStyle(d).breakInside)")
    ) == {"avoid"}
    tab.evaluate("() => { window.print = () => { window.wasPrinted = true } }")
    tab.get_by_role("button").click()
    assert tab.evaluate("window.wasPrinted")


def test_the_page_runs_no_script_but_its_own(tab, tmp_path):
    page = report(Decision(solve(load_case(THREE))), [])
    show(
        tab,
        page.replace("<main>", "<main><script>window.ran = true</script>"),
        tmp_path,
    )
    assert tab.evaluate("window.ran") is None
