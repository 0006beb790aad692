"""How many random cases a property test draws."""

import os

from hypothesis import settings


def random_cases(count):
    """Draw so many. A plain `make test` draws a third of them, but at least five."""
    if os.environ.get("DRILL_CASES") == "some":
        count = min(count, max(count // 3, 5))
    return settings(max_examples=count)
