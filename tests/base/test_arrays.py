"""The array idioms against Python's own lists."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pdpdsl.base.arrays import entries_of, find, in_order, matches, ranked

SMALL = st.integers(-1, 5)
KEYS = st.lists(SMALL, max_size=12) | st.lists(SMALL | st.integers(-(2**62), 2**62), max_size=12)
seeded = settings(derandomize=True, deadline=None)


def array(numbers):
    return np.array(numbers, np.int64)


def pairs(wanted, keys):
    return [(i, j) for i, one in enumerate(wanted) for j, key in enumerate(keys) if one == key]


@seeded
@given(KEYS)
def test_in_order_is_a_stable_sort(keys):
    ordered, places = in_order(array(keys))
    assert list(zip(ordered, places, strict=True)) == sorted((key, place) for place, key in enumerate(keys))


def test_in_order_widens_narrow_keys():
    assert in_order(np.array([2**31 - 1, 0, 7], np.int32))[0].tolist() == [0, 7, 2**31 - 1]


@seeded
@given(KEYS)
def test_ranked_gives_first_places_and_ranks(keys):
    different = sorted(set(keys))
    firsts, ranks = ranked(array(keys))
    assert firsts.tolist() == [keys.index(key) for key in different]
    assert ranks.tolist() == [different.index(key) for key in keys]


@seeded
@given(KEYS, st.data())
def test_find_gives_the_first_place(keys, data):
    wanted = data.draw(KEYS | st.permutations(keys))
    assert find(array(wanted), array(keys)).tolist() == [keys.index(w) if w in keys else -1 for w in wanted]


@seeded
@given(KEYS, KEYS)
def test_matches_gives_every_pair_and_their_number_first(wanted, keys):
    counts = []
    assert list(zip(*matches(array(wanted), array(keys), counts.append), strict=True)) == pairs(wanted, keys)
    assert counts == [len(pairs(wanted, keys))]


@pytest.mark.parametrize("groups", [[0, 1, 2], [2, 0, 1], [0, 0, 2], [0, 2], [1, 0, 2, 1]])
def test_entries_of_gives_every_pair(groups):
    wanted = [2, 0, 1, 2]
    assert list(zip(*entries_of(array(wanted), array(groups), 3), strict=True)) == pairs(wanted, groups)
