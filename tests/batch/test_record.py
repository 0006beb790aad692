import hashlib
import json
import shutil
from pathlib import Path

import pytest

from tests.support.commands import contents

RECORD = Path("runs/X/run.json")


def test_the_record_holds_the_hash_of_each_file_read_and_written(run, case):
    run(case, "--set", "wells=2")
    record = json.loads(RECORD.read_bytes())

    def hashes(folder):
        files = contents(folder).items()
        return {name: hashlib.sha256(data).hexdigest() for name, data in files}

    assert (record["format_version"], record["plan"]["wells"], record["seed"]) == (
        1,
        2,
        0,
    )
    assert record["inputs"] == hashes(case)
    assert record["written"] == {
        name: digest
        for name, digest in hashes(RECORD.parent).items()
        if name != "run.json"
    }


@pytest.mark.parametrize("loss", ["the case", "the copy", "a table added to the copy"])
def test_a_repeat_uses_whichever_input_is_unchanged(run, case, loss):
    run(case, "--set", "wells=2")
    copy = RECORD.parent / "inputs/X"
    if loss.startswith("the"):
        shutil.rmtree(case if loss == "the case" else copy)
    else:
        (copy / "outcomes.csv").write_text("project\nP1\n", encoding="utf-8")
    assert run(RECORD, "--out", "again")[0] == 0
    assert (
        Path("again/X/report.html").read_bytes()
        == (RECORD.parent / "report.html").read_bytes()
    )
    assert not Path("again/X/inputs/X/outcomes.csv").exists()


def test_a_record_that_cannot_be_repeated_says_why(run, case):
    run(case)
    record = json.loads(RECORD.read_bytes())
    for folder in (case, RECORD.parent / "inputs/X"):
        (folder / "plan.toml").write_text("wells = 3", encoding="utf-8")
    for change, words in (
        ({}, "changed or gone"),
        ({"format_version": 2}, "later release"),
        ({"only": 3}, "damaged"),
    ):
        RECORD.write_text(json.dumps(record | change), encoding="utf-8")
        status, _, err = run(RECORD, "--out", "again")
        assert (status, words in err) == (2, True)
