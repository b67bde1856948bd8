import random
from dataclasses import dataclass

import pytest

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, SpecSource, read_source
from pdpdsl.solver.drivers import solve_problem

SETS = """items goods = [box]
echelon plant = [p1, p2]
echelon shop = [s1, s2]
"""


@dataclass
class Case:
    source: SpecSource

    def compile(self, *lines):
        return compile_source(self.source, Changes(None, lines))

    def solve(self, compiled, edits=None):
        problem = problem_of(compiled, edits or Edits.none(compiled))
        return solve_problem(problem, SolverSettings(Driver.EXACT, gap=0, workers=1))

    def setting(self, name, labels, value):
        """A `--set` line for one entry."""
        if name.endswith((".final", ".final_backlog")):
            labels = labels[:-1]  # the last period
        return f"{name}{'[' + ', '.join(labels) + ']' if labels else ''} = {float(value)!r}"


@pytest.fixture
def case(write):
    """From a path, or from a spec's text. A text with network blocks starts on line 4, after its sets."""

    def read(spec):
        if isinstance(spec, str):
            lines = "\n".join(line.strip() for line in spec.strip().splitlines())
            spec = write((SETS if "goods" in spec else "") + lines + "\n")
        return Case(read_source(spec))

    return read


@pytest.fixture
def drawn_chain(case):
    """A small chain with some of every attribute that can bind."""

    def draw(seed):
        rng = random.Random(seed)

        def some(**options):
            return "; ".join(f"{name} = {value}" for name, value in options.items() if rng.random() < 0.4)

        def each(low, high):
            return [round(rng.uniform(low, high), 1) for _ in range(2)]

        n = rng.randint
        shortage = rng.choice(["forbidden", "lost", "backorder"])
        return case(f"""
            periods = [t1, t2]
            items part = [lid]
            supply buy: part at plant {{ cost[plant] = {each(1, 3)}
              {some(limit=n(8, 40), minimum=n(1, 9), capacity=n(10, 40))} }}
            make pack: goods at plant {{ uses[goods, part] = 2; time = 1.5; cost[period] = {each(1, 3)}
              {some(capacity=n(8, 30), min_batch=n(3, 12), setup_cost=5, setup_time=2)} }}
            stock store: goods at plant {{ cost = 0.5
              {some(initial=n(1, 14), capacity=n(2, 9), final=n(1, 5), limit=n(2, 9))} }}
            lanes ship: goods from plant to shop {{ cost[plant, shop] = {[each(1, 4), each(1, 4)]}
              {some(capacity=n(4, 14), min_load=n(2, 9), fixed_cost=6, single_source="true")} }}
            sites works: plant {{ open_cost = 3
              {some(capacity=n(8, 25), max_open=1)} }}
            demand orders: goods at shop {{ quantity[shop, period] = {[each(3, 12), each(3, 12)]}
              price = 20; shortage = {shortage}
              {some(min_fill=0.75)} }}
        """)

    return draw
