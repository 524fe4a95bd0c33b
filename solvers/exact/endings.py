"""Rule out labels for which no last few orders can be found.

Where due dates are loose, nearly all tardiness comes at the end, and each ending is held up by
another machine, which no blend can show. So endings are tried backwards, on all machines at
once: before an ending, each machine has at least the work of all other waiting orders to do.

An ending that is too dear for a label is too dear for its descendants. So all try the endings in
one order, and each label hands down where it stopped: a byte for each order, the last one lowest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.access import store
from ..kernels.jit import inlined, kernel
from ..kernels.shop import Ints, Shop
from ..kernels.vectors import bits, lowest_bit, maximum, select, total
from .arcs import Singles, least_changeovers
from .labels import ROUND_DOWN, Layer, bit, waiting_after
from .lanes import WIDTH, as_float32, load
from .loads import UNUSED, Loads
from .meter import SLICE
from .moves import Moves, Ticks

_FEWEST_NODES, _MOST_NODES = 1200, 30_000
_BYTE = np.uint64(8)
_MOST_TRIALS = 2000


class Endings(NamedTuple):
    """A tree of endings, grown as labels ask for them. Lane l is the l-th order from the end.

    Node 0 is the empty ending, and a child has one more order in front.
    """

    changeovers: Ints  # [previous or n for any, order, machine]: at least this
    load: Ticks  # [order, machine]: work and least changeover
    tails: Ticks  # [machine, order]: from the end of its work there to its completion
    lane: Ticks  # 0, 1, 2 and so on
    size: Ints  # one number: the nodes in use
    child: NDArray[np.int32]  # [node, order]; 0 until it is made
    first: Ints  # [node]: its first order
    paths: Ticks  # [node, machine, lane]: from the machine, once changed over, to each completion
    lead: Ticks  # [node, machine]: its loads, less the first changeover
    due: Ticks  # [node, lane]
    weight: Singles  # [node, lane]
    rests: Ticks  # [operation, lane]: from the end of an operation to each completion
    finish: Ticks  # [machine]: a label's time plus all waiting loads
    trail: Ints  # [depth]: a node
    untried: NDArray[np.uint64]  # [depth]: a set of orders
    most_trials: int  # for one label

    @property
    def bytes(self) -> int:
        return sum(part.nbytes for part in self if isinstance(part, np.ndarray))


def endings_of(shop: Shop, moves: Moves, loads: Loads, memory: int) -> Endings:
    count, machines, ticks = moves.orders, shop.machines, moves.times.dtype
    by_operation = np.maximum(least_changeovers(shop, moves, loads), 0)
    changeovers = np.zeros((count + 1, count, machines), np.int64)
    for k, machine in enumerate(shop.machine):
        changeovers[:, :, machine] += by_operation[:, k]
    node_bytes = 4 * count + (machines + 3) * (WIDTH + 1) * ticks.itemsize
    nodes = min(_MOST_NODES, max(_FEWEST_NODES, memory // node_bytes))
    most_trials = min(_MOST_TRIALS, nodes // 2)  # each may add a node
    tails = np.zeros((machines, len(moves.due)), ticks)
    tails[:, :count] = np.where(loads.tail == UNUSED, -moves.huge, loads.tail).T
    endings = Endings(
        changeovers,
        (loads.work + changeovers[count]).astype(ticks),
        tails,
        np.arange(WIDTH, dtype=ticks),
        np.array([nodes]),  # as if full, so that the first label starts it afresh
        np.empty((nodes, count), np.int32),
        np.empty(nodes, np.int64),
        np.empty((nodes, machines, WIDTH), ticks),
        np.empty((nodes, machines), ticks),
        np.empty((nodes, WIDTH), ticks),
        np.empty((nodes, WIDTH), np.float32),
        np.empty((len(shop.machine), WIDTH), ticks),
        np.empty(machines, ticks),
        np.zeros(WIDTH + 1, np.int64),
        np.empty(WIDTH + 1, np.uint64),
        most_trials,
    )
    endings.first[0], endings.paths[0] = 0, -moves.huge
    endings.lead[0] = endings.due[0] = endings.weight[0] = 0
    return endings


@kernel
def weed(
    moves: Moves, endings: Endings, layer: Layer, labels: Ints, ceiling: float
) -> tuple[int, int]:
    """Make the bound infinite without an ending. Return how many labels it did, and the steps."""
    done = steps = 0
    while done < len(labels) and steps < SLICE:
        label, done, steps = labels[done], done + 1, steps + 5
        if layer.bound[label] > ceiling:
            continue
        if endings.size[0] + endings.most_trials > len(endings.first):
            endings.size[0] = 1
            for order in range(moves.orders):
                endings.child[0, order] = 0
        nodes = endings.size[0]
        found, trials = _seek(moves, endings, layer, label, ceiling)
        steps += (trials + 6) * (8 + moves.machines)
        steps += (endings.size[0] - nodes) * 15 * len(moves.machine)
        if not found:
            layer.bound[label] = np.inf
    return done, steps


@inlined
def _seek(
    moves: Moves, endings: Endings, layer: Layer, label: int, ceiling: float
) -> tuple[bool, int]:
    """Whether some ending may keep the label within `ceiling`, and the trials, depth first."""
    waiting = waiting_after(moves, layer.done[label])
    room = ceiling - layer.cost[label] * ROUND_DOWN
    _find_finish(moves, endings, layer.front[label], waiting)
    depth, trials, resume = np.int64(0), 0, layer.ending[label]  # a plain 0 compiles `_grow` twice
    untried = waiting & _may_precede(moves, endings, endings.trail[0], room) & _from_on(resume)
    while waiting and depth < WIDTH:
        if not untried:
            if depth == 0:
                return False, trials
            waiting |= bit(endings.first[endings.trail[depth]])
            depth, resume = depth - 1, np.uint64(0)
            untried = endings.untried[depth]
            continue
        parent, order = endings.trail[depth], lowest_bit(untried)
        resume = resume if np.uint8(resume) == order else np.uint64(order)
        if trials >= endings.most_trials:
            break
        node, untried, trials = endings.child[parent, order], untried ^ bit(order), trials + 1
        if node == 0:
            node = _grow(moves, endings, parent, depth, order)
        spare = room - _least_cost(moves, endings, node) * ROUND_DOWN
        if spare >= 0:
            endings.untried[depth], endings.trail[depth + 1] = untried, node
            depth, waiting, trials = depth + 1, waiting ^ bit(order), trials + 2
            resume >>= _BYTE
            untried = waiting & _may_precede(moves, endings, node, spare) & _from_on(resume)
    for above in range(depth, 0, -1):
        resume = resume << _BYTE | np.uint64(endings.first[endings.trail[above]])
    layer.ending[label] = resume
    return True, trials


@inlined
def _from_on(resume: np.uint64) -> np.uint64:
    """The orders from the one in the lowest byte on."""
    return ~(bit(int(np.uint8(resume))) - bit(0))


@inlined
def _find_finish(moves: Moves, endings: Endings, front: Ticks, waiting: np.uint64) -> None:
    for machine in range(moves.machines):
        finish, rest = front[machine], waiting
        while rest:
            finish, rest = finish + endings.load[lowest_bit(rest), machine], rest & rest - bit(0)
        endings.finish[machine] = finish


@inlined
def _may_precede(moves: Moves, endings: Endings, node: int, spare: float) -> np.uint64:
    """The orders whose own tardiness, just in front of an ending, costs at most `spare`."""
    orders, behind = np.uint64(0), endings.first[node]
    for first in range(0, moves.orders, WIDTH):
        completions = due = load(moves.due, (first,))
        for machine in range(moves.machines):
            end = endings.finish[machine] - endings.lead[node, machine]
            if node:
                end -= endings.changeovers[moves.orders, behind, machine]
            completions = maximum(completions, load(endings.tails, (machine, first)) + end)
        cost = as_float32(completions - due) * as_float32(load(moves.weight, (first,)))
        orders |= bits(cost * ROUND_DOWN <= spare / ROUND_DOWN) << np.uint64(first)
    return orders


@inlined
def _least_cost(moves: Moves, endings: Endings, node: int) -> float:
    completions = due = load(endings.due, (node, 0))
    for machine in range(moves.machines):
        start = endings.finish[machine] - endings.lead[node, machine]
        completions = maximum(completions, load(endings.paths, (node, machine, 0)) + start)
    return float(total(as_float32(completions - due) * load(endings.weight, (node, 0))))


@inlined
def _grow(moves: Moves, endings: Endings, parent: int, depth: np.int64, order: int) -> int:
    """Make the node with `order` in front of the parent's ending: the timing rule, backwards."""
    node, behind, anyone = endings.size[0], endings.first[parent], moves.orders
    endings.size[0], endings.child[parent, order], endings.first[node] = node + 1, node, order
    for other in range(moves.orders):
        endings.child[node, other] = 0
    paths, rests, lane = endings.paths[node], endings.rests, load(endings.lane, (0,))
    for machine in range(moves.machines):
        lead = endings.load[order, machine] - endings.changeovers[anyone, order, machine]
        path = load(endings.paths, (parent, machine, 0))
        if parent:
            lead += endings.lead[parent, machine] + endings.changeovers[anyone, behind, machine]
            path = path + endings.changeovers[order, behind, machine]
        endings.lead[node, machine] = lead
        store(paths, (machine, 0), path)
    for k in range(len(moves.machine)):
        store(rests, (k, 0), select(lane == depth, lane * 0, -moves.huge))
    for k in range(len(moves.machine) - 1, -1, -1):
        rest = load(rests, (k, 0))
        if moves.skips[k, order] == 0:
            rest = maximum(rest, load(paths, (moves.machine[k], 0))) + moves.times[k, order]
            store(paths, (moves.machine[k], 0), rest)
        for arc in range(moves.after_start[k], moves.after_start[k + 1]):
            store(rests, (moves.after[arc], 0), maximum(load(rests, (moves.after[arc], 0)), rest))
    store(endings.due, (node, 0), load(endings.due, (parent, 0)))
    store(endings.weight, (node, 0), load(endings.weight, (parent, 0)))
    if moves.makespan:
        endings.weight[node, 0] = 1
    else:
        endings.due[node, depth] = moves.due[order]
        endings.weight[node, depth] = moves.weight[order]
    return int(node)
