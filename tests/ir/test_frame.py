"""A frame's joins and searches, against loops over tuples."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pdpdsl.base.diagnostics import Span
from pdpdsl.ir.indices import Frame, Index, Set

# Four indices over these have keys that fit a table, 32 bits, 64 bits, and not even those.
SETS = [Set("s", "set", ("label",) * size) for size in (2, 200, 2_000, 100_000)]


@st.composite
def two_lists(draw):
    members = draw(st.sampled_from(SETS))
    position = st.sampled_from([-1, 0, len(members) - 1])
    rows = st.lists(st.tuples(*[position] * 4), max_size=30)
    rows |= rows.map(lambda some: sorted(set(some)))
    first = draw(rows)
    return members, first, draw(rows | st.just(first))


def frame_of(rows, names, members):
    columns = np.array(rows, dtype=np.int64).reshape(-1, len(names)).T
    return Frame(tuple(Index(name, members) for name in names), tuple(columns), len(rows))


def rows_of(frame):
    return list(zip(*(column.tolist() for column in frame.columns), strict=True))


@given(two_lists())
def test_find_gives_the_first_equal_row(drawn):
    members, rows, wanted = drawn
    found = frame_of(rows, "abcd", members).find(frame_of(wanted, "abcd", members))
    assert found.tolist() == [rows.index(row) if row in rows else -1 for row in wanted]


@given(two_lists())
def test_distinct_sorts_the_rows_and_places_each(drawn):
    members, rows, _ = drawn
    different, places = frame_of(rows, "abcd", members).distinct()
    assert rows_of(different) == sorted(set(rows))
    assert rows_of(different.take(places)) == rows
    assert rows_of(frame_of(rows, "abcd", members).sorted_distinct()) == sorted(set(rows))


@given(two_lists(), st.integers(0, 4))
def test_joined_gives_every_pair_that_agrees(drawn, shared):
    members, mine, theirs = drawn
    other = frame_of(theirs, "abcd"[:shared] + "wxyz"[shared:], members)
    joined, left, right = frame_of(mine, "abcd", members).joined(other, Span("model.pdp"))
    pairs = [(i, j) for i, a in enumerate(mine) for j, b in enumerate(theirs) if a[:shared] == b[:shared]]
    assert list(zip(left.tolist(), right.tolist(), strict=True)) == pairs
    assert rows_of(joined) == [mine[i] + theirs[j][shared:] for i, j in pairs]
