"""Takes out the columns and rows that the rest decide."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, ranked, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import activity_range, only_rows
from pdpdsl.solver.reformulation.gates import find_capacity_rows, row_maxima
from pdpdsl.solver.reformulation.substitution import Reformulation, eliminated, shifted

_MOST_ROUNDS = 30
_MOST_OTHER_ROWS = 4  # a column in more would spread its formula too widely
_SLACK = 1e-9


def presolved(problem: Problem) -> Reformulation:
    """With chains of flows contracted into paths."""
    result = without_fixed(problem)
    for turn in range(_MOST_ROUNDS):
        rows, columns = _pivots(result.problem, turn)
        if not len(rows):
            break
        result = result.then(eliminated(result.problem, rows, columns))
        result = result.then(without_fixed(result.problem))
    result = result.then(without_fixed(_without_dominated(result.problem)))
    return replace(result, problem=without_implied_rows(result.problem))


def without_implied_rows(problem: Problem) -> Problem:
    problem = _in_ones(problem)
    problem = only_rows(problem, ~_repeated(problem))
    return only_rows(problem, ~_implied_capacities(problem))


def without_fixed(problem: Problem) -> Reformulation:
    """Without fixed columns, rows that cannot bind, and rows that are only a bound."""
    problem = _forced(problem)
    free = problem.lower != problem.upper
    result = shifted(problem, free, np.where(free, 0.0, problem.lower))
    return replace(result, problem=_binding(_bounded_by_singletons(_binding(result.problem))))


def _binding(problem: Problem) -> Problem:
    least, most = activity_range(problem.matrix, problem.lower, problem.upper)
    lower = np.where(least < problem.row_lower - _SLACK, problem.row_lower, -np.inf)
    upper = np.where(most > problem.row_upper + _SLACK, problem.row_upper, np.inf)
    binds, equal = np.isfinite(lower) | np.isfinite(upper), problem.row_lower == problem.row_upper
    lower[equal] = upper[equal] = problem.row_upper[equal]
    return only_rows(replace(problem, row_lower=lower, row_upper=upper), binds)


def _forced(problem: Problem) -> Problem:
    """Where amounts that cannot be negative add up to at most 0, each is 0."""
    upper = problem.upper.copy()
    positive, negative = problem.matrix.maximum(0), (-problem.matrix).maximum(0)
    unsigned = abs(problem.matrix) @ (problem.lower < 0).astype(float) == 0
    sides = [
        (positive[rows], negative[rows]) if above else (negative[rows], positive[rows])
        for above, side in ((True, problem.row_upper), (False, problem.row_lower))
        if len(rows := np.flatnonzero(unsigned & (side == 0)))
    ]
    while True:
        is_open = ((upper != 0) | (problem.lower != 0)).astype(float)
        pressed = sum((relief @ is_open == 0).astype(float) @ amounts for amounts, relief in sides)
        closing = (pressed > 0) & (upper > 0) & (problem.lower == 0)
        if not closing.any():
            return replace(problem, upper=upper)
        upper[closing] = 0


def singleton_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """The bounds, with the rows that hold one column alone."""
    single = np.diff(problem.matrix.indptr) == 1
    entries = problem.matrix.indptr[:-1][single]
    columns = problem.matrix.indices[entries]
    ends = np.array([problem.row_lower[single], problem.row_upper[single]]) / problem.matrix.data[entries]
    least, most, whole = ends.min(axis=0), ends.max(axis=0), problem.integer[columns]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, columns, np.where(whole, np.ceil(least - 1e-6), least))
    np.minimum.at(upper, columns, np.where(whole, np.floor(most + 1e-6), most))
    return lower, upper


def _bounded_by_singletons(problem: Problem) -> Problem:
    lower, upper = singleton_bounds(problem)
    crossed = lower > upper  # their rows stay, for the solver to judge
    return replace(
        problem,
        lower=np.where(crossed, problem.lower, lower + 0.0),
        upper=np.where(crossed, problem.upper, upper + 0.0),
    )


def _pivots(problem: Problem, turn: int) -> tuple[Ints, Ints]:
    """Equations that say `x = a sum of amounts`, with their x. No x stands in another of them."""
    height, width = problem.matrix.shape
    equations = np.flatnonzero(problem.row_lower == problem.row_upper)
    entries = problem.matrix[equations].tocoo()
    rows, columns = equations[entries.coords[0]], entries.coords[1]
    sides = 2 * rows + (entries.data > 0)
    length, spread = np.diff(problem.matrix.indptr), np.bincount(problem.matrix.indices, minlength=width)
    fits = (
        (np.bincount(sides, minlength=2 * height)[sides] == 1)
        & (problem.row_upper[rows] * entries.data >= 0)
        & ~problem.integer[columns]
        & ~marked(rows[problem.lower[columns] < 0], height)[rows]
        & ((length[rows] <= 2) | (spread[columns] <= 1 + _MOST_OTHER_ROWS))
    )
    candidates = np.flatnonzero(fits)
    rank = np.random.default_rng(turn).permutation(len(candidates))
    chosen = np.zeros(len(candidates), dtype=bool)
    waiting = ~chosen
    while waiting.any():  # Luby's algorithm: a candidate that comes before all its rivals is chosen
        own = (rows[candidates], columns[candidates])
        wins = waiting & (rank <= _least_rival(np.where(waiting, rank, len(rank)), own, (rows, columns)))
        chosen |= wins
        waiting &= _least_rival(np.where(wins, 0, 1), own, (rows, columns)) > 0
    return rows[candidates[chosen]], columns[candidates[chosen]]


def _least_rival(ranks: Ints, pivots: tuple[Ints, Ints], entries: tuple[Ints, Ints]) -> Ints:
    """For each pivot, the least rank among those whose row holds its column or whose column is in its row."""
    least = []
    for near, far in ((0, 1), (1, 0)):
        by_far = np.full(int(entries[far].max()) + 1, len(ranks) + 1)
        np.minimum.at(by_far, pivots[far], ranks)
        by_near = np.full(int(entries[near].max()) + 1, len(ranks) + 1)
        np.minimum.at(by_near, entries[near], by_far[entries[far]])
        least.append(by_near[pivots[near]])
    rival: Ints = np.minimum(*least)
    return rival


def _without_dominated(problem: Problem) -> Problem:
    """Closes each way to meet an equation that costs no less than a way without limit, such as buying in."""
    height, width = problem.matrix.shape
    entries = problem.matrix.tocoo()
    rows, columns = entries.coords
    holds_up = np.isfinite(np.where(entries.data > 0, problem.row_lower[rows], problem.row_upper[rows]))
    simple = (np.bincount(columns[holds_up], minlength=width) == 1) & (problem.lower == 0) & ~problem.integer
    ways = np.flatnonzero(holds_up & simple[columns])
    sides, columns = 2 * rows[ways] + (entries.data[ways] > 0), columns[ways]
    price = problem.cost[columns] / np.abs(entries.data[ways])
    unlimited = (np.bincount(entries.coords[1], minlength=width) == 1) & np.isinf(problem.upper)
    order = np.flatnonzero(unlimited[columns])
    order = order[np.argsort(-price[order], kind="stable")]
    least, cheapest = np.full(2 * height, np.inf), np.full(2 * height, -1)
    least[sides[order]], cheapest[sides[order]] = price[order], columns[order]  # the last stands
    dominated = marked(columns[(price >= least[sides]) & (columns != cheapest[sides])], width)
    return replace(problem, upper=np.where(dominated, 0.0, problem.upper))


def _in_ones(problem: Problem) -> Problem:
    """Rows whose entries all have one size are divided by it."""
    matrix, lengths = problem.matrix.copy(), np.diff(problem.matrix.indptr)
    largest = row_maxima(abs(matrix))
    uneven = np.abs(matrix.data) < np.repeat(largest, lengths) * (1 - 1e-14)
    even = ~marked(np.repeat(np.arange(len(lengths)), lengths)[uneven], len(lengths)) & (lengths > 0)
    np.sign(matrix.data, out=matrix.data, where=np.repeat(even, lengths))
    scale = np.where(even, largest, 1.0)
    return replace(
        problem, matrix=matrix, row_lower=problem.row_lower / scale, row_upper=problem.row_upper / scale
    )


def _repeated(problem: Problem) -> Bools:
    """The rows that have the entries of another, whose sides lie within theirs."""
    marks = np.random.default_rng(0).uniform(1, 2, (2, len(problem.cost)))
    one, other = ((problem.matrix @ mark).view(np.int64) >> 8 for mark in marks)
    kind = ranked((one * 1_000_003 + other) >> 1)[1]
    order = np.lexsort((problem.row_upper, problem.row_upper - problem.row_lower, kind))
    tightest = order[ranked(kind[order])[0]][kind]
    within = (problem.row_lower <= problem.row_lower[tightest]) & (
        problem.row_upper >= problem.row_upper[tightest]
    )
    repeated: Bools = within & (tightest != np.arange(len(kind)))
    return repeated


def _implied_capacities(problem: Problem) -> Bools:
    """A route's big M says nothing once each of its flows has a limit of its own and all of them fit."""
    found = find_capacity_rows(problem)
    plain = (np.diff(found.capacities.indptr) == 1) & (problem.row_lower != problem.row_upper)[found.rows]
    one_side = (np.isinf(problem.row_lower) | np.isinf(problem.row_upper))[found.rows]
    kept = np.flatnonzero(plain & one_side)
    rows, capacities, loads = found.rows[kept], found.capacities[kept], found.loads[kept].tocoo()
    owners, columns = loads.coords
    share = loads.data / capacities.data[owners]
    # A flow's home is the row in which it takes the largest share of its route, and of those the shortest.
    pairs = ranked(capacities.indices[owners] * np.int64(len(problem.cost)) + columns)[1]
    order = np.lexsort((np.bincount(owners)[owners], -share, pairs))
    home = order[ranked(pairs[order])[0]][pairs]
    first, groups = ranked(owners * np.int64(len(rows)) + owners[home])
    taken = np.zeros(len(first))
    np.maximum.at(taken, groups, share / share[home])
    implied = (totals(owners[first], taken, len(rows)) <= 1 + 1e-12) & ~marked(owners[home], len(rows))
    return marked(rows[implied], len(problem.row_lower))
