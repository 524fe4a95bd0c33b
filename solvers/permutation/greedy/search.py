"""Iterated greedy, driven from Python in short slices."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.portable import Rng

from ..moves.blocks import BLOCKS
from ..moves.families import batch_families
from ..moves.insertion import positions_per_slice
from ..moves.timed import assign, timed_sequence
from ..problem import Problem
from ..timing.packed import Packed
from ..timing.shop import NEVER
from .kernel import SPAN, STATE, Greedy, iterate

DESTROY = 8
TEMPERATURE = 0.15


class Done(NamedTuple):
    work: int
    iterations: int
    evaluations: int


class GreedySearch:
    def __init__(
        self,
        problem: Problem,
        rng: Rng,
        destroy: int = DESTROY,
        temperature: float = TEMPERATURE,
        reach: int = 16,
    ) -> None:
        count, model = problem.count, problem.model
        self._model, self._timed = model, timed_sequence(model, problem.instance)
        self._greedy = Greedy(
            np.zeros(1, STATE),
            rng,
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
            np.zeros((count, 2), np.int64),
            np.zeros(count, np.int64),
            np.zeros(count, np.bool_),
            batch_families(problem.shop),
        )
        self._state = self._greedy.state[0]
        self._state["destroy"], self._state["temperature"] = destroy, temperature
        self._machine = machine = single_machine(problem)
        self._state["reach"] = reach if machine is None else max(reach, 64)
        self._state["longest"] = 1 if machine is None else min(count, SPAN) // 4
        self._state["at_once"] = positions_per_slice(model)

    def start(self, sequence: Ints, descend: bool = True) -> None:
        """Forget the search so far. The first iteration is a descent from `sequence`, or empty."""
        greedy, state = self._greedy, self._state
        greedy.current[:] = greedy.best[:] = greedy.active[:] = sequence
        greedy.is_active[:] = descend
        state["current"] = state["best"] = assign(self._model, self._timed, greedy.current)
        state["removed"], state["active"], state["stalled"] = 0, len(sequence) * descend, 0
        state["stop"] = 0

    def start_empty(self, orders: Ints) -> None:
        """On a new search: take every order as out, to be put back in turn, near the end."""
        self._greedy.removed[::-1, 0], self._greedy.removed[::-1, 1] = orders, range(len(orders))
        self._state["removed"], self._state["best"] = len(orders), NEVER

    @property
    def is_building(self) -> bool:
        return bool(self._state["removed"])

    def built(self) -> Ints:
        """The sequence as it stands, and then the orders that are still out."""
        out = self._greedy.removed[: self._state["removed"], 0]
        return np.append(self._timed.sequence[: self._timed.counts[0]["size"]], out[::-1])

    def advance(self, work: int, iterations: int = NEVER) -> Done:
        """Go on until either is done."""
        counts, done = self._timed.counts[0], int(self._state["iterations"])
        counts["work"] = counts["evaluations"] = 0
        goal = min(NEVER, done + iterations)
        iterate(self._model, self._machine, self._timed, self._greedy, work, goal)
        finished = int(self._state["iterations"]) - done
        return Done(int(counts["work"]), finished, int(counts["evaluations"]))

    @property
    def best(self) -> Ints:
        return self._greedy.best

    @property
    def cost(self) -> int:
        return int(self._state["best"])

    @property
    def stalled(self) -> int:
        """Iterations since the last new best."""
        return int(self._state["stalled"])


def single_machine(problem: Problem) -> Packed | None:
    """The model, where whole blocks of orders can be moved."""
    model = problem.model
    if isinstance(model, Packed) and len(model.carry) == 1 and BLOCKS.covers(problem.instance):
        return model
    return None
