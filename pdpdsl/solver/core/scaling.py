"""A problem restated in units that suit a solver's absolute tolerances.

Every unit is a power of two, so no digit is lost. Integer columns keep theirs, and an item's balances keep
their coefficients of 1 and -1. Numbers that no unit can bring into range are given up in favour of the plan:
the restated problem has every plan of the original, and its own plans must be checked against that.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, marked
from pdpdsl.solver.core.links import with_forced, with_own_links
from pdpdsl.solver.core.magnitudes import Magnitudes, bits, extremes, has_ordinary_amounts, magnitudes, ranges
from pdpdsl.solver.core.problem import Problem, ScalingFault
from pdpdsl.solver.core.reshape import only_rows
from pdpdsl.solver.core.residue import without_residue

_TYPICAL = 10  # bits of a typical amount in its new unit
_FAR = 2.0**40  # a limit beyond this is taken for none
_NEGLIGIBLE, _UNSEEN, _PROHIBITIVE = 2.0**-33, 1e-9, 2.0**24  # coefficients
_SAFE = 2.0**-17, 2.0**27  # a solver's proof needs no second opinion where all numbers lie between these


class Units(Enum):
    OF_REQUIREMENTS = auto()
    OF_LIMITS = auto()  # for a plan that goes to a limit far above anything required
    NO_LARGER = auto()  # so that no tolerance is looser than in the original
    AS_GIVEN = auto()  # where the amounts may have been misjudged


@dataclass(frozen=True, eq=False)
class Scaled:
    problem: Problem
    units: Floats  # for each column: a plan times these is a plan in the original's numbers
    amounts: Floats  # for each column, about the most that it will be, in its new unit
    lost_limits: bool = False
    clashing: ScalingFault | None = None  # what is still too far apart
    proves: bool = True  # not if the solver would overlook a term that can matter

    @property
    def is_wild(self) -> bool:
        """Whether its coefficients are so far from 1 that they are likelier to spoil a proof than not."""
        smallest, largest = extremes(self.problem.matrix.data)
        return smallest < _UNSEEN or largest > _FAR


@dataclass(frozen=True, eq=False)
class Rescaling:
    """The new unit of each column and of each row, in the old ones."""

    columns: Floats
    rows: Floats

    @staticmethod
    def none(problem: Problem) -> "Rescaling":
        return Rescaling(np.ones(len(problem.cost)), np.ones(len(problem.row_lower)))

    @property
    def inverse(self) -> "Rescaling":
        return Rescaling(1 / self.columns, 1 / self.rows)

    def of(self, problem: Problem) -> Problem:
        """Exactly the same problem."""
        if (self.columns == 1).all() and (self.rows == 1).all():
            return problem
        matrix = problem.matrix
        values = matrix.data * self.columns[matrix.indices] / np.repeat(self.rows, np.diff(matrix.indptr))
        return replace(
            problem,
            matrix=csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape),
            row_lower=problem.row_lower / self.rows,
            row_upper=problem.row_upper / self.rows,
            lower=problem.lower / self.columns,
            upper=problem.upper / self.columns,
            cost=problem.cost * self.columns,
        )


def rescaling(problem: Problem) -> Rescaling:
    """For work that must see every row and limit as it is. Ordinary amounts keep their units."""
    if has_ordinary_amounts(problem := without_residue(problem)):
        return Rescaling.none(problem)
    return _rescaling(problem, _column_bits(problem, magnitudes(problem, problem.upper, False)))


def scaled(problem: Problem, reach: Floats | None = None, choice: Units = Units.OF_REQUIREMENTS) -> Scaled:
    """`reach` has upper bounds that some best plan keeps to."""
    height = len(problem.row_lower)
    reach = problem.upper if reach is None else np.minimum(problem.upper, reach)
    problem = with_own_links(with_forced(_with_bounds_of_lone_terms(problem)), reach)
    sizes = magnitudes(problem, reach, choice is Units.OF_LIMITS)
    column_bits = _column_bits(problem, sizes)
    units = _rescaling(problem, np.minimum(column_bits, 0) if choice is Units.NO_LARGER else column_bits)
    if choice is Units.AS_GIVEN:
        units = Rescaling.none(problem)
    exact = units.of(problem)
    near = _without_far_limits(exact) if choice is Units.OF_REQUIREMENTS else exact
    restated = _without_far_rates(near)
    amounts = np.where(problem.integer, np.minimum(reach, 2**_TYPICAL), np.exp2(sizes.high) / units.columns)
    clashing = _clashing(restated, height)
    proves = clashing is None or not _has_unseen_help(restated)
    return Scaled(restated, units.columns, amounts.clip(min=1), near is not exact, clashing, proves)


def safe_part(problem: Problem) -> Problem:
    """Without the rows and the requirements whose numbers are unsafe. It has every plan of the whole."""

    def is_unsafe(numbers: Floats) -> Bools:
        return (numbers > 0) & ((numbers < _SAFE[0]) | (numbers > _SAFE[1]))

    entries = problem.matrix.tocoo()
    dropped = marked(entries.row[is_unsafe(np.abs(entries.data))], entries.shape[0])
    dropped |= is_unsafe(problem.row_lower) | is_unsafe(-problem.row_upper)
    return replace(
        only_rows(problem, ~dropped),
        lower=np.where(is_unsafe(problem.lower), 0, problem.lower),
        upper=np.where(is_unsafe(-problem.upper), 0, problem.upper),
    )


def _has_unseen_help(problem: Problem) -> bool:
    """Such as `x` in `y + 1e-13 * x >= 1`, where no bound or balance keeps it too small to count."""
    entries = problem.matrix.tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    is_unseen = (values != 0) & (np.abs(values) < _UNSEEN)
    is_held = marked(columns[(problem.row_lower == problem.row_upper)[rows] & ~is_unseen], entries.shape[1])
    is_unseen &= ~is_held[columns]
    rows, columns, values = rows[is_unseen], columns[is_unseen], values[is_unseen]
    ends = values * np.array([problem.lower[columns], problem.upper[columns]])
    lifts = (ends.max(axis=0) > _UNSEEN) & np.isfinite(problem.row_lower[rows])
    return bool((lifts | ((ends.min(axis=0) < -_UNSEEN) & np.isfinite(problem.row_upper[rows]))).any())


def _with_bounds_of_lone_terms(problem: Problem) -> Problem:
    """With `sold <= 150` as a bound, a penalty on `150 - sold` can be seen never to be negative."""
    matrix, lower, upper = problem.matrix, problem.lower.copy(), problem.upper.copy()
    rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
    columns, signs = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
    is_plain = (np.abs(signs) == 1) & ~problem.integer[columns]
    ends = np.sort(
        signs[is_plain] * np.array([problem.row_lower, problem.row_upper])[:, rows[is_plain]], axis=0
    )
    np.maximum.at(lower, columns[is_plain], ends[0])
    np.minimum.at(upper, columns[is_plain], ends[1])
    crossed = lower > upper  # perhaps only by rounding, which a row forgives
    lower[crossed], upper[crossed] = problem.lower[crossed], problem.upper[crossed]
    return replace(problem, lower=lower, upper=upper)


def _without_far_limits(problem: Problem) -> Problem:
    limits = -problem.lower, problem.upper, -problem.row_lower, problem.row_upper
    if not any(((side > _FAR) & (side < np.inf)).any() for side in limits):
        return problem
    lower, upper, row_lower, row_upper = (np.where(side > _FAR, np.inf, side) for side in limits)
    return replace(problem, lower=-lower, upper=upper, row_lower=-row_lower, row_upper=row_upper)


def _without_far_rates(problem: Problem) -> Problem:
    """Only where a smaller coefficient loosens its row."""
    entries = problem.matrix.tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    lower, upper = problem.row_lower[rows], problem.row_upper[rows]
    presses = np.where(values > 0, lower == -np.inf, upper == np.inf)
    presses &= ~problem.integer[columns] & (problem.lower[columns] == 0)
    has_room = np.where(values > 0, upper, lower) != 0  # a closed route has none
    kept = ~(presses & has_room & (np.abs(values) < _NEGLIGIBLE))
    values = np.where(presses, values.clip(-_PROHIBITIVE, _PROHIBITIVE), values)
    return replace(problem, matrix=csr_array((values[kept], (rows[kept], columns[kept])), entries.shape))


def _rescaling(problem: Problem, column_bits: Floats) -> Rescaling:
    return Rescaling(np.exp2(column_bits), np.exp2(_row_bits(problem, column_bits)))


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


def _row_bits(problem: Problem, column_bits: Floats) -> Floats:
    rows, columns = problem.matrix.tocoo().coords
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


def _clashing(problem: Problem, height: int) -> ScalingFault | None:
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
        return ScalingFault(rows=(int(np.searchsorted(matrix.indptr, place, side="right")) - 1,))
    rows, columns = [], []
    for end in (np.abs(numbers[matrix.nnz :]) == size for size in extremes(numbers[matrix.nnz :])):
        rows += np.flatnonzero(end[:height])[:1].tolist()
        columns += np.flatnonzero(end[height:])[:1].tolist()
    return ScalingFault(rows=tuple(rows), bounds=tuple(columns))
