"""What a spreadsheet leaves of 0, such as a demand of 1e-13 beside demands of 40, is read as 0.

A number is no residue merely because it is small: the item may be counted in huge units. It must also be
dwarfed by all other amounts of its item, and something in the problem must call for large amounts.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, marked
from pdpdsl.solver.core.magnitudes import (
    bits,
    extremes,
    families,
    has_both_signs,
    magnitudes,
    ranges,
    typical,
)
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.verify import RESIDUE

_DWARFED = 20  # bits below the least amount that matters
_STRICTER = 13  # bits more, beside the amounts of another item
_UNLIKE = 17  # bits between the rates of a row that can turn an ordinary amount into a tiny one
_NO_MONEY = -20  # bits


def without_residue(problem: Problem) -> Problem:
    """In its limits and its big Ms. The problem itself, if it has none."""
    matrix = problem.matrix
    limits = problem.lower, problem.upper, problem.row_lower, problem.row_upper
    if min(extremes(numbers)[0] for numbers in (matrix.data, *limits)) > RESIDUE:
        return problem
    height, width = matrix.shape
    rows, columns = matrix.tocoo().coords
    bare = _cleared(problem, np.ones(width, dtype=bool), np.ones(height, dtype=bool))
    least = _least_amounts(problem, bare)
    # A whole number stands for a lot of goods, and only counts in a row that has no others.
    is_real = ~problem.integer[columns]
    counts = (is_real | ~marked(rows[is_real], height)[rows]) & (matrix.data != 0)
    least_term = ranges(rows[counts], (bits(bare.matrix.data) + least[columns])[counts], height)[0]
    least_term[np.isnan(least_term)] = least.min(initial=0)  # such as a least load where nothing can flow
    lumps = ranges(rows, bits(matrix.data - bare.matrix.data), height)[1]
    of_rows = np.fmax(lumps, _largest_speck(problem.row_lower, problem.row_upper))
    of_columns = _largest_speck(problem.lower, problem.upper)
    in_columns, in_rows = of_columns <= least - _DWARFED, of_rows <= least_term - _DWARFED
    if not (in_columns.any() or in_rows.any()):
        return problem
    cleared = _cleared(problem, in_columns, in_rows)
    matrix = cleared.matrix.copy()
    matrix.eliminate_zeros()
    return replace(cleared, matrix=matrix)


def _is_speck(numbers: Floats) -> Bools:
    return np.asarray((numbers != 0) & (np.abs(numbers) <= RESIDUE))


def _largest_speck(lower: Floats, upper: Floats) -> Floats:
    return np.fmax(*(bits(np.where(_is_speck(side), side, 0)) for side in (lower, upper)))


def _cleared(problem: Problem, in_columns: Bools, in_rows: Bools) -> Problem:
    def zeroed(numbers: Floats, where: Bools) -> Floats:
        return np.where(where & _is_speck(numbers), 0.0, numbers)

    matrix = problem.matrix
    values = zeroed(matrix.data, problem.binary[matrix.indices] & np.repeat(in_rows, np.diff(matrix.indptr)))
    return replace(
        problem,
        matrix=csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape),
        row_lower=zeroed(problem.row_lower, in_rows),
        row_upper=zeroed(problem.row_upper, in_rows),
        lower=zeroed(problem.lower, in_columns),
        upper=zeroed(problem.upper, in_columns),
    )


def _least_amounts(problem: Problem, bare: Problem) -> Floats:
    """For each column, in bits, from the problem `bare` of specks. -inf where specks may be amounts."""
    entries = bare.matrix.tocoo()
    height, width = entries.shape
    is_real = ~bare.integer[entries.col] & (entries.data != 0)
    rows, columns, values = entries.row[is_real], entries.col[is_real], entries.data[is_real]
    converts = has_both_signs(rows, values, height) | (bare.row_lower == bare.row_upper)
    count, of_column, _ = families(bare, rows, columns, converts[rows])

    def anywhere(in_columns: Bools, in_rows: Bools) -> Bools:
        """In what the column can be moved to, made into or made of."""
        return marked(of_column[in_columns | marked(columns[in_rows[rows]], width)], count)[of_column]

    has_lump = marked(entries.row[~is_real & (entries.data != 0)], height)
    asks = (bare.row_lower > 0) | (bare.row_upper < 0)
    is_required = anywhere((bare.lower > 0) | (bare.upper < 0), asks)
    is_limited = anywhere(
        ~np.isnan(np.fmax(bits(bare.lower), bits(bare.upper))),
        ~np.isnan(np.fmax(bits(bare.row_lower), bits(bare.row_upper))) | has_lump,
    )
    is_narrow = ~converts & (_is_speck(problem.row_lower) | _is_speck(problem.row_upper))
    gain = bare.cost if bare.maximize else -bare.cost
    gains = ((gain > 0) & (bare.upper > 0)) | ((gain < 0) & (bare.lower < 0))
    is_wanted = anywhere(gains & ~marked(columns[is_narrow[rows]], width), np.zeros(height, dtype=bool))

    least_rate, most_rate = ranges(rows, bits(values), height)
    prices = typical(of_column, bits(bare.cost), count)[of_column]
    may_be_tiny = anywhere(prices + np.log2(RESIDUE) > _NO_MONEY, most_rate - least_rate > _UNLIKE)
    is_called_for = (is_required | (is_wanted & is_limited)) & ~may_be_tiny & ~bare.integer
    sizes = magnitudes(bare, bare.upper, False)
    # An item that is idle but for its specks is judged by the busiest one, and more strictly.
    idle = np.minimum(sizes.low, sizes.high.max(where=is_called_for, initial=-np.inf) - _STRICTER)
    return np.select([bare.integer, may_be_tiny, is_called_for], [0.0, -np.inf, sizes.low], idle)
