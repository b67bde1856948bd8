"""How large the amounts in a problem are, judged from its matrix alone.

Columns that meet in an equation with the coefficients 1 and -1 are counted in one unit, as the purchases,
stocks and shipments of one item are. They are a family. A family's size comes from what is required of it,
or else from the recipes that tie it to another, from its limits, from its costs, or at last from its big Ms.
Sizes are logarithms to base 2.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.solver.core.problem import Problem

WIDEST_COSTS = 2.0**27  # the ratio of costs that one solve tells apart with digits to spare
_SMALL, _LARGE_RATE, _LARGE_AMOUNT, _LARGE_LIMIT = 2.0**-10, 2.0**17, 2.0**24, 2.0**30
_RESIDUE = 40  # a number so many bits below its family's largest is a rounding error in the data
_ALIKE = 10  # bits between the coefficients of a row that counts amounts, rather than money
_LEEWAY = -10  # bits
_LONGEST_RECIPE = 50
_PIECE = 65_536


def is_ordinary(problem: Problem) -> bool:
    """Whether a solver's absolute tolerances suit the numbers as they are. It copies no large array."""
    cheapest, dearest = extremes(problem.cost)
    if dearest and not (cheapest >= _SMALL and 2**-4 <= dearest <= min(WIDEST_COSTS * cheapest, 2**30)):
        return False
    return abs(problem.offset) <= 2**30 and has_ordinary_amounts(problem)


def has_ordinary_amounts(problem: Problem) -> bool:
    matrix = problem.matrix
    for numbers in (matrix.data, problem.lower, problem.upper, problem.row_lower, problem.row_upper):
        smallest, largest = extremes(numbers)
        if smallest < _SMALL or largest > _LARGE_LIMIT:
            return False
        if numbers is matrix.data and largest > _LARGE_RATE:  # only a big M or a lump sum may be so large
            for start in range(0, matrix.nnz, _PIECE):
                piece = slice(start, start + _PIECE)
                if not problem.integer[matrix.indices[piece][np.abs(numbers[piece]) > _LARGE_RATE]].all():
                    return False
    required = (
        *(lower.max(initial=0) for lower in (problem.lower, problem.row_lower)),
        *(-upper.min(initial=0) for upper in (problem.upper, problem.row_upper)),
    )
    return bool(max(required) <= _LARGE_AMOUNT)


def extremes(numbers: Floats) -> tuple[float, float]:
    """The least and the greatest size among those that are neither 0 nor infinite. Without any, inf and 0."""
    smallest, largest = np.inf, 0.0
    for start in range(0, len(numbers), _PIECE):
        sizes = np.abs(numbers[start : start + _PIECE])
        sizes = sizes[(sizes > 0) & (sizes < np.inf)]
        smallest, largest = sizes.min(initial=smallest), sizes.max(initial=largest)
    return float(smallest), float(largest)


def bits(numbers: Floats) -> Floats:
    """The logarithm of each size, and nan for 0 and inf, which have none."""
    sizes = np.abs(numbers)
    return np.log2(np.where((sizes > 0) & (sizes < np.inf), sizes, np.nan))


