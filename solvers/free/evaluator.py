"""The compiled cost of tasks, for people who write solvers in which orders overtake."""

from typing import Any

import numpy as np

from shopbench.instances import InputError, Instance
from shopbench.instances.schedule.file import task_records

from ..permutation.timing.shop import NEVER
from ..runtime.kernels.access import record, whole
from ..runtime.kernels.arrays import Ints, Records
from ..runtime.kernels.jit import kernel
from .network import Network
from .plan import empty_plan, insert, leading_visits
from .timing import QUEUES, Timer, Timing, timed_cost

_FAULTS = (
    "there is no such order or operation",
    "the order skips that operation",
    "the task is there twice",
    "there is no such unit",
)
_MISSING = -1  # in place of a cost. A fault in row i is reported as -2 - (4 * i + its number)


class TaskEvaluator:
    """Times tasks under free sequencing. Costs are exact integers, as the `Evaluator`'s are.

    Tasks are rows of an order, an operation and a unit, all by position from 0. Every operation
    that is not skipped has a row, and each unit does its own in the order of the rows. One
    evaluator serves one thread.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance = instance.with_sequencing("free")
        if obstacle := QUEUES.obstacle(instance):
            raise InputError(f"{instance.name}: the TaskEvaluator cannot handle {obstacle}")
        self._timing = Timing(instance)
        self._plan = empty_plan(self._timing.network)
        count, leading = len(instance.orders), dict.fromkeys(leading_visits(instance))
        self._ranks = np.full(len(self._timing.network.visits), len(leading), np.int64)
        self._ranks[[k * count + order for order, k in leading]] = range(len(leading))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance,)

    def cost(self, rows: Any) -> int:
        """With every task as early as it can be. 2**62 if the queues allow no schedule.

        They allow none if they wait for each other in a circle, if a unit cannot take its task, or
        if they put another order before one that is running or fixed.
        """
        table = np.asarray(rows)
        if table.ndim != 2 or table.shape[1] != 3 or table.dtype.kind not in "iu":
            raise InputError(
                f"expected rows of an order, an operation and a unit, not {rows!r:.60}"
            )
        timing, table = self._timing, np.ascontiguousarray(table, np.int64)
        cost = _cost(timing.network, timing.timer, self._plan, self._ranks, table)
        if cost == _MISSING:
            raise InputError("some operation that is not skipped has no row")
        if cost < 0:
            row, fault = divmod(-2 - cost, len(_FAULTS))
            raise InputError(f"row {row}, {table[row].tolist()}: {_FAULTS[fault]}")
        return cost

    def tasks(self, rows: Any) -> list[dict[str, object]]:
        """With names and times, as a solver answers them: `{"tasks": evaluator.tasks(rows)}`."""
        found = self._timing.found(self._plan) if self.cost(rows) < NEVER else None
        if found is None:
            raise InputError("these queues allow no schedule")
        return task_records(self.instance, found.schedule)


@kernel
def _cost(network: Network, timer: Timer, plan: Records, ranks: Ints, rows: Ints) -> int:
    count, heads, is_in_turn = len(network.orders), len(network.visits), True
    for node in range(len(plan)):
        record(plan, node).next = record(plan, node).previous = node
    for row in range(len(rows)):
        order, k, unit, fault = rows[row, 0], rows[row, 1], rows[row, 2], -2 - 4 * row
        if not (0 <= order < count and 0 <= k < len(network.operations)):
            return fault
        index, operation = k * count + order, record(network.operations, k)
        if record(network.visits, index).is_skipped:
            return fault - 1
        if record(plan, index).next != index:
            return fault - 2
        if not 0 <= unit < operation.stop_queue - operation.first_queue:
            return fault - 3
        last = record(plan, heads + operation.first_queue + unit).previous
        is_in_turn &= operation.is_wait or last >= heads or ranks[last] <= ranks[index]
        insert(network, plan, index, whole(last))
    for index in range(heads):
        if record(plan, index).next == index and not record(network.visits, index).is_skipped:
            return _MISSING
    return timed_cost(network, timer, plan, whole(NEVER)) if is_in_turn else NEVER
