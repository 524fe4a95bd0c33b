"""Rule out labels for which no last few orders can be found.

Where due dates are loose, nearly all tardiness comes at the end, and each suffix is held up by
another machine, which no surrogate can show. So suffixes are tried backwards, on all machines at
once: before a suffix, each machine has at least the work of all other waiting orders to do.

A suffix that is too dear for a label is too dear for its descendants. So all try the suffixes in
one order, and each label hands down where it stopped: a byte for each order, the last one lowest.
It is valid wherever the dominance of labels.py is, since no cost falls with time.

For example, a label has the front (10, 10), and X (8, 2), Y (2, 8) and Z (5, 5) wait, all of weight
1 and due at 25. If X is last, the machines are free for it at 10 + 2 + 5 and 10 + 8 + 5, so it
completes at 27 and costs 2. Likewise Y costs 8, and Z 5. If the label may cost only 4 more, just
the suffixes that end in X are extended.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.permutation.timing.cost import penalties
from shopbench.solvers.permutation.timing.dense import Dense, Ticks
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import SHORT, as_float32, load_short
from shopbench.solvers.runtime.kernels.vectors import (
    bits,
    highest,
    lowest_bit,
    maximum,
    select,
    total,
)

from ..lagrangian.paths import least_changeovers
from ..loads import UNUSED, Loads
from ..meter import SLICE
from .labels import ROUND_DOWN, Layer, bit, waiting_after

_FEWEST_NODES, _MOST_NODES = 1200, 30_000
_BYTE = np.uint64(8)
_MOST_TRIALS = 2000


class Suffixes(NamedTuple):
    """A tree of suffixes, grown as labels ask for them. Lane l is the l-th order from the end.

    Node 0 is the empty suffix, and a child has one more order in front.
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
    weight: Floats32  # [node, lane]
    rests: Ticks  # [operation, lane]: from the end of an operation to each completion
    finish: Ticks  # [machine]: a label's time plus all waiting loads
    trail: Ints  # [depth]: a node
    untried: NDArray[np.uint64]  # [depth]: a set of orders
    most_trials: int  # for one label

    @property
    def bytes(self) -> int:
        return sum(part.nbytes for part in self if isinstance(part, np.ndarray))


