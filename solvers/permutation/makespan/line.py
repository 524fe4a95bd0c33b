"""A blocking line, timed by when orders leave each machine (Ronconi 2004).

A *front* has the last order's departure from each machine, and then a zero. The next order starts
when the first machine is left, and leaves machine k once it is done there and k + 1 is left.

The line is its own mirror image: the same rule, from the last order and the last machine, gives
the *tail* of a suffix. A front and a tail, turned round, add up to the makespan at their highest.
That is Taillard's acceleration with blocking (Wang, Pan, Suganthan, Wang and Wang 2010).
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

BLOCKING = Scope(
    (Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO,),
    UNDER_WAY | {Feature.BLOCKING},
    NARROW_NUMBERS,
)


def is_blocking_line(instance: Instance) -> bool:
    all_block = all(operation.blocking for operation in instance.operations[:-1])
    return Feature.BLOCKING in instance.features and all_block and BLOCKING.covers(instance)


class Line(NamedTuple):
    """Orders to put between what goes before them and what comes after."""

    times: Ints  # [order, machine]
    front: Ints
    tail: Ints  # the front of the mirror image

    @classmethod
    def of(cls, problem: Problem) -> Self:
        shop = problem.shop
        front = np.append(shop.first_front[: shop.machines], 0)
        return cls(shop.times, front, np.zeros_like(front))

    def mirrored(self) -> "Line":
        return Line(np.ascontiguousarray(self.times[:, ::-1]), self.tail, self.front)

    def front_after(self, sequence: Ints) -> Ints:
        front = self.front.copy()
        _pass_through(self.times, np.ascontiguousarray(sequence), front)
        return front

    def makespan(self, sequence: Ints) -> int:
        return int((self.front_after(sequence)[:-1] + self.tail[-2::-1]).max())

    def between(self, before: Ints, after: Ints) -> "Line":
        return Line(self.times, self.front_after(before), self.mirrored().front_after(after[::-1]))


@kernel
def _pass_through(times: Ints, sequence: Ints, front: Ints) -> None:
    for i in range(len(sequence)):
        leaves = front[0]
        for k in range(times.shape[1]):
            front[k] = leaves = max(leaves + times[sequence[i], k], front[k + 1])
