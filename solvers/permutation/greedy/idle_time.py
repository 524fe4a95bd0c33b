"""NEH with the tie-breaking of Fernandez-Viagas and Framinan (2014), as in the authors' program.

Of the positions that cost the same, an order takes the one that adds the least idle time, as
estimated from the order behind it alone. The rule is for a plain line, so the estimate takes any
shop for one: it looks at the processing times and at nothing else.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

from ..moves.batches import all_insertions, new_scratch
from ..moves.timed import timed_sequence
from ..problem import Problem
from ..rules import insertion_order
from .neh import Neh


class IdleTimeNeh(Neh, frozen=True):
    """NEH that breaks ties by idle time, as Fernandez-Viagas and Framinan published in 2014."""

    def solve(self, problem: Problem) -> None:
        model, orders = problem.model, insertion_order(problem)
        scratch, timed = new_scratch(model, ()), timed_sequence(model, problem.instance)
        times = np.maximum(problem.shop.times, 0)
        sequence, ends = orders[:1], np.zeros((2, times.shape[1]), np.int64)
        while len(sequence) < problem.count and problem.run.remaining:
            order, costs = orders[len(sequence)], np.empty(len(sequence) + 1, np.int64)
            all_insertions(model, scratch, timed, sequence, order, costs)
            problem.run.count(evaluations=len(costs))
            if len(costs) == problem.count:  # no order is left that idle time could matter to
                position = int(costs.argmin())
            else:
                position = least_idle(times, sequence, order, costs, costs.min(), ends)
            sequence = np.insert(sequence, position, order)
        problem.offer(np.concatenate([sequence, orders[len(sequence) :]]))


@kernel
def least_idle(times: Ints, sequence: Ints, order: int, costs: Ints, least: int, ends: Ints) -> int:
    """The first of the positions that cost `least` at which `order` delays the next order least.

    The delays of its operations add up to their estimate of idle time, but for a constant. At the
    end of the sequence it is the machines that are delayed. `ends` is scratch.
    """
    without, with_order = ends[0], ends[1]
    best, best_delay = -1, 0.0
    for k in range(len(without)):
        without[k] = 0
    for position in range(len(costs)):
        _append(times, without, with_order, order)
        if position < len(sequence):
            _append(times, without, without, sequence[position])
            _append(times, with_order, with_order, sequence[position])
        delay = 0.0  # a sum over the operations may not fit an integer
        for k in range(len(without)):
            delay += with_order[k] - without[k]
        if costs[position] == least and (best < 0 or delay < best_delay):
            best, best_delay = position, delay
    return best


@inlined
def _append(times: Ints, before: Ints, after: Ints, order: int) -> None:
    """When each machine of a plain line is free once `order` has followed `before`."""
    end = 0
    for k in range(len(before)):
        end = after[k] = max(end, before[k]) + times[order, k]
