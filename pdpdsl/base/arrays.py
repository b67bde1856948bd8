"""Names for the array types, and the few array idioms that every layer uses."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def narrowed(positions: Ints) -> Ints:
    """The positions in 32 bits, to save memory. The limit on a model's size makes them fit."""
    return cast(Ints, positions.astype(np.int32, copy=False))


def paired(major: Ints, minor: Ints, count: int) -> Ints:
    """The key `major * count + minor`, always in 64 bits. `minor` is below `count`."""
    keys = major * np.int64(count)
    keys += minor
    return keys


def totals(groups: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values in each of `size` groups."""
    return np.bincount(groups, values, minlength=size).astype(np.float64, copy=False)


def marked(positions: Ints, size: int) -> Bools:
    mask = np.zeros(size, dtype=bool)
    mask[positions] = True
    return mask


def runs(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Spell out runs of consecutive numbers: for each number, its run and the number itself."""
    owners = np.repeat(np.arange(len(starts)), lengths)
    offsets = starts - (np.cumsum(lengths) - lengths)
    return owners, np.arange(len(owners)) + offsets[owners]


def in_order(keys: Ints) -> tuple[Ints, Ints]:
    """The keys sorted, and where each stood. Equal keys keep their order."""
    places = np.arange(len(keys))
    if (keys[1:] >= keys[:-1]).all():
        return keys, places
    bits = len(keys).bit_length()
    if max(int(keys.max()), -int(keys.min())).bit_length() + bits > 63:
        places = np.argsort(keys, kind="stable")
        return keys[places], places
    # Sorting numbers that carry their place in their last bits is several times faster than argsort.
    packed = np.left_shift(keys, bits, dtype=np.int64)
    packed |= places
    packed.sort()
    np.bitwise_and(packed, (1 << bits) - 1, out=places)
    packed >>= bits
    return packed, places


def run_starts(keys: Ints) -> Bools:
    """A mask of the keys that differ from the one before."""
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    return is_first


def ranked(keys: Ints) -> tuple[Ints, Ints]:
    """Where each different key first stands, smallest key first, and each key's rank among them."""
    ordered, order = in_order(keys)
    is_first = run_starts(ordered)
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.cumsum(is_first) - 1
    return order[is_first], ranks


def matches(wanted: Ints, keys: Ints, allow: Callable[[int], None]) -> tuple[Ints, Ints]:
    """Every pair (i, j) with `wanted[i] == keys[j]`, in the order of i and then of j.

    `allow` is told their number first, and may raise.
    """
    ordered, order = in_order(keys)
    starts = np.searchsorted(ordered, wanted, side="left")
    counts = np.searchsorted(ordered, wanted, side="right") - starts
    allow(int(counts.sum()))
    owners, positions = runs(starts, counts)
    return owners, order[positions]


def find(wanted: Ints, keys: Ints) -> Ints:
    """Where each wanted number first stands among the keys, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    if np.array_equal(wanted, keys) and (keys[1:] > keys[:-1]).all():
        return np.arange(len(keys))
    (ordered, order), (sought, asked_at) = in_order(keys), in_order(wanted)  # a search in order is quicker
    if np.array_equal(ordered, sought) and (ordered[1:] > ordered[:-1]).all():
        answers = order
    else:
        nearest = np.minimum(np.searchsorted(ordered, sought), len(keys) - 1)
        answers = np.where(ordered[nearest] == sought, order[nearest], -1)
    found = np.empty(len(wanted), np.int64)
    found[asked_at] = answers
    return found


def product(left: Floats, right: Floats | float) -> Floats:
    """An elementwise product in which 0 * inf is 0."""
    with np.errstate(invalid="ignore", over="ignore"):
        plain = left * right
    return np.where((left == 0) | (right == 0), 0.0, plain) if np.isnan(plain).any() else plain + 0.0


def entries_of(wanted: Ints, groups: Ints, size: int) -> tuple[Ints, Ints]:
    """`matches`, without a search, for numbers below `size`."""
    if len(groups) == size and (groups[1:] > groups[:-1]).all():  # one entry each, as is most common
        return np.arange(len(wanted)), wanted
    counts = np.bincount(groups, minlength=size)
    owners, positions = runs((np.cumsum(counts) - counts)[wanted], counts[wanted])
    return owners, in_order(groups)[1][positions]


def picked(numbers: Floats, positions: Ints) -> Floats:
    """`numbers[positions]`. A broadcast constant stays broadcast, and takes no memory."""
    if len(numbers) and numbers.strides == (0,):
        return np.broadcast_to(numbers[0], len(positions))
    return numbers[positions]


def grouped(groups: Ints) -> list[tuple[int, Ints]]:
    """Each number that occurs, with the positions where it does."""
    ordered, order = in_order(groups)
    parts = np.split(order, np.flatnonzero(np.diff(ordered)) + 1)
    return [(int(groups[part[0]]), part) for part in parts if len(part)]


def first_true(mask: Bools) -> int | None:
    return int(mask.argmax()) if mask.any() else None
