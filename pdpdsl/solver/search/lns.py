"""The tuned search from end to end: relax, round, cut, then let an algorithm direct the moves."""

import threading

import numpy as np

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.incumbent import Plan, Record
from pdpdsl.solver.prover import Prover
from pdpdsl.solver.runtime.threads import cores, side_by_side
from pdpdsl.solver.search.aco import Colony
from pdpdsl.solver.search.context import Ground
from pdpdsl.solver.search.ga import Genetic
from pdpdsl.solver.search.moves.fix_and_repair import AsChosen
from pdpdsl.solver.search.moves.pivots import Pivots
from pdpdsl.solver.search.moves.portfolio import Move, Portfolio
from pdpdsl.solver.search.moves.sub_mip import SHAPES, SubMip
from pdpdsl.solver.search.parts import Parts
from pdpdsl.solver.search.proposal import Algorithm
from pdpdsl.solver.search.root import Root
from pdpdsl.solver.search.sa import Annealing

_FEW_INTEGERS = 100  # HiGHS may well finish such a problem before numba has even loaded


class Search:
    def __init__(
        self, record: Record, settings: SolverSettings, parts: Parts, prover: Prover | None = None
    ) -> None:
        self._record, self._settings, self._parts = record, settings, parts
        self._ground = ground = Ground(record)
        self._moves: list[Move] = [Pivots(ground)] if parts.pivots else []
        self._moves += [SubMip(ground, shape) for shape in SHAPES] if parts.sub_mips else []
        self._moves.append(AsChosen(ground))
        self._portfolio = Portfolio(self._moves)
        self._algorithm: Algorithm | None = None  # until there is a plan to start it from
        self._seeds = np.random.SeedSequence(settings.seed % 2**63)
        self._lock = threading.Lock()
        self._started = threading.Event()
        self.found: float = np.inf  # the cost of the best plan that is this search's own
        self.is_past_root = False
        self._root = Root(ground, parts, prover, self._note)

    @property
    def first_bound(self) -> float:
        return self._root.first_bound

    def run(self, clock: Clock, workers: int) -> None:
        """One worker leads. With no time limit it works alone, so that the run repeats."""
        helpers = 0 if clock.endless else workers - 1
        side_by_side([lambda: self.lead(clock), *[lambda: self.help(clock)] * helpers], clock)

    def lead(self, clock: Clock) -> None:
        try:
            self._root.find_plan(clock, self._settings.seed, self._settings.workers or cores())
        finally:
            self._started.set()
        self._root.improve(clock, self._settings.seed)
        self.is_past_root = True
        self._record.stage = "search"
        self.help(clock)

    def help(self, clock: Clock) -> None:
        self._started.wait()
        record, limit = self._record, self._settings.iterations
        with self._lock:
            random = np.random.default_rng(self._seeds.spawn(1)[0])
        while record.best is not None and not clock.over and (limit is None or record.iterations < limit):
            self._iterate(record.best, clock, random)

    def _iterate(self, best: Plan, clock: Clock, random: np.random.Generator) -> None:
        record = self._record
        moves = self._moves
        young = record.iterations < 6 if clock.endless else record.clock.elapsed < 1
        if young and record.problem.integer.sum() <= _FEW_INTEGERS:
            moves = [move for move in moves if not isinstance(move, Pivots)]
        available = [move for move in moves if move.available(clock)] or moves[-1:]
        with self._lock:
            record.iterations += 1
            self._algorithm = algorithm = self._algorithm or self._new_algorithm(best)
            trial = algorithm.propose(best, self._ground.relaxation.appeal, random)
            move = self._portfolio.next_move(available)
        stopwatch = Clock()
        result = move.improve(trial, clock, random)
        seconds = move.usual_seconds if clock.endless else stopwatch.elapsed
        gain = 0.0 if result is None else max(0.0, trial.start.cost - result.cost)
        # Mending a lesser plan counts for little, and for nothing with the move that makes most of them.
        merit = max(0.0, gain - (trial.start.cost - best.cost)) + 0.1 * gain * (
            not isinstance(move, AsChosen)
        )
        with self._lock:
            self._portfolio.credit(move, merit / (abs(trial.start.cost) + gain + 1e-9), seconds)
            if result is not None:
                algorithm.learn(trial, result, random)
        if result is not None and gain > 0:
            self._note(result)
            self._note(self._graft(trial.start, result))

    def _note(self, plan: Plan | None) -> None:
        if plan is not None and plan is self._record.best:
            self.found = plan.cost

    def _graft(self, start: Plan, result: Plan) -> Plan | None:
        """Make the same change to the best plan, which another worker may have improved elsewhere."""
        best = self._record.best
        if best is None or best is result or best is start:
            return None
        return self._record.offer(best.values + (result.values - start.values), mend=False)

    def _new_algorithm(self, first: Plan) -> Algorithm:
        if self._parts.algorithm is not None:
            return self._parts.algorithm(first)
        driver = self._settings.driver
        if driver is Driver.SA:
            return Annealing(first, self._progress)
        return Colony(self._record) if driver is Driver.ACO else Genetic(self._record)

    def _progress(self) -> float:
        clock, limit = self._record.clock, self._settings.iterations
        return max(
            clock.elapsed / (clock.elapsed + clock.left), self._record.iterations / limit if limit else 0
        )
