"""Shares the time among the moves by what each has lately gained with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.proposal import Proposal

_MEMORY = 3.0  # seconds of a move's own time after which a gain counts half
_LEAST_SHARE = 0.02


class Move(Protocol):
    promise: float  # its share of the time while no move gains anything
    usual_seconds: float  # counted in place of the true time in a run that must repeat

    def available(self, clock: Clock) -> bool: ...

    def improve(self, proposal: Proposal, clock: Clock, random: np.random.Generator) -> Plan | None: ...


@dataclass
class _Account:
    gain: float = 0.0
    seconds: float = 0.0
    wins: int = 0
    total: float = 0.0  # seconds, without fading
    debt: float = 0.0  # time taken over share of time: the move with the least is next


class Portfolio:
    def __init__(self, moves: Sequence[Move]) -> None:
        self._accounts = {move: _Account() for move in moves}

    def next_move(self, available: Sequence[Move]) -> Move:
        move = min(available, key=lambda move: self._accounts[move].debt)
        floor = self._accounts[move].debt
        for account in self._accounts.values():
            account.debt = max(0.0, account.debt - floor)
        # Charged in advance, so that the workers do not all rush to one slow move.
        self._accounts[move].debt += move.usual_seconds
        return move

    def credit(self, move: Move, gain: float, seconds: float) -> None:
        """`gain` is the share of the plan's cost that the move saved."""
        account = self._accounts[move]
        fading = 0.5 ** (seconds / _MEMORY + 0.03)
        account.gain = account.gain * fading + gain
        account.seconds = account.seconds * fading + seconds
        account.wins += gain > 1e-9
        account.total += seconds
        # Half by the size of recent gains, which is noisy, and half by how often a move has ever gained.
        accounts = self._accounts.items()
        recent = {one: other.gain / (other.seconds + 1e-3) + 1e-7 * one.promise**2 for one, other in accounts}
        ever = {one: ((other.wins + one.promise) / (other.total + _MEMORY)) ** 2 for one, other in accounts}
        share = max(_LEAST_SHARE, sum(rates[move] / sum(rates.values()) for rates in (recent, ever)) / 2)
        account.debt += seconds / share - move.usual_seconds
