"""A bound that knows that no flow exceeds its own limit times its route, without a row for each flow.

Every row but the switches is priced instead of kept. What is left falls apart into one small knapsack for
each switch, and any prices give a bound. The volume algorithm improves them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Floats, marked, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.switches import Switches

_NOVELTY = 0.05  # the weight of the latest answer in the average
_PATIENCE = 10  # steps without a gain, after which the stride shortens


@dataclass(frozen=True, eq=False)
class Estimate:
    bound: float
    point: Floats  # an average of the knapsacks' answers, which nearly keeps the priced rows


def bound_from_prices(problem: Problem, upper: Floats, prices: Floats) -> tuple[float, Floats]:
    """With every row priced: the bound, and the reduced costs. All bounds must be finite."""
    prices = prices.clip(*_price_range(problem.row_lower, problem.row_upper))
    reduced = problem.cost - prices @ problem.matrix
    paid = np.where(prices > 0, problem.row_lower, np.where(prices < 0, problem.row_upper, 0.0))
    return float(
        reduced @ np.where(reduced < 0, upper, problem.lower) + prices @ paid
    ) + problem.offset, reduced


def _price_range(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return np.where(upper < np.inf, -np.inf, 0.0), np.where(lower > -np.inf, np.inf, 0.0)


class Lagrangian:
    def __init__(self, problem: Problem, switches: Switches, upper: Floats) -> None:
        """`upper` holds finite bounds that every plan keeps."""
        self._problem, self._upper = problem, upper
        height, width = problem.matrix.shape
        entries = problem.matrix.tocoo()
        rows, columns = entries.coords
        # A flow is kept in the longest of its switches, and a switch is kept if all its flows are.
        in_switch = switches.rows[rows] & (entries.data != 0)
        is_route = marked(switches.routes, width)[columns] & ~marked(switches.flows, width)[columns]
        as_flow = np.flatnonzero(in_switch & ~is_route)
        as_flow = as_flow[np.argsort(np.diff(problem.matrix.indptr)[rows[as_flow]], kind="stable")]
        home = np.full(width, -1)
        home[columns[as_flow]] = rows[as_flow]
        odd = (home[columns] != rows) | ((problem.lower != 0) | marked(switches.routes, width))[columns]
        is_binary = upper[columns] <= 1  # a second vehicle does not double the limit of a flow
        kept = marked(rows[in_switch & is_route & is_binary], height) & ~marked(
            rows[as_flow][odd[as_flow]], height
        )

        as_flow, as_route = kept[rows] & in_switch & ~is_route, kept[rows] & in_switch & is_route
        self._route_of, capacity = np.zeros(height, dtype=np.int64), np.ones(height)
        self._route_of[rows[as_route]], capacity[rows[as_route]] = columns[as_route], entries.data[as_route]
        self._flows, self._switch = columns[as_flow], rows[as_flow]
        self._size = -entries.data[as_flow] / capacity[self._switch]  # of a unit, as a share of its switch
        self._priced = np.flatnonzero(~kept)
        self._matrix = problem.matrix[self._priced]
        self._limits = problem.row_lower[self._priced], problem.row_upper[self._priced]

    def estimates(self, prices: Floats, target: float) -> Iterator[Estimate]:
        """Ever better ones, starting from the LP's prices. `target` is the cost of a good plan."""
        floor, ceiling = _price_range(*self._limits)
        prices = prices[self._priced].clip(floor, ceiling)
        bound, average, _ = self._solve(prices)
        # The price of a long row moves many columns at once, so it takes shorter steps.
        scale = (self._matrix.power(2) @ np.ones(len(average)) + 1e-12) ** -1.5
        stride, misses = 0.1, 0
        while stride > 1e-4:
            yield Estimate(bound, average)
            slope = self._slope(prices, average)
            if (norm := slope**2 @ scale) == 0:
                return
            tried = (prices + stride * (target - bound) / norm * scale * slope).clip(floor, ceiling)
            value, point, _ = self._solve(tried)
            average = average + _NOVELTY * (point - average)
            if value > bound:
                if self._slope(tried, point) @ (scale * slope) > 0:
                    stride = min(2.0, 1.1 * stride)
                prices, bound, misses = tried, value, 0
            elif (misses := misses + 1) % _PATIENCE == 0:
                stride *= 0.66

    def bound_at(self, prices: Floats) -> tuple[float, Floats]:
        """For any prices of the rows: the bound, and the reduced cost of each route with its flows."""
        bound, _, worth = self._solve(prices[self._priced].clip(*_price_range(*self._limits)))
        return bound, worth

    def _slope(self, prices: Floats, point: Floats) -> Floats:
        lower, upper = self._limits
        activity = self._matrix @ point
        aim = np.where(prices > 0, lower, np.where(prices < 0, upper, activity.clip(lower, upper)))
        slope: Floats = aim - activity
        return slope

    def _solve(self, prices: Floats) -> tuple[float, Floats, Floats]:
        problem, (lower, upper) = self._problem, self._limits
        reduced = problem.cost - prices @ self._matrix
        gaining = np.flatnonzero(reduced[self._flows] < 0)
        merit = reduced[self._flows[gaining]] / self._size[gaining]
        gaining = gaining[np.lexsort((merit, self._switch[gaining]))]
        flows, switch, size = self._flows[gaining], self._switch[gaining], self._size[gaining]
        wanted = np.minimum(size * self._upper[flows], 1.0)
        before = np.cumsum(wanted) - wanted
        amounts = (1 - before + before[np.searchsorted(switch, switch)]).clip(0, wanted) / size

        routes = self._route_of[switch]
        worth = reduced + totals(routes, reduced[flows] * amounts, len(reduced))
        point = np.where(worth < 0, self._upper, problem.lower)
        point[self._flows] = 0.0
        point[flows] = amounts * point[routes]
        paid = np.where(prices > 0, lower, np.where(prices < 0, upper, 0.0))
        return float(reduced @ point + prices @ paid) + problem.offset, point, worth
