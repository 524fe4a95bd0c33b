"""From one layer to the next: extend each label by each waiting order, and keep what may pay."""

from typing import NamedTuple

import numpy as np

from ..kernels.access import store
from ..kernels.jit import inlined, kernel
from ..kernels.shop import Floats, Ints
from ..kernels.vectors import bits, lowest_bit, maximum
from .arcs import Singles
from .labels import NONE, ROUND_DOWN, Buckets, Layer, admit, bit, link, new_buckets, waiting_after
from .lanes import WIDTH, as_float32, load
from .meter import SLICE
from .moves import Moves, Ticks, try_each_order
from .tables import Tables, charge_waiting, cost_to_come, costs_after

FULL = -1


class Cut(NamedTuple):
    """A label goes if its cost reaches `incumbent` or its bound is above `ceiling`."""

    incumbent: int
    ceiling: float
    parent_ceiling: float  # lower only in a dive


class Scratch(NamedTuple):
    """Room to work in."""

    buckets: Buckets
    fronts: Ticks  # [column, next order]
    ends: Ticks  # [operation, next order]
    charges: Singles  # [table], for the parents' set
    child_charges: Singles


def new_scratch(moves: Moves, tables: Tables, memory: int) -> Scratch:
    buckets, lanes = new_buckets(moves, memory), len(moves.release)
    charges, child_charges = np.zeros((2, len(tables.margin)), np.float32)
    return Scratch(
        buckets,
        np.zeros((buckets.blocks.shape[2] - 1, lanes), moves.times.dtype),
        np.zeros((len(moves.machine) + 1, lanes), moves.times.dtype),
        charges,
        child_charges,
    )


@kernel
def expand(
    moves: Moves,
    tables: Tables,
    scratch: Scratch,
    position: int,
    cut: Cut,
    parents: Layer,
    cursors: Ints,
    children: Layer,
) -> int:
    """Go on from `cursors`, one for each chain. Return the steps taken, or FULL."""
    count, steps = moves.orders, 0
    while steps < SLICE:
        done, found = np.uint64(0), False
        for label in cursors:
            if label != NONE and (not found or parents.done[label] < done):
                done, found = parents.done[label], True
        if not found:
            break
        waiting = waiting_after(moves, done)
        weight = int(moves.makespan)
        for order in range(count):
            weight += moves.weight[order] * (waiting & bit(order) != 0)
        charge_waiting(tables, waiting, scratch.charges)
        crowded, steps = False, steps + 10 * count
        for last in range(len(cursors)):
            label = cursors[last]
            # Leaving a set half done is safe: it only forgoes some dominance.
            while label != NONE and parents.done[label] == done and not crowded:
                if parents.bound[label] <= cut.parent_ceiling:
                    fullest, work = _branch(
                        moves, tables, scratch, position, cut, parents, label, weight
                    )
                    steps += work
                    crowded = fullest == scratch.buckets.parent.shape[1] or steps > 3 * SLICE
                label, steps = parents.following[label], steps + 5
            cursors[last] = label
        for order in range(count):
            size = scratch.buckets.size[order]
            if size:
                if size > len(children.cost) - children.size[0]:
                    return FULL
                _flush(moves, tables, scratch, position + 1, cut, parents, order, children)
                steps += size * (30 + 5 * moves.machines)
    return steps


@inlined
def _branch(
    moves: Moves,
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
    if paid * ROUND_DOWN + to_come > cut.ceiling:
        return fullest, steps
    try_each_order(moves, front, last, scratch.fronts, scratch.ends)
    steps += (len(moves.machine) + len(moves.after) + 8) * moves.orders // 3
    hopeful = waiting_after(moves, parents.done[label])
    if tables.filled:
        hopeful &= _not_ruled_out(
            moves, tables, table, scratch, position + 1, cut.ceiling - paid * ROUND_DOWN
        )
    while hopeful:
        order, hopeful = lowest_bit(hopeful), hopeful & hopeful - bit(0)
        completion = scratch.ends[len(moves.machine), order]
        cost = paid + moves.weight[order] * max(0, completion - moves.due[order])
        if (completion if moves.makespan else cost) < cut.incumbent:
            admit(
                moves,
                scratch.buckets,
                scratch.fronts,
                order,
                cost,
                weight - moves.weight[order],
                label,
            )
            size = scratch.buckets.size[order]
            fullest, steps = max(fullest, size), steps + (24 + size) * (4 + moves.machines) // 8
    return fullest, steps


@inlined
def _not_ruled_out(
    moves: Moves, tables: Tables, table: int, scratch: Scratch, position: int, room: float
) -> np.uint64:
    """The children whose bound leaves `room`, by the parent's best table: most go here."""
    hopeful = np.uint64(0)
    for first in range(0, moves.orders, WIDTH):
        lateness = load(scratch.ends, (len(moves.machine), first)) - load(moves.due, (first,))
        own = as_float32(maximum(lateness, 0)) * as_float32(load(moves.weight, (first,)))
        rest = costs_after(tables, table, position, scratch.fronts, first, scratch.charges)
        hopeful |= bits(own * ROUND_DOWN + rest <= room / ROUND_DOWN) << np.uint64(first)
    return hopeful


@inlined
def _flush(
    moves: Moves,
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
    for lane in range(0, tables.filled, WIDTH):
        charges = load(scratch.charges, (lane,)) - load(tables.prices, (order, lane))
        store(scratch.child_charges, (lane,), charges)
    for child in range(scratch.buckets.size[order]):
        block, lane, label = child // WIDTH, child % WIDTH, children.size[0]
        cost, parent = blocks[block, columns, lane], scratch.buckets.parent[order, child]
        if cost == moves.huge:
            continue
        front = children.front[label]
        for column in range(columns):
            front[column] = blocks[block, column, lane]
        to_come, _ = cost_to_come(tables, position, order, front, scratch.child_charges)
        bound = max(parents.bound[parent], (cost + max(0.0, to_come)) * ROUND_DOWN)
        if bound <= cut.ceiling:
            children.cost[label], children.bound[label] = cost, bound
            children.done[label] = parents.done[parent] | bit(order)
            children.last[label], children.parent[label] = order, parent
            children.ending[label] = parents.ending[parent]
            link(children, label)
    scratch.buckets.size[order] = 0


@kernel
def survey(
    moves: Moves,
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
        charge_waiting(tables, waiting_after(moves, layer.done[label]), scratch.charges)
        to_come, winners[i] = cost_to_come(
            tables, position, layer.last[label], layer.front[label], scratch.charges
        )
        bounds[i] = max(layer.bound[label], (layer.cost[label] + to_come) * ROUND_DOWN)
