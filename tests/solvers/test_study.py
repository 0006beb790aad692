import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from drill_utils import assess, load_case
from drill_utils.solvers.study import (
    ABLATIONS,
    ALGORITHMS,
    OE,
    _each,
    _holm,
    compare_algorithms,
)
from drill_utils.views.steps.comparison import algorithm_table, algorithm_verdict
from tests.support.cases import DATA, ROOT

EFFORT = {"seeds": 2, "population": 8, "generations": 4}


@pytest.fixture(scope="module")
def study():
    return compare_algorithms(assess(load_case(DATA / "2023")), workers=1, **EFFORT)


def test_holm_correction():
    np.testing.assert_allclose(
        _holm(np.array([0.01, 0.04, 0.03, 0.005])), [0.03, 0.06, 0.06, 0.02]
    )


def test_a_script_with_no_main_guard_gets_the_same_study_on_two_processes(
    study, tmp_path
):
    (tmp_path / "script.py").write_text(
        f"""import pathlib, pickle, sys
sys.path.insert(0, {str(ROOT)!r})
from drill_utils import assess, load_case, views
print("started")
case = assess(load_case({str(DATA / "2023")!r}))
runs = views.compare_algorithms(case, workers=2, **{EFFORT}).runs
pathlib.Path("runs").write_bytes(pickle.dumps(runs))""",
        encoding="utf-8",
    )
    done = subprocess.run(
        [sys.executable, "script.py"],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr
    shared = pickle.loads((tmp_path / "runs").read_bytes())
    assert len(study.runs) == 2 * (2 * len(ALGORITHMS) + len(ABLATIONS))
    for one, other in zip(study.runs, shared, strict=True):
        assert (one.label, one.helped) == (other.label, other.helped)
        assert one.evaluations == other.evaluations
        np.testing.assert_array_equal(np.vstack(one.history), np.vstack(other.history))


def test_a_worker_that_is_killed_gives_an_error():
    with pytest.raises(RuntimeError, match="workers=1"):
        list(_each(os._exit, [(1,), (1,)], workers=2))


def test_rivals_that_scored_nothing_are_not_ranked(study):
    def with_only(winners):
        runs = [
            run._replace(history=[study.truth[: 99 if run.label in winners else 0]])
            for run in study.runs
        ]
        return replace(study, runs=runs)

    words = repr(algorithm_table(with_only([OE]), helped=False))
    assert f"Only {OE} scored above 0.\nNot ranked" in words
    assert ("From best to worst" in words, "Pairs that" in words) == (False, False)
    assert "All the others scored 0" in repr(algorithm_verdict(with_only([OE])))
    assert "none can be ranked" in repr(algorithm_verdict(with_only([])))
    assert "are level" in repr(algorithm_table(with_only(ALGORITHMS), helped=False))
