"""Annealing over the vertices of any LP, by simplex pivots priced with their change in fixed cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.solver.search.moves.jit import compiled, inlined
from pdpdsl.solver.search.moves.system import ZERO, System

_DUST = 1e-10  # an entry of the inverse this small is rounding
_LEAST_PIVOT = 1e-6
_QUENCH = 0.15  # over this last share of the walk the temperature falls to nothing


class Inverse(NamedTuple):
    """The inverse of the basis, as one sparse column for each row of the matrix."""

    counts: Ints
    places: NDArray[np.int32]
    values: Floats
    touches: Bools  # [place, column]: may that entry be other than zero?
    basic: Ints  # the column at each place of the basis
    is_basic: Bools


class Direction(NamedTuple):
    """A sparse vector over the places of the basis."""

    places: Ints
    dense: Floats
    listed: Bools


def anneal(system: System, values: Floats, work: int, hot: float, cold: float, seed: int) -> Floats:
    """The cheapest point met towards the end of a walk from `values`."""
    height, width = system.height, len(values)
    inverse = Inverse(
        np.ones(height, dtype=np.int64),
        np.empty((height, height), dtype=np.int32),
        np.empty((height, height)),
        np.eye(height, dtype=bool),
        np.arange(width - height, width),
        np.arange(width) >= width - height,
    )
    inverse.places[:, 0], inverse.values[:, 0] = np.arange(height), 1.0
    direction = Direction(np.zeros(height, dtype=np.int64), np.zeros(height), np.zeros(height, dtype=bool))
    owners = np.repeat(np.arange(width), np.diff(system.charge_starts))
    users = np.bincount(system.charges[values[owners] > ZERO], minlength=len(system.fixed_cost))
    best = values.copy()
    _enter_inner_columns(system, inverse, direction, values)
    _walk(system, inverse, direction, values.copy(), users, best, work, hot, cold, seed)
    return best


@compiled
def _walk(
    system: System,
    inverse: Inverse,
    direction: Direction,
    x: Floats,
    users: Ints,
    best: Floats,
    work: int,
    hot: float,
    cold: float,
    seed: int,
) -> None:
    np.random.seed(seed)
    movable = np.flatnonzero(system.lower < system.upper)
    group = np.empty(16, dtype=np.int64)
    undo_columns = np.empty(len(group) * (len(inverse.basic) + 1), dtype=np.int64)
    undo_values = np.empty(len(undo_columns))
    cost, least, spent = 0.0, np.inf, 0
    while spent < work:
        spent += 10
        if cost < least - 1e-3 * cold and spent > (1 - _QUENCH) * work:
            least = cost
            for column in range(len(x)):
                best[column] = x[column]
        first = movable[int(np.random.random() * len(movable))]
        if inverse.is_basic[first]:
            continue
        temperature = hot * (cold / hot) ** (spent / work) * min(1.0, (1 - spent / work) / _QUENCH)
        allowance = -temperature * np.log(1.0 - np.random.random())
        size = _gather(system, inverse, x, first, group)

        # Each column's direction keeps the rows true whatever the others do, so a trial needs no pivot.
        change, lowest, taken, logged = 0.0, np.inf, 0, 0
        for member in range(size):
            column = group[member]
            count = _aim(system, inverse, direction, column)
            sign, step, place = _ratio_test(system, inverse, direction, count, x, users, column)
            spent += 30 + 3 * count
            if step == np.inf:
                break
            if step > ZERO:
                for k in range(count + 1):
                    moved = inverse.basic[direction.places[k]] if k < count else column
                    undo_columns[logged], undo_values[logged] = moved, x[moved]
                    logged += 1
                change += _push(system, inverse, direction, count, x, users, column, sign * step)
                if change < lowest:
                    lowest, taken = change, member + 1
            elif member == 0:
                # A pivot that moves nothing still decides which routes later moves would have to open.
                if place >= 0:
                    dearer = _toll(system, users, column) - _toll(system, users, inverse.basic[place])
                    if dearer < allowance and np.random.random() < 0.3:
                        spent += _pivot(inverse, direction, count, place, column)
                break
        for k in range(logged - 1, -1, -1):
            _assign(system, x, users, undo_columns[k], undo_values[k])
        if lowest >= allowance:
            continue

        for member in range(taken):
            column = group[member]
            count = _aim(system, inverse, direction, column)
            sign, step, place = _ratio_test(system, inverse, direction, count, x, users, column)
            if ZERO < step < np.inf:
                cost += _push(system, inverse, direction, count, x, users, column, sign * step)
                if place >= 0:
                    spent += _pivot(inverse, direction, count, place, column)


@inlined
def _gather(system: System, inverse: Inverse, x: Floats, first: int, group: Ints) -> int:
    """The column and, half of the time, the idle columns that share a charge with it."""
    group[0], size = first, 1
    if system.charge_starts[first] < system.charge_starts[first + 1] and np.random.random() < 0.5:
        charge = system.charges[system.charge_starts[first]]
        start, count = system.flow_starts[charge], system.flow_starts[charge + 1] - system.flow_starts[charge]
        shift = int(np.random.random() * count)
        for k in range(min(count, len(group) - 1)):
            column = system.flows[start + (shift + k) % count]
            if column != first and not inverse.is_basic[column] and x[column] <= ZERO:
                group[size] = column
                size += 1
    return size


@compiled
def _aim(system: System, inverse: Inverse, direction: Direction, column: int) -> int:
    """Set the direction to how fast each basic column falls as this one rises. Returns its length."""
    places, dense, listed = direction
    count = 0
    for entry in range(system.starts[column], system.starts[column + 1]):
        row, weight = system.rows[entry], system.entries[entry]
        for k in range(inverse.counts[row]):
            place = inverse.places[row, k]
            if not listed[place]:
                listed[place], dense[place], places[count] = True, 0.0, place
                count += 1
            dense[place] += weight * inverse.values[row, k]
    kept = 0
    for k in range(count):
        place = places[k]
        listed[place], places[kept] = False, place
        kept += abs(dense[place]) > _DUST
    return kept


@compiled
def _ratio_test(
    system: System, inverse: Inverse, direction: Direction, count: int, x: Floats, users: Ints, column: int
) -> tuple[float, float, int]:
    """Which way the column moves, how far, and the place that stops it (-1 for its own bound)."""
    sign = 1.0 if system.upper[column] - x[column] >= x[column] - system.lower[column] else -1.0
    step = system.upper[column] - x[column] if sign > 0 else x[column] - system.lower[column]
    stopper, toll = -1, -1.0
    for k in range(count):
        place = direction.places[k]
        basic, rate = inverse.basic[place], sign * direction.dense[place]
        room = (x[basic] - (system.lower[basic] if rate > 0 else system.upper[basic])) / rate
        if room <= step + ZERO and abs(rate) > _LEAST_PIVOT:
            rival = _toll(system, users, basic) + (
                system.charge_starts[basic + 1] - system.charge_starts[basic]
            )
            if room < step - ZERO or rival > toll:
                step, stopper, toll = max(room, 0.0), place, rival
    return sign, step, stopper


@inlined
def _toll(system: System, users: Ints, column: int) -> float:
    """What it would cost to start using the column. One that cannot move is worse than any."""
    toll = np.inf if system.lower[column] == system.upper[column] else 0.0
    for k in range(system.charge_starts[column], system.charge_starts[column + 1]):
        if users[system.charges[k]] == 0:
            toll += system.fixed_cost[system.charges[k]]
    return toll


@compiled
def _push(
    system: System,
    inverse: Inverse,
    direction: Direction,
    count: int,
    x: Floats,
    users: Ints,
    column: int,
    step: float,
) -> float:
    change = _assign(system, x, users, column, x[column] + step)
    for k in range(count):
        place = direction.places[k]
        basic = inverse.basic[place]
        change += _assign(system, x, users, basic, x[basic] - step * direction.dense[place])
    return change


@inlined
def _assign(system: System, x: Floats, users: Ints, column: int, value: float) -> float:
    """Returns the change in cost, with the charges that begin or end."""
    change: float = system.cost[column] * (value - x[column])
    joins = int(value > ZERO) - int(x[column] > ZERO)
    x[column] = value
    if joins != 0:
        for k in range(system.charge_starts[column], system.charge_starts[column + 1]):
            charge = system.charges[k]
            if users[charge] == 0 or users[charge] + joins == 0:
                change += joins * system.fixed_cost[charge]
            users[charge] += joins
    return change


@compiled
def _pivot(inverse: Inverse, direction: Direction, count: int, place: int, column: int) -> int:
    """Put the column, which the direction is aimed at, in that place of the basis. Returns the work done."""
    inverse.is_basic[inverse.basic[place]], inverse.is_basic[column] = False, True
    inverse.basic[place] = column
    places, dense, listed = direction
    work = len(inverse.counts) // 4
    for row in range(len(inverse.counts)):
        if not inverse.touches[place, row]:
            continue
        factor = 0.0
        for k in range(inverse.counts[row]):
            if inverse.places[row, k] == place:
                factor = inverse.values[row, k] / dense[place]
        for k in range(count):
            listed[places[k]] = True
        kept = 0
        for k in range(inverse.counts[row]):
            other, value = inverse.places[row, k], inverse.values[row, k]
            if listed[other]:
                listed[other] = False
                value = factor if other == place else value - factor * dense[other]
            if abs(value) > _DUST:
                inverse.places[row, kept], inverse.values[row, kept] = other, value
                kept += 1
            else:
                inverse.touches[other, row] = False
        for k in range(count):
            other = places[k]
            if listed[other]:
                listed[other], inverse.touches[other, row] = False, True
                inverse.places[row, kept], inverse.values[row, kept] = other, -factor * dense[other]
                kept += 1
        inverse.counts[row] = kept
        work += (kept + count) // 2
    return work


@compiled
def _enter_inner_columns(system: System, inverse: Inverse, direction: Direction, x: Floats) -> None:
    """Make basic every column that is strictly between its bounds, in the place of one that is not."""
    inner = (x > system.lower + ZERO) & (x < system.upper - ZERO)
    for column in range(len(x)):
        if inner[column] and not inverse.is_basic[column]:
            count = _aim(system, inverse, direction, column)
            chosen, largest = -1, _LEAST_PIVOT
            for k in range(count):
                place = direction.places[k]
                if not inner[inverse.basic[place]] and abs(direction.dense[place]) > largest:
                    chosen, largest = place, abs(direction.dense[place])
            if chosen >= 0:
                _pivot(inverse, direction, count, chosen, column)
