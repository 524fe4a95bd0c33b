"""From one layer to the next: extend each label by each waiting order, and keep what may pay."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.permutation.timing.cost import LINEAR, add_cost, penalties
from shopbench.solvers.permutation.timing.dense import Dense, Ticks, try_each_order
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import SHORT, as_float32, load_short, short_mask_of
from shopbench.solvers.runtime.kernels.vectors import (
    bits,
    highest,
    lowest_bit,
    maximum,
    select,
    total,
)

from ..lagrangian.tables import Tables, charge_waiting, cost_to_come, costs_after
from ..loads import UNUSED, Loads
from ..meter import SLICE
from .labels import NONE, ROUND_DOWN, Buckets, Layer, admit, bit, link, new_buckets, waiting_after

#: Why `expand` returns.
PAUSED, DONE, FULL = range(3)


class Cut(NamedTuple):
    """The limits by which labels are dropped.

    A label goes if its cost reaches `incumbent` or its bound is above `cutoff`.
    """

    incumbent: int
    cutoff: float
    parent_cutoff: float  # lower only in a dive


class Scratch(NamedTuple):
    """Room to work in."""

    buckets: Buckets
    fronts: Ticks  # [column, next order]
    ends: Ticks  # [operation, next order]
    charges: Floats32  # [table], for the parents' set
    child_charges: Floats32
    alone: Ticks  # [machine, order]: its work there and its tail; empty where tables say more


def new_scratch(dense: Dense, loads: Loads, tables: Tables, memory: int) -> Scratch:
    buckets, lanes = new_buckets(dense, memory), len(dense.release)
    charges, child_charges = np.zeros((2, len(tables.margin)), np.float32)
    alone = np.zeros((dense.machines, lanes), dense.times.dtype)
    alone[:, : dense.orders] = np.where(
        loads.tail == UNUSED, -dense.huge, loads.work + loads.tail
    ).T
    tables_see_all = dense.penalty == LINEAR and not (dense.takes_maximum and dense.due.any())
    return Scratch(
        buckets,
        np.zeros((buckets.blocks.shape[2] - 1, lanes), dense.times.dtype),
        np.zeros((len(dense.machine) + 1, lanes), dense.times.dtype),
        charges,
        child_charges,
        alone[:0] if tables_see_all else alone,
    )


@inlined
def _added(dense: Dense, paid: int) -> float:
    """What the cost so far adds to the cost to come."""
    return 0.0 if dense.takes_maximum else paid * ROUND_DOWN


@inlined
def _total(dense: Dense, paid: int, to_come: np.float32) -> float:
    """A bound on the whole cost."""
    rest = max(0.0, float(to_come))
    return (max(paid, rest) if dense.takes_maximum else paid + rest) * ROUND_DOWN


@inlined
def _each_alone(dense: Dense, scratch: Scratch, front: Ticks, waiting: np.uint64) -> np.float32:
    """A bound on the cost to come: no order completes before any machine has done its work."""
    least = np.float32(0)
    for first in range(0, dense.orders, SHORT):
        completions = due = load_short(dense.due, (first,))
        for machine in range(dense.machines):
            completions = maximum(
                completions, load_short(scratch.alone, (machine, first)) + front[machine]
            )
        weights = select(
            short_mask_of(waiting >> np.uint64(first)), load_short(dense.weight, (first,)), 0
        )
        costs = as_float32(penalties(dense, completions - due)) * as_float32(weights)
        least = max(least, highest(costs)) if dense.takes_maximum else least + total(costs)
    return least


@kernel
def expand(
    dense: Dense,
    tables: Tables,
    scratch: Scratch,
    position: int,
    cut: Cut,
    parents: Layer,
    cursors: Ints,
    last_set: np.uint64,
    children: Layer,
) -> tuple[int, int, int]:
    """Go on from `cursors`, one for each chain. Return why, the steps and the parents passed."""
    count, steps, passed = dense.orders, 0, 0
    while steps < SLICE:
        done, found = np.uint64(0), False
        for label in cursors:
            if label != NONE and (not found or parents.done[label] < done):
                done, found = parents.done[label], True
        if not found or done > last_set:
            return DONE, steps, passed
        room = (len(children.cost) - children.size[0]) // (count - position)
        room = min(room, scratch.buckets.parent.shape[1])  # in each bucket
        if not room:
            return FULL, steps, passed
        waiting = waiting_after(dense, done)
        weight = 0
        for order in range(count):
            weight += dense.weight[order] * (waiting & bit(order) != 0)
        charge_waiting(tables, waiting, scratch.charges)
        crowded, steps = False, steps + 10 * count
        for last in range(len(cursors)):
            label = cursors[last]
            # Leaving a set half done is safe: it only forgoes some dominance.
            while label != NONE and parents.done[label] == done and not crowded:
                if parents.bound[label] <= cut.parent_cutoff:
                    fullest, work = _branch(
                        dense, tables, scratch, position, cut, parents, label, weight
                    )
                    steps += work
                    crowded = fullest == room or steps > 3 * SLICE
                label, steps, passed = parents.following[label], steps + 5, passed + 1
            cursors[last] = label
        for order in range(count):
            size = scratch.buckets.size[order]
            if size:
                _flush(dense, tables, scratch, position + 1, cut, parents, order, children)
                steps += size * (30 + 5 * dense.machines)
    return PAUSED, steps, passed


@inlined
def _branch(
    dense: Dense,
    tables: Tables,
    scratch: Scratch,
    position: int,
    cut: Cut,
    parents: Layer,
    label: int,
    weight: int,
) -> tuple[int, int]:
    """Put a label's children in their buckets. Return the fullest one's size, and the steps."""
    front, last, paid = parents.front[label], parents.last[label], parents.cost[label]
    to_come, table = cost_to_come(tables, position, last, front, scratch.charges)
    fullest, steps = 0, 50
    if _added(dense, paid) + to_come > cut.cutoff:
        return fullest, steps
    try_each_order(dense, front, last, scratch.fronts, scratch.ends)
    steps += (len(dense.machine) + len(dense.after) + 8) * dense.orders // 3
    promising = waiting_after(dense, parents.done[label])
    if tables.filled:
        promising &= _not_ruled_out(
            dense, tables, table, scratch, position + 1, cut.cutoff - _added(dense, paid)
        )
    while promising:
        order, promising = lowest_bit(promising), promising & promising - bit(0)
        completion = scratch.ends[len(dense.machine), order]
        cost = add_cost(dense, paid, order, completion)
        if cost < cut.incumbent:
            admit(
                dense,
                scratch.buckets,
                scratch.fronts,
                order,
                cost,
                cut.incumbent if dense.takes_maximum else weight - dense.weight[order],
                label,
            )
            size = scratch.buckets.size[order]
            fullest, steps = max(fullest, size), steps + (24 + size) * (4 + dense.machines) // 8
    return fullest, steps


@inlined
def _not_ruled_out(
    dense: Dense, tables: Tables, table: int, scratch: Scratch, position: int, room: float
) -> np.uint64:
    """The children whose bound leaves `room`, by the parent's best table: most go here."""
    promising = np.uint64(0)
    for first in range(0, dense.orders, SHORT):
        lateness = load_short(scratch.ends, (len(dense.machine), first)) - load_short(
            dense.due, (first,)
        )
        own = as_float32(maximum(lateness, 0)) * as_float32(load_short(dense.weight, (first,)))
        own = own * (0 if dense.takes_maximum else 1)
        rest = costs_after(tables, table, position, scratch.fronts, first, scratch.charges)
        promising |= bits(own * ROUND_DOWN + rest <= room / ROUND_DOWN) << np.uint64(first)
    return promising


