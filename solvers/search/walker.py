"""Iterated greedy, driven from Python in short strides."""

from typing import NamedTuple

import numpy as np

from ..kernels.packed import Packed
from ..kernels.plan import NEVER, Model, assign, plan_for
from ..kernels.portable import Dice
from ..kernels.shop import Ints
from ..kernels.walk import STATE, Walk, stride
from .setting import positions_at_once

DESTROY = 8
TEMPERATURE = 0.15


class Done(NamedTuple):
    work: int
    iterations: int
    evaluations: int


class Walker:
    def __init__(
        self,
        model: Model,
        dice: Dice,
        destroy: int = DESTROY,
        temperature: float = TEMPERATURE,
        reach: int = 16,
    ) -> None:
        count = len(model.due)
        self._model, self._plan = model, plan_for(model)
        self._walk = Walk(
            np.zeros(1, STATE),
            dice,
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
            np.zeros((count, 2), np.int64),
            np.zeros(count, np.int64),
            np.zeros(count, np.bool_),
        )
        self._state = self._walk.state[0]
        self._state["destroy"], self._state["temperature"] = destroy, temperature
        self._state["blocks"] = is_one_machine(model)
        self._state["reach"] = max(reach, 64 * is_one_machine(model))
        self._state["at_once"] = positions_at_once(model)

    def start(self, sequence: Ints) -> None:
        """Forget the walk so far. The first iteration is a descent from `sequence`."""
        walk, state = self._walk, self._state
        walk.current[:] = walk.best[:] = walk.waiting[:] = sequence
        walk.is_waiting[:] = True
        state["current"] = state["best"] = assign(self._model, self._plan, walk.current)
        state["removed"], state["waiting"], state["stalled"] = 0, len(sequence), 0
        state["stop"] = 0

    def start_empty(self, orders: Ints) -> None:
        """On a new walker: take every order as out, to be put back in turn, near the end."""
        self._walk.removed[::-1, 0], self._walk.removed[::-1, 1] = orders, range(len(orders))
        self._state["removed"], self._state["best"] = len(orders), NEVER

    @property
    def is_building(self) -> bool:
        return bool(self._state["removed"])

    def built(self) -> Ints:
        """The sequence as it stands, and then the orders that are still out."""
        out = self._walk.removed[: self._state["removed"], 0]
        return np.append(self._plan.sequence[: self._plan.marks[0]["size"]], out[::-1])

    def stride(self, work: int, iterations: int = NEVER) -> Done:
        """Walk until either is done."""
        marks, done = self._plan.marks[0], int(self._state["iterations"])
        marks["work"] = marks["evaluations"] = 0
        stride(self._model, self._plan, self._walk, work, min(NEVER, done + iterations))
        finished = int(self._state["iterations"]) - done
        return Done(int(marks["work"]), finished, int(marks["evaluations"]))

    @property
    def best(self) -> Ints:
        return self._walk.best

    @property
    def cost(self) -> int:
        return int(self._state["best"])

    @property
    def stalled(self) -> int:
        """Iterations since the last new best."""
        return int(self._state["stalled"])


def is_one_machine(model: Model) -> bool:
    """Whether the block moves apply."""
    return (
        isinstance(model, Packed)
        and len(model.carry) == 1
        and not model.makespan
        and not model.release.any()
    )
