"""How many cores to work on. Results never depend on it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from drill_utils.errors import InputError

JOBS_VARIABLE = "DRILL_JOBS"


def jobs() -> int:
    """Return the cores that `--jobs` asked for, or else all that may be used."""
    asked = os.environ.get(JOBS_VARIABLE, "").strip()
    if not asked:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not asked.isdecimal() or int(asked) < 1:
        raise InputError(
            f"{JOBS_VARIABLE}={asked}: is not a number of cores. "
            "Give a whole number, 1 or more."
        )
    return int(asked)


@contextmanager
def using(cores: int | None) -> Iterator[None]:
    """Make `jobs` give this number, here and in child processes. None leaves it."""
    usual = os.environ.get(JOBS_VARIABLE, "")
    os.environ[JOBS_VARIABLE] = str(cores or usual)
    try:
        yield
    finally:
        os.environ[JOBS_VARIABLE] = usual
