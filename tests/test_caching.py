import gc
import pickle
import weakref
from dataclasses import dataclass, replace

from drill_utils.caching import once_each, remembered


@dataclass(frozen=True, eq=False)
class Owner:
    number: int


@once_each
def listed(owner):
    return [owner]


def test_each_owner_and_key_has_one_result_and_a_changed_copy_has_its_own():
    owner = Owner(1)
    assert listed(owner) is listed(owner)
    assert listed(replace(owner, number=2))[0].number == 2
    assert remembered(owner, "a", list) is remembered(owner, "a", list)
    assert remembered(owner, "a", list) is not remembered(owner, "b", list)


def test_an_owner_can_still_be_pickled():
    owner = Owner(1)
    listed(owner)
    assert listed(pickle.loads(pickle.dumps(owner)))[0].number == 1


def test_a_result_that_holds_its_owner_does_not_keep_it_alive():
    reference = weakref.ref(listed(Owner(1))[0])
    gc.collect()
    assert reference() is None
