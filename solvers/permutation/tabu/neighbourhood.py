"""A sequence and the moves from it, for tabu search."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints

from ..moves.insertion import positions_per_slice
from ..moves.timed import assign, timed_sequence
from ..problem import SLICE, Problem
from ..timing.shop import NEVER
from .scans import SCAN, best_insertion, best_swap

Moves = Literal["adjacent", "swap", "insert"]

#: What makes a move tabu: the two swapped orders, or the moved order twice.
Attribute = tuple[int, int]

#: How far an order moves at most. Longer moves seldom win, and cost the most to evaluate.
_REACH = {"adjacent": 1, "swap": 24, "insert": 31}


class Move(NamedTuple):
    cost: int
    origin: int
    target: int


class Neighbourhood:
    def __init__(self, problem: Problem, moves: Moves) -> None:
        self._run, self._model, self._moves = problem.run, problem.model, moves
        self._timed = timed_sequence(self._model, problem.instance)
        self._reach = min(_REACH[moves], positions_per_slice(self._model))
        self._counts = self._timed.counts[0]
        self.sequence = np.zeros(0, np.int64)

    def start(self, sequence: Ints) -> int:
        """Stand on a sequence, and return its cost."""
        self.sequence = sequence.copy()
        return assign(self._model, self._timed, self.sequence)

    def best_move(self, tabu: Iterable[Attribute], aspire: int) -> Move | None:
        """The best move that is not tabu or costs less than `aspire`; the leftmost on a tie.

        When every move is tabu, the oldest is allowed. None if there is no move or no time.
        """
        forbidden = np.array(tabu, np.int64).reshape(-1, 2)
        for oldest in range(len(forbidden) + 1):
            if move := self._scan(forbidden[oldest:], aspire):
                return move
        return None

    def make(self, move: Move) -> Attribute:
        sequence, (_, origin, target) = self.sequence, move
        order, other = int(sequence[origin]), int(sequence[target])
        if self._moves != "insert":
            sequence[origin] = other
        elif origin < target:
            sequence[origin:target], other = sequence[origin + 1 : target + 1], order
        else:
            sequence[target + 1 : origin + 1], other = sequence[target:origin], order
        sequence[target] = order
        assign(self._model, self._timed, sequence)
        return min(order, other), max(order, other)

    def _scan(self, tabu: Ints, aspire: int) -> Move | None:
        kernel = best_insertion if self._moves == "insert" else best_swap
        scans = np.zeros(1, SCAN)
        scan, self._counts["evaluations"] = scans[0], 0
        scan["cost"] = NEVER
        while scan["first"] < len(self.sequence) and self._run.remaining > 0:
            kernel(self._model, self._timed, tabu, aspire, self._reach, scans, SLICE)
        self._run.count(evaluations=self._counts["evaluations"])
        _, _, cost, origin, target = scan.item()
        return Move(cost, origin, target) if cost < NEVER else None
