"""A line, timed by when orders leave each machine.

A *front* has the last order's departure from each machine, and then a zero. With blocking, an order
leaves machine k once it is done there and k + 1 is left (Ronconi 2004).

The line is its own mirror image: the same rule, from the last order and the last machine, gives
the *tail* of a suffix. A front and a tail, turned round, add up to the makespan at their highest.
That is Taillard's acceleration (Taillard 1990; with blocking, Wang, Pan, Suganthan, Wang and Wang
2010).
"""

from typing import NamedTuple, Self

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import NARROW_NUMBERS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..problem import Problem

LINES = Scope(
    (Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO,),
    UNDER_WAY | {Feature.BLOCKING},
    NARROW_NUMBERS,
)


def is_line(instance: Instance) -> bool:
    """Whether every machine has a buffer behind it, or none has."""
    all_block = all(operation.blocking for operation in instance.operations[:-1])
    return LINES.covers(instance) and (all_block or Feature.BLOCKING not in instance.features)


class Line(NamedTuple):
    """Orders to put between what goes before them and what comes after."""

    times: Ints  # [order, machine]
    front: Ints
    tail: Ints  # the front of the mirror image
    blocks: bool

    @classmethod
    def of(cls, problem: Problem) -> Self:
        shop = problem.shop
        front = np.append(shop.first_front[: shop.machines], 0)
        return cls(
            shop.times, front, np.zeros_like(front), Feature.BLOCKING in problem.instance.features
        )

    def mirrored(self) -> "Line":
        return Line(np.ascontiguousarray(self.times[:, ::-1]), self.tail, self.front, self.blocks)

    def front_after(self, sequence: Ints) -> Ints:
        front = self.front.copy()
        _pass_through(self.times, self.blocks, np.ascontiguousarray(sequence), front)
        return front

    def makespan(self, sequence: Ints) -> int:
        return int((self.front_after(sequence)[:-1] + self.tail[-2::-1]).max())

    def between(self, before: Ints, after: Ints) -> "Line":
        tail = self.mirrored().front_after(after[::-1])
        return self._replace(front=self.front_after(before), tail=tail)


@kernel
def _pass_through(times: Ints, blocks: bool, sequence: Ints, front: Ints) -> None:
    for i in range(len(sequence)):
        leaves = front[0]
        for k in range(times.shape[1]):
            if blocks:
                front[k] = leaves = max(leaves + times[sequence[i], k], front[k + 1])
            else:
                front[k] = leaves = max(leaves, front[k]) + times[sequence[i], k]
