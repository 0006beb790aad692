"""In a real browser: from a changed constraint to the redrawn, proved frontier."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.common import case_2023, pymoo_seconds, require, row
from drill_utils import solve
from drill_utils.batch.bundled import copy_workbook
from tests.support import browser

CHANGES = [("wells", wells) for wells in (18, 17, 21, 20)] + [
    ("budget.trap", b) for b in (160_000, 200_000, 180_000)
]
RISKS = ("spread", "outcome", "downside")
_REDRAWN = """([change, count]) => document.querySelector('.drill-badge').textContent.startsWith('Proved')
    && document.querySelector('.drill-portfolio').textContent.includes(change)
    && document.querySelectorAll('.drill-plot:not(.stale) .front circle').length == count"""


def _seconds_to_redraw(page: Any, risk: str) -> list[float]:
    page.get_by_role("button", name="Reset").click()
    page.get_by_label("More settings").check()
    page.get_by_text("Risk measure and EMV rule", exact=True).click()
    page.locator(".drill-risk select").select_option(index=RISKS.index(risk))
    page.get_by_text("Budget and wells", exact=True).click()
    page.wait_for_timeout(2000)
    seconds: list[float] = []
    plan: dict[str, Any] = {"risk": risk}
    for key, value in CHANGES:
        plan[key] = value
        count, start = len(solve(case_2023(plan))), time.perf_counter()
        browser.type_bound(page, key.replace(".", "-"), value)
        page.wait_for_function(_REDRAWN, arg=[f"→ {value:,}", count])
        seconds.append(time.perf_counter() - start)
    return seconds


def main() -> None:
    """Time the explorer's redrawing against one run of NSGA-II."""
    if not browser.chromium():
        print("Skipped: there is no browser.")
        return
    pymoo = pymoo_seconds(case_2023())
    row(
        "Risk",
        "Median, s",
        "Slowest, s",
        "NSGA-II, s",
        "Slowest, in runs",
        is_header=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        copy_workbook(Path(folder))
        with browser.jupyter_lab(Path(folder)) as (page, _):
            browser.run_notebook(page, "07_solve")
            browser.scroll_to(page, "views.explore")
            for risk in ("spread", "downside"):
                seconds = _seconds_to_redraw(page, risk)
                slowest = max(seconds)
                figures = statistics.median(seconds), slowest, pymoo, slowest / pymoo
                row(risk, *(f"{figure:.2f}" for figure in figures))
                require(
                    f"the explorer redraws {risk} risk in a quarter of an NSGA-II run",
                    slowest <= pymoo / 4,
                )