@inlined
def _flush(
    dense: Dense,
    tables: Tables,
    scratch: Scratch,
    position: int,
    cut: Cut,
    parents: Layer,
    order: int,
    children: Layer,
) -> None:
    """Empty a bucket into the next layer, but for the children that some table rules out."""
    blocks, columns = scratch.buckets.blocks[order], len(scratch.fronts)
    for lane in range(0, tables.filled, SHORT):
        charges = load_short(scratch.charges, (lane,)) - load_short(
            tables.multipliers, (order, lane)
        )
        store(scratch.child_charges, (lane,), charges)
    for child in range(scratch.buckets.size[order]):
        block, lane, label = child // SHORT, child % SHORT, children.size[0]
        cost, parent = blocks[block, columns, lane], scratch.buckets.parent[order, child]
        if cost == dense.huge:
            continue
        front = children.front[label]
        for column in range(columns):
            front[column] = blocks[block, column, lane]
        to_come, _ = cost_to_come(tables, position, order, front, scratch.child_charges)
        done = parents.done[parent] | bit(order)
        if len(scratch.alone):
            to_come = max(to_come, _each_alone(dense, scratch, front, waiting_after(dense, done)))
        bound = max(parents.bound[parent], _total(dense, cost, to_come))
        if bound <= cut.cutoff:
            children.cost[label], children.bound[label] = cost, bound
            children.done[label] = done
            children.last[label], children.parent[label] = order, parent
            children.suffix[label] = parents.suffix[parent]
            link(children, label)
    scratch.buckets.size[order] = 0


@kernel
def bound_labels(
    dense: Dense,
    tables: Tables,
    scratch: Scratch,
    position: int,
    layer: Layer,
    labels: Ints,
    bounds: Floats,
    winners: Ints,
) -> None:
    """The bounds of some labels under the tables as they are now, and each one's best table."""
    for i, label in enumerate(labels):
        charge_waiting(tables, waiting_after(dense, layer.done[label]), scratch.charges)
        to_come, winners[i] = cost_to_come(
            tables, position, layer.last[label], layer.front[label], scratch.charges
        )
        bounds[i] = max(layer.bound[label], _total(dense, layer.cost[label], to_come))
