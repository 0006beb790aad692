"""In a real browser: from a changed bound to the redrawn proved front."""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.common import case_2023, pymoo_seconds, require
from drill_utils import solve
from drill_utils.batch.bundled import copy_workbook
from tests.support import browser

CHANGES = [("wells", wells) for wells in (18, 17, 20, 21, 19)] + [("budget.trap", b) for b in (160e3, 145e3, 200e3)]
_REDRAWN = """count => document.querySelector('.drill-badge').textContent == `Proved: ${count} portfolios`
    && document.querySelectorAll('.drill-plot:not(.stale) .front circle').length == count"""


def main() -> None:
    if not browser.chromium():
        print("Skipped: there is no browser.")
        return
    pymoo, seconds = pymoo_seconds(case_2023()), []
    with tempfile.TemporaryDirectory() as folder:
        copy_workbook(Path(folder))
        with browser.jupyter_lab(Path(folder)) as (page, _):
            browser.run_notebook(page, "07_solve")
            browser.scroll_to(page, "views.explore")
            for key, value in CHANGES:
                count = len(solve(case_2023({key: value})))
                start = time.perf_counter()
                browser.type_bound(page, key.replace(".", "-"), int(value))
                page.wait_for_function(_REDRAWN, arg=count)
                seconds.append(time.perf_counter() - start)
    median = statistics.median(seconds)
    print(
        f"Median {median:.2f} s, slowest {max(seconds):.2f} s; one NSGA-II run {pymoo:.1f} s; ratio "
        f"{median / pymoo:.2f}."
    )
    require("the explorer redraws in a quarter of an NSGA-II run", max(seconds) <= pymoo / 4)