def ranges(groups: Ints, values: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and the greatest value of each group, leaving out nan. For an empty group, nan."""
    least, most = np.full((2, count), np.nan)
    np.fmin.at(least, groups, values)
    np.fmax.at(most, groups, values)
    return least, most


@dataclass(frozen=True, eq=False)
class Magnitudes:
    """For each column, the smallest and the largest amount that matters in its family."""

    low: Floats
    high: Floats


def magnitudes(problem: Problem, reach: Floats, limits_bind: bool) -> Magnitudes:
    """A large limit mostly stands for none, and says nothing of the amounts unless `limits_bind`."""
    entries = problem.matrix.tocoo()
    real = ~problem.integer[entries.col] & (entries.data != 0)
    rows, columns, rates = entries.row[real], entries.col[real], bits(entries.data[real])
    is_two_way = has_both_signs(rows, entries.data[real], len(problem.row_lower))
    is_equation = (problem.row_lower == problem.row_upper) | (is_two_way & _is_held_both_ways(problem))
    count, of_column, of_row = families(problem, rows, columns, is_equation[rows] & (rates == 0))
    family = of_column[columns]

    # A row's level is its right side, or else the lot size that stands in for one. A big M may be anything.
    lumps = ranges(entries.row[~real], bits(entries.data[~real]), len(of_row))[1]
    sides = np.fmax(bits(problem.row_lower), bits(problem.row_upper))
    asks = (problem.row_lower > 0) | (problem.row_upper < 0)
    # In `bought - sold <= 1e-9` the right side is leeway, and the amounts may be of any size.
    is_leeway = ~asks & ((is_two_way & (sides < _LEEWAY)) | (sides < lumps + _LEEWAY))
    leeway, sides = np.where(is_leeway, sides, np.nan), np.where(is_leeway, np.nan, sides)
    is_link = marked(entries.row[~real & (entries.data < 0) & (problem.upper <= 1)[entries.col]], len(of_row))
    is_link &= ((problem.row_upper == 0) | (is_leeway & (problem.row_lower == -np.inf))) & ~is_equation
    levels = np.where(np.isnan(sides) & ~is_link, lumps, sides)
    first, last = ranges(rows, family.astype(float), len(of_row))
    least_rate, most_rate = ranges(rows, rates, len(of_row))
    counts_one_family = ~is_equation & (first == last) & (most_rate - least_rate <= _ALIKE)
    plain = counts_one_family[rows]
    amounts = levels[rows] - most_rate[rows]

    owners = np.concatenate([of_column, of_column, of_row[is_equation], family[plain]])
    numbers = np.concatenate([bits(problem.lower), bits(problem.upper), levels[is_equation], amounts[plain]])
    is_required = np.concatenate([problem.lower > 0, problem.upper < 0, asks[is_equation], asks[rows[plain]]])
    high = ranges(owners, np.where(is_required | limits_bind, numbers, np.nan), count)[1]

    tied = is_equation[rows] & (of_row[rows] != family)
    recipes = _Ties(of_row[rows[tied]], family[tied], rates[tied])
    loose = ~is_equation[rows] & ~plain & ~is_link[rows]
    others = _Ties(of_row[rows[loose]], family[loose], rates[loose])
    high = recipes.spread(high)
    tightest = np.fmin(typical(owners, numbers, count), typical(of_column, bits(reach), count))
    high = recipes.spread(np.where(np.isnan(high), tightest, high))
    high[of_row] = np.where(np.isnan(high[of_row]) & ~is_equation, levels, high[of_row])
    high = recipes.spread(others.spread(high))
    prices = bits(problem.cost)
    sums = prices + np.where(problem.integer, 0, high[of_column])
    usual_sum = typical(np.zeros(len(sums), np.int64), sums, 1)[0]
    linked = is_link[rows]
    for guess in (
        usual_sum - typical(of_column, np.where(problem.integer, np.nan, prices), count),
        typical(family[linked], (lumps[rows] - rates)[linked], count),
        ranges(family, leeway[rows] - rates, count)[1],
    ):
        high = recipes.spread(np.where(np.isnan(high), guess, high))
    high = np.nan_to_num(high)

    # An item that is sold by the tonne may also go into another by the gram.
    owners, numbers = np.append(owners, recipes.rows), np.append(numbers, recipes.terms(high))
    high = np.fmax(high, ranges(recipes.rows, recipes.terms(high), count)[1])
    low = ranges(owners, np.where(numbers > high[owners] - _RESIDUE, numbers, np.nan), count)[0]
    return Magnitudes(np.fmin(low, high)[of_column], high[of_column])


def has_both_signs(rows: Ints, values: Floats, count: int) -> Bools:
    return marked(rows[values > 0], count) & marked(rows[values < 0], count)


def _is_held_both_ways(problem: Problem) -> Bools:
    """A row with two limits, or one of two rows that have the same terms and a limit each."""
    # Rows with the same terms, or the opposite ones, have the same value at a random point.
    point = np.random.default_rng(0).uniform(1, 2, problem.matrix.shape[1])
    values = problem.matrix.sorted_indices() @ point
    sizes, twins = np.unique(np.abs(values), return_inverse=True)
    has_lower, has_upper = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)
    floors, ceilings = np.where(values > 0, [has_lower, has_upper], [has_upper, has_lower])
    return (marked(twins[floors], len(sizes)) & marked(twins[ceilings], len(sizes)))[twins]


def families(problem: Problem, rows: Ints, columns: Ints, joins: Bools) -> tuple[int, Ints, Ints]:
    """Their number, and that of each column and of each row."""
    from scipy.sparse.csgraph import connected_components  # an ordinary problem need not wait for it

    height, width = problem.matrix.shape
    ends = (columns[joins], rows[joins].astype(np.int64) + width)
    graph = coo_array((np.ones(len(ends[0]), dtype=bool), ends), shape=(width + height, width + height))
    count, labels = connected_components(graph, directed=False)
    return count, labels[:width], labels[width:]


def typical(groups: Ints, values: Floats, count: int) -> Floats:
    """The lower median of each group, which a few limits that stand for none do not move."""
    known = ~np.isnan(values)
    groups, values = groups[known], values[known]
    sizes = np.bincount(groups, minlength=count)
    middles = np.cumsum(sizes) - sizes + (sizes - 1) // 2
    typical = np.full(count, np.nan)
    typical[sizes > 0] = values[np.lexsort((values, groups))][middles[sizes > 0]]
    return typical


@dataclass(frozen=True, eq=False)
class _Ties:
    """Entries whose row is of one family, and whose column is of another."""

    rows: Ints
    columns: Ints
    rates: Floats

    def terms(self, sizes: Floats) -> Floats:
        return sizes[self.columns] + self.rates

    def spread(self, sizes: Floats) -> Floats:
        """A family without a size takes that of the terms in its rows, or else that of a row it is in."""
        for _ in range(_LONGEST_RECIPE):
            unknown = np.isnan(sizes)
            found = ranges(self.rows, self.terms(sizes), len(sizes))[1]
            if np.isnan(found[unknown]).all():
                found = ranges(self.columns, sizes[self.rows] - self.rates, len(sizes))[0]
            if np.isnan(found[unknown]).all():
                break
            sizes = np.where(unknown, found, sizes)
        return sizes
