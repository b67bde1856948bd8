"""A problem restated in units that suit a solver's absolute tolerances.

Every unit is a power of two, so no digit is lost. Integer columns keep theirs, and an item's balances keep
their coefficients of 1 and -1. Numbers that no unit can bring into range are given up in favour of the plan:
the restated problem has every plan of the original, and its own plans must be checked against that.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.arrays import Floats, Ints, marked
from pdpdsl.solve.links import with_forced, with_own_links
from pdpdsl.solve.magnitudes import Magnitudes, bits, extremes, magnitudes, ranges
from pdpdsl.solve.problem import Clashing, Problem

_TYPICAL = 10  # bits of a typical amount in its new unit
_FAR = 2.0**40  # a limit beyond this is taken for none
_NEGLIGIBLE, _PROHIBITIVE = 2.0**-33, 2.0**24  # coefficients
_SAFE = 2.0**-17, 2.0**27  # a solver's proof needs no second opinion where all numbers lie between these


class Units(Enum):
    """In the order in which they are tried."""

    OF_REQUIREMENTS = auto()
    OF_LIMITS = auto()  # for a plan that goes to a limit far above anything required
    NO_LARGER = auto()  # so that no tolerance is looser than in the original


@dataclass(frozen=True, eq=False)
class Scaled:
    problem: Problem
    units: Floats  # for each column: a plan times these is a plan in the original's numbers
    amounts: Floats  # for each column, about the most that it will be, in its new unit
    lost_limits: bool
    clashing: Clashing | None  # what is still too far apart


def scaled(problem: Problem, reach: Floats | None = None, choice: Units = Units.OF_REQUIREMENTS) -> Scaled:
    """`reach` has upper bounds that some best plan keeps to, for the first columns."""
    height, width = problem.matrix.shape
    known = np.zeros(0) if reach is None else reach
    reach = np.minimum(problem.upper, np.pad(known, (0, width - len(known)), constant_values=np.inf))
    problem = with_own_links(with_forced(problem), reach)
    sizes = magnitudes(problem, reach, choice is Units.OF_LIMITS)
    column_bits = _column_bits(problem, sizes)
    if choice is Units.NO_LARGER:
        column_bits = np.minimum(column_bits, 0)
    entries = problem.matrix.tocoo()
    rows, columns = entries.row, entries.col
    units, row_units = np.exp2(column_bits), np.exp2(_row_bits(problem, rows, columns, column_bits))
    values = entries.data * units[columns] / row_units[rows]
    amounts = np.where(problem.integer, np.minimum(reach, 2**_TYPICAL), np.exp2(sizes.high) / units)

    sides = [problem.lower / units, problem.upper / units]
    sides += [problem.row_lower / row_units, problem.row_upper / row_units]
    far = _FAR if choice is Units.OF_REQUIREMENTS else np.inf
    lower, row_lower = (np.where(side < -far, -np.inf, side) for side in sides[::2])
    upper, row_upper = (np.where(side > far, np.inf, side) for side in sides[1::2])
    limits = lower, upper, row_lower, row_upper
    lost_limits = not all(map(np.array_equal, sides, limits))

    is_real = ~problem.integer[columns]
    presses = np.where(values > 0, row_lower[rows] == -np.inf, row_upper[rows] == np.inf)
    presses &= is_real & (lower[columns] == 0)  # a smaller coefficient there only loosens the row
    values = np.where(presses, values.clip(-_PROHIBITIVE, _PROHIBITIVE), values)
    has_room = np.where(values > 0, row_upper[rows], row_lower[rows]) != 0  # a closed route has none
    kept = ~(presses & has_room & (np.abs(values) < _NEGLIGIBLE))
    restated = replace(
        problem,
        matrix=csr_array((values[kept], (rows[kept], columns[kept])), shape=entries.shape),
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        cost=problem.cost * units,
    )
    return Scaled(restated, units, np.maximum(amounts, 1), lost_limits, _clashing(restated, height))


def _column_bits(problem: Problem, sizes: Magnitudes) -> Floats:
    low, high = sizes.low, sizes.high
    # Where a family's amounts lie far apart, the small ones must stay well above the tolerance.
    wanted = np.maximum((low + high) / 2 - _TYPICAL, np.minimum(high - 20, np.maximum(low + 7, high - 30)))
    stays = problem.integer | ((low >= -4) & (high <= 17))
    if stays.all():
        return np.zeros(len(stays))
    # Families of about one size share a unit, so that a row that adds them up keeps its coefficients.
    usual = np.round(np.median(wanted[~stays]))
    return np.where(stays, 0, usual + 6 * np.round((wanted - usual) / 6))


def _row_bits(problem: Problem, rows: Ints, columns: Ints, column_bits: Floats) -> Floats:
    count, is_real = len(problem.row_lower), ~problem.integer[columns]
    rates = bits(problem.matrix.data)
    terms = rates + column_bits[columns]
    least, most = ranges(rows[is_real], terms[is_real], count)
    least_lump, most_lump = ranges(rows[~is_real], terms[~is_real], count)
    sides = np.fmin(bits(problem.row_lower), bits(problem.row_upper))
    level = np.where(np.isnan(sides), most_lump, sides) - _TYPICAL
    wanted = np.where(np.isnan(level), (least + most) / 2, np.clip(level, least, most))
    is_own = (problem.row_lower == problem.row_upper)[rows] & is_real & (rates == 0)
    wanted[rows[is_own]] = column_bits[columns[is_own]]
    wanted = np.where(np.isnan(wanted), np.fmax(least_lump, most_lump - 20), wanted)
    stays = ~marked(rows[column_bits[columns] != 0], count) & (np.abs(wanted) <= 7)
    return np.where(stays, 0, np.nan_to_num(np.round(wanted)))


def _clashing(problem: Problem, height: int) -> Clashing | None:
    """The number that is furthest from the safe range, among the coefficients and what is required."""
    matrix = problem.matrix[:height]
    required = np.maximum(problem.row_lower, -problem.row_upper).clip(min=0)[:height]
    least = np.maximum(problem.lower, -problem.upper).clip(min=0)
    numbers = np.concatenate([matrix.data, required, least])
    smallest, largest = extremes(numbers)
    if smallest >= _SAFE[0] and largest <= _SAFE[1]:
        return None
    worst = smallest if _SAFE[0] / smallest > largest / _SAFE[1] else largest
    place = int(np.argmax(np.abs(numbers) == worst))
    if place < matrix.nnz:
        return Clashing(rows=(int(np.searchsorted(matrix.indptr, place, side="right")) - 1,))
    rows, columns = [], []
    for end in (np.abs(numbers[matrix.nnz :]) == size for size in extremes(numbers[matrix.nnz :])):
        rows += np.flatnonzero(end[:height])[:1].tolist()
        columns += np.flatnonzero(end[height:])[:1].tolist()
    return Clashing(rows=tuple(rows), bounds=tuple(columns))
