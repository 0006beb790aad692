"""`assess` against a plain loop over the quantile functions of scipy.stats, and its growth."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.common import require, row, timed
from data import synthetic
from drill_utils import Assessment, Case, assess, load_case
from drill_utils.assessment.correlation import iman_conover
from drill_utils.assessment.reserves import fluids_of, volume
from drill_utils.assessment.sampling import latin_column, rising_strata, summarise
from drill_utils.case.schema import VOLUME_INPUTS


def _case(projects: int) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        synthetic.write(Path(folder), projects * 7 // 10, projects * 3 // 10)
        return load_case(folder)


def _plain_loop(assessment: Assessment, count: int) -> np.ndarray:
    """Mean GPoS and volume. It is handed the pooled triangles and posteriors for nothing."""
    random, means = np.random.default_rng(0), []
    for prospect in assessment.prospects.values():
        shapes = [prospect.posterior(factor) for factor in prospect.plan.geology.factors]
        rising = np.array([stats.beta.ppf(rising_strata(random, count), *shape) for shape in shapes])
        gpos = summarise(iman_conover(rising, prospect.correlation, random).prod(axis=0))
        inputs = {
            name: stats.triang.ppf(latin_column(random, count), (mode - low) / (high - low), low, high - low)
            for name, (low, mode, high) in prospect.triangles.items()
            if name in VOLUME_INPUTS
        }
        means.append((gpos["mean"], sum(summarise(volume(fluid, inputs))["mean"] for fluid in fluids_of(inputs))))
    return np.array(means)


def main() -> None:
    case = _case(200)
    ours, assessment = timed(lambda _: assess(case), 3)
    plain, theirs = timed(lambda _: _plain_loop(assessment, case.plan.samples))
    reference = assess(case.changed({"samples": 200_000}), seed=1).table
    print(f"200 projects: {ours:.1f} s against {plain:.1f} s, {plain / ours:.1f} times faster.")
    found, truth = (
        np.column_stack([t["gpos"], t[["oil_mean", "gas_mean"]].sum(axis=1)]) for t in (assessment.table, reference)
    )
    own, other = (np.sqrt(((means / truth - 1) ** 2).mean(axis=0)) for means in (found, theirs))
    print(
        f"Relative error of GPoS and volume: {own[0]:.1e} and {own[1]:.1e}, against {other[0]:.1e} and "
        f"{other[1]:.1e}.\n"
    )
    require("assess is 5 times faster, to the same accuracy", plain / ours >= 5 and bool((own < 1.3 * other).all()))

    row("Projects", "Seconds", "Peak MB allocated", is_header=True)
    per_project = []
    for projects in (200, 600, 2000):
        case = _case(projects)
        seconds = timed(lambda _, case=case: assess(case))[0]
        tracemalloc.start()
        assess(case)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(f"{projects:,}", f"{seconds:.1f}", f"{peak / 2**20:.0f}")
        per_project.append(np.array([seconds, peak]) / projects)
    require("assess grows linearly", bool((per_project[-1] < 1.5 * per_project[0]).all()))
