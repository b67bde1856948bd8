"""A fixed demand that may have only one source is an assignment: the lane's binary says it all."""

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, marked, ranked, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.reformulation.gates import find_capacity_rows, pattern


def assignment_equations(problem: Problem) -> csr_array:
    """Rows `flow - demand * lane = 0` that every plan keeps."""
    height, width = problem.matrix.shape
    binary = problem.integer & (problem.lower == 0) & (problem.upper == 1)
    choices = problem.matrix[np.flatnonzero(_sums_of(problem, binary) & (problem.row_upper == 1))]
    signs = np.sign(problem.row_upper)
    entries = problem.matrix.tocoo()
    rows, columns = entries.coords
    odd = (entries.data * signs[rows] <= 0) | (problem.lower[columns] != 0) | problem.integer[columns]
    is_demand = (problem.row_lower == problem.row_upper) & ~marked(rows[odd], height)
    rows, flows, gains = rows[is_demand[rows]], columns[is_demand[rows]], entries.data[is_demand[rows]]

    # Each flow of each demand, with each lane that switches it and each choice that the lane is part of.
    found = find_capacity_rows(problem)
    alone = np.flatnonzero(np.diff(found.capacities.indptr) == 1)
    switched = (found.loads[alone].T @ found.capacities[alone]).tocsr()[flows].tocoo()
    among = choices.T.tocsr()[switched.coords[1]].tocoo()
    entry, lane = (index[among.coords[0]].astype(np.int64) for index in switched.coords)
    first, pair = ranked(rows[entry] * np.int64(choices.shape[0]) + among.coords[1])
    # All the demand's flows must be switched by that choice's lanes, one to one.
    length, met = np.diff(problem.matrix.indptr)[rows[entry[first]]], np.bincount(pair, minlength=len(first))
    one_to_one = met == length
    for other, count in ((entry, len(flows)), (lane, width)):
        one_to_one &= np.bincount(pair[ranked(pair * count + other)[0]], minlength=len(first)) == length
    entry, lane = entry[one_to_one[pair]], lane[one_to_one[pair]]
    once = ranked(flows[entry].astype(np.int64))[0]
    entry, lane = entry[once], lane[once]

    count = np.arange(len(entry))
    values = np.append(np.ones(len(entry)), -problem.row_upper[rows[entry]] / gains[entry])
    places = (np.append(count, count), np.append(flows[entry], lane))
    return csr_array((values, places), shape=(len(entry), width))


def choice_rows(problem: Problem) -> Bools:
    """The rows that pick exactly one of some binaries."""
    binary = problem.integer & (problem.lower == 0) & (problem.upper == 1)
    choices: Bools = _sums_of(problem, binary) & (problem.row_lower == 1) & (problem.row_upper == 1)
    return choices


def implied_integers(problem: Problem) -> Bools:
    """Assignments that only an open site limits. Some best plan has them whole, once the sites are."""
    height, width = problem.matrix.shape
    ones, choices = pattern(problem.matrix), choice_rows(problem)
    found = find_capacity_rows(problem)
    whole_share = (found.loads.sum(axis=1) == found.capacities.sum(axis=1)) & (
        (np.diff(found.loads.indptr) == 1) & (np.diff(found.capacities.indptr) == 1)
    )
    whole_share &= (problem.row_lower != problem.row_upper)[found.rows]
    whole_share &= (np.isinf(problem.row_lower) | np.isinf(problem.row_upper))[found.rows]
    limited = totals(found.loads[np.flatnonzero(whole_share)].indices, np.ones(whole_share.sum()), width)
    chosen = choices.astype(float) @ ones
    simple = (chosen == 1) & (np.ones(height) @ ones == 1 + limited)
    all_simple = choices & (ones @ (~simple).astype(float) == 0)
    implied: Bools = all_simple.astype(float) @ ones > 0
    return implied


def _sums_of(problem: Problem, columns: Bools) -> Bools:
    """The rows that add up some of these columns, each once."""
    entries = problem.matrix.tocoo()
    odd = (entries.data != 1) | ~columns[entries.coords[1]]
    sums: Bools = ~marked(entries.coords[0][odd], len(problem.row_lower)) & (
        np.diff(problem.matrix.indptr) > 0
    )
    return sums
