"""The pinned figures that a corrected formula changes. All others stand as released.

Up to release `7a77aab`, a price, a size or a record scaled the whole NPV, and so
refunded part of the well. Each `*_corrected.json` holds just the answers that differ
when that release is run with one change: `k × (npv + cost) − cost` for `k × npv`.
"""

import json
from pathlib import Path


def answers_of(release):
    """What a release's program returned, with the corrected figures in place."""
    here = Path(__file__).parent
    answers = json.loads((here / release / "answers.json").read_bytes())
    corrected = json.loads((here / f"{release}_corrected.json").read_bytes())
    for name, figures in corrected.items():
        is_table = isinstance(figures, dict)
        answers[name] = answers.get(name, {}) | figures if is_table else figures
    return answers