def suffixes_of(shop: Shop, dense: Dense, loads: Loads, memory: int) -> Suffixes:
    count, machines, ticks = dense.orders, shop.machines, dense.times.dtype
    by_operation = np.maximum(least_changeovers(shop, dense, loads), 0)
    changeovers = np.zeros((count + 1, count, machines), np.int64)
    for k, machine in enumerate(shop.machine):
        changeovers[:, :, machine] += by_operation[:, k]
    node_bytes = 4 * count + (machines + 3) * (SHORT + 1) * ticks.itemsize
    nodes = min(_MOST_NODES, max(_FEWEST_NODES, memory // node_bytes))
    most_trials = min(_MOST_TRIALS, nodes // 2)  # each may add a node
    tails = np.zeros((machines, len(dense.due)), ticks)
    tails[:, :count] = np.where(loads.tail == UNUSED, -dense.huge, loads.tail).T
    suffixes = Suffixes(
        changeovers,
        (loads.work + changeovers[count]).astype(ticks),
        tails,
        np.arange(SHORT, dtype=ticks),
        np.array([nodes]),  # as if full, so that the first label starts it afresh
        np.empty((nodes, count), np.int32),
        np.empty(nodes, np.int64),
        np.empty((nodes, machines, SHORT), ticks),
        np.empty((nodes, machines), ticks),
        np.empty((nodes, SHORT), ticks),
        np.empty((nodes, SHORT), np.float32),
        np.empty((len(shop.machine), SHORT), ticks),
        np.empty(machines, ticks),
        np.zeros(SHORT + 1, np.int64),
        np.empty(SHORT + 1, np.uint64),
        most_trials,
    )
    suffixes.first[0], suffixes.paths[0] = 0, -dense.huge
    suffixes.lead[0] = suffixes.due[0] = suffixes.weight[0] = 0
    return suffixes


@kernel
def prune(
    dense: Dense, suffixes: Suffixes, layer: Layer, labels: Ints, cutoff: float
) -> tuple[int, int]:
    """Make the bound infinite without a suffix. Return how many labels it did, and the steps."""
    done = steps = 0
    while done < len(labels) and steps < SLICE:
        label, done, steps = labels[done], done + 1, steps + 5
        if layer.bound[label] > cutoff:
            continue
        if suffixes.size[0] + suffixes.most_trials > len(suffixes.first):
            suffixes.size[0] = 1
            for order in range(dense.orders):
                suffixes.child[0, order] = 0
        nodes = suffixes.size[0]
        found, trials = _seek(dense, suffixes, layer, label, cutoff)
        steps += (trials + 6) * (8 + dense.machines)
        steps += (suffixes.size[0] - nodes) * 15 * len(dense.machine)
        if not found:
            layer.bound[label] = np.inf
    return done, steps


@inlined
def _seek(
    dense: Dense, suffixes: Suffixes, layer: Layer, label: int, cutoff: float
) -> tuple[bool, int]:
    """Whether some suffix may keep the label within `cutoff`, and the trials, depth first."""
    waiting = waiting_after(dense, layer.done[label])
    room = cutoff - (0 if dense.takes_maximum else layer.cost[label]) * ROUND_DOWN
    _find_finish(dense, suffixes, layer.front[label], waiting)
    depth, trials, resume = np.int64(0), 0, layer.suffix[label]  # a plain 0 compiles `_grow` twice
    untried = waiting & _may_precede(dense, suffixes, suffixes.trail[0], room) & _from_on(resume)
    while waiting and depth < SHORT:
        if not untried:
            if depth == 0:
                return False, trials
            waiting |= bit(suffixes.first[suffixes.trail[depth]])
            depth, resume = depth - 1, np.uint64(0)
            untried = suffixes.untried[depth]
            continue
        parent, order = suffixes.trail[depth], lowest_bit(untried)
        resume = resume if np.uint8(resume) == order else np.uint64(order)
        if trials >= suffixes.most_trials:
            break
        node, untried, trials = suffixes.child[parent, order], untried ^ bit(order), trials + 1
        if node == 0:
            node = _grow(dense, suffixes, parent, depth, order)
        spare = room - _least_cost(dense, suffixes, node) * ROUND_DOWN
        if spare >= 0:
            suffixes.untried[depth], suffixes.trail[depth + 1] = untried, node
            depth, waiting, trials = depth + 1, waiting ^ bit(order), trials + 2
            resume >>= _BYTE
            untried = (
                waiting
                & _may_precede(dense, suffixes, node, room if dense.takes_maximum else spare)
                & _from_on(resume)
            )
    for above in range(depth, 0, -1):
        resume = resume << _BYTE | np.uint64(suffixes.first[suffixes.trail[above]])
    layer.suffix[label] = resume
    return True, trials


@inlined
def _from_on(resume: np.uint64) -> np.uint64:
    """The orders from the one in the lowest byte on."""
    return ~(bit(int(np.uint8(resume))) - bit(0))


@inlined
def _find_finish(dense: Dense, suffixes: Suffixes, front: Ticks, waiting: np.uint64) -> None:
    for machine in range(dense.machines):
        finish, rest = front[machine], waiting
        while rest:
            finish, rest = finish + suffixes.load[lowest_bit(rest), machine], rest & rest - bit(0)
        suffixes.finish[machine] = finish


@inlined
def _may_precede(dense: Dense, suffixes: Suffixes, node: int, spare: float) -> np.uint64:
    """The orders whose own cost, just in front of a suffix, is at most `spare`."""
    orders, behind = np.uint64(0), suffixes.first[node]
    for first in range(0, dense.orders, SHORT):
        completions = due = load_short(dense.due, (first,))
        for machine in range(dense.machines):
            end = suffixes.finish[machine] - suffixes.lead[node, machine]
            if node:
                end -= suffixes.changeovers[dense.orders, behind, machine]
            completions = maximum(completions, load_short(suffixes.tails, (machine, first)) + end)
        cost = as_float32(penalties(dense, completions - due)) * as_float32(
            load_short(dense.weight, (first,))
        )
        orders |= bits(cost * ROUND_DOWN <= spare / ROUND_DOWN) << np.uint64(first)
    return orders


@inlined
def _least_cost(dense: Dense, suffixes: Suffixes, node: int) -> float:
    completions = due = load_short(suffixes.due, (node, 0))
    for machine in range(dense.machines):
        start = suffixes.finish[machine] - suffixes.lead[node, machine]
        completions = maximum(completions, load_short(suffixes.paths, (node, machine, 0)) + start)
    costs = as_float32(penalties(dense, completions - due)) * load_short(suffixes.weight, (node, 0))
    return float(highest(costs) if dense.takes_maximum else total(costs))


@inlined
def _grow(dense: Dense, suffixes: Suffixes, parent: int, depth: np.int64, order: int) -> int:
    """Make the node with `order` in front of the parent's suffix: the timing rule, backwards."""
    node, behind, anyone = suffixes.size[0], suffixes.first[parent], dense.orders
    suffixes.size[0], suffixes.child[parent, order], suffixes.first[node] = node + 1, node, order
    for other in range(dense.orders):
        suffixes.child[node, other] = 0
    paths, rests, lane = suffixes.paths[node], suffixes.rests, load_short(suffixes.lane, (0,))
    for machine in range(dense.machines):
        lead = suffixes.load[order, machine] - suffixes.changeovers[anyone, order, machine]
        path = load_short(suffixes.paths, (parent, machine, 0))
        if parent:
            lead += suffixes.lead[parent, machine] + suffixes.changeovers[anyone, behind, machine]
            path = path + suffixes.changeovers[order, behind, machine]
        suffixes.lead[node, machine] = lead
        store(paths, (machine, 0), path)
    for k in range(len(dense.machine)):
        store(rests, (k, 0), select(lane == depth, lane * 0, -dense.huge))
    for k in range(len(dense.machine) - 1, -1, -1):
        rest = load_short(rests, (k, 0))
        if dense.skips[k, order] == 0:
            rest = maximum(rest, load_short(paths, (dense.machine[k], 0))) + dense.times[k, order]
            store(paths, (dense.machine[k], 0), rest)
        for arc in range(dense.after_start[k], dense.after_start[k + 1]):
            store(
                rests,
                (dense.after[arc], 0),
                maximum(load_short(rests, (dense.after[arc], 0)), rest),
            )
    store(suffixes.due, (node, 0), load_short(suffixes.due, (parent, 0)))
    store(suffixes.weight, (node, 0), load_short(suffixes.weight, (parent, 0)))
    suffixes.due[node, depth], suffixes.weight[node, depth] = dense.due[order], dense.weight[order]
    return int(node)
