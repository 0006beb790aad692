"""Every view of the first release keeps its arguments. `released/` was written by that release: never edit it."""

import inspect
import json
from pathlib import Path

import pytest

from drill_utils import views

RELEASED = json.loads((Path(__file__).parent / "released/views.json").read_text(encoding="utf-8"))


def test_all_48_names_are_still_exported():
    assert len(RELEASED) == 48
    assert set(RELEASED) <= set(views.__all__)


@pytest.mark.parametrize("name", RELEASED)
def test_a_view_keeps_its_arguments_and_needs_no_new_one(name):
    now = list(inspect.signature(getattr(views, name)).parameters.values())
    for then, (argument, kind, default) in zip(now, RELEASED[name], strict=False):
        assert (then.name, then.kind.name) == (argument, kind)
        assert default is None or repr(then.default) == default
    assert len(now) >= len(RELEASED[name])
    assert all(added.default is not added.empty for added in now[len(RELEASED[name]) :])
