"""Keeping a result for as long as the object that it was worked out from.

The result is stored on that object, as `cached_property` does. So it may refer back to
its owner, which in a `WeakKeyDictionary` would keep both alive for good.
"""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import TypeVar

_Owner = TypeVar("_Owner")
_Result = TypeVar("_Result")


def remembered(owner: object, key: Hashable, make: Callable[[], _Result]) -> _Result:
    """Return `make()`, which is called only once for this owner and this key."""
    kept: dict[Hashable, _Result] = vars(owner).setdefault("_remembered", {})
    if key not in kept:
        kept[key] = make()
    return kept[key]


def once_each(function: Callable[[_Owner], _Result]) -> Callable[[_Owner], _Result]:
    """Make a function of one object do its work only once for each."""

    @wraps(function)
    def remembering(owner: _Owner) -> _Result:
        return remembered(owner, remembering, lambda: function(owner))

    return remembering
