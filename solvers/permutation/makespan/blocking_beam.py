"""Beam search on a blocking line, with a learnt price for each order.

A node is judged by its mean departure time, less the prices of the orders that it has placed. At
first an order's price is its mean time, so what counts is the time that machines stood idle or
blocked, as in profile fitting (McCormick, Pinedo, Shenker and Wolf 1989). Such a beam puts off the
orders that fit nowhere, and pays for them at the end. So after each beam, the later an order came,
the more its price rises.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, put, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Floats32, Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH, aligned, load, spread
from shopbench.solvers.runtime.kernels.vectors import bits, lowest_bit, maximum

from ..beam.nodes import RANKS, as_blocks
from ..beam.selection import LINK, child_of, drop_duplicates, estimate_of, keep_best
from ..problem import SLICE
from .line import Line

# Tuned on the instances that benchmarks/variants.py names.
_OUTER_WEIGHT = 0.6  # of the first and the last machine, which hold up only one neighbour
_FIRST_STEP = 0.1  # of the mean time: how far the last order's price rises beyond the first's
_HALVING = 10  # beams, after which the step is half of that

_MOST_BYTES = 150_000_000  # for the nodes of one beam
_MOST_WORK = 20 * SLICE  # in one level, which is the step between looks at the clock


class _Beam(NamedTuple):
    """Times are floats, since they only guide. A *side* holds every second level."""

    times: Floats32  # [block of orders, machine, lane]
    prices: Floats32  # [order]
    weights: Floats32  # [machine]
    key: Ints  # [order]: a random number
    fronts: Floats32  # [side, node, machine]
    paid: Floats32  # [side, node]: the prices of its orders
    keys: Ints  # [side, node]: the sum of its orders' keys
    open: NDArray[np.uint16]  # [side, node, block]: a bit for each order still to place
    trail: Ints32  # [level, node]: its parent × RANKS + its order
    children: Ints
    slots: Ints32  # a hash table
    estimates: Floats32  # scratch


class BlockingBeam:
    """It builds from the front and from the back in turn, with one set of prices."""

    def __init__(self, line: Line) -> None:
        self._lines, self._built = (line, line.mirrored()), 0
        self._count, self._machines = count, machines = line.times.shape
        weights = np.ones(machines)
        weights[[0, -1]] = _OUTER_WEIGHT
        self._weights = weights / weights.sum()
        self._prices = (line.times * self._weights).sum(axis=1)
        self._step = _FIRST_STEP * int(line.times.sum()) / line.times.size
        self._key: Ints = np.random.default_rng(0).integers(0, 2**50, (count,))
        self._blocks = -(-count // WIDTH)
        self._work_per_node = 60 + machines + self._blocks * (machines + 6) * 2 // 5
        self.work_per_width = count * self._work_per_node
        by_memory = _MOST_BYTES // (5 * count + 8 * machines + 300)
        self.widest = min(by_memory, _MOST_WORK // self._work_per_node)

    def build(self, width: int) -> Generator[tuple[int, int], None, Ints]:
        """It yields its work and evaluations about every slice, and returns its best sequence."""
        is_mirrored = self._built % 2
        line, nodes = self._lines[is_mirrored], 1
        beam, stride = self._root(line, width), max(1, SLICE // (width * self._work_per_node))
        for first in range(0, self._count, stride):
            stop = min(self._count, first + stride)
            nodes = _add_levels(beam, first, stop, nodes)
            expanded = (stop - first) * width
            yield expanded * self._work_per_node, expanded * (self._count - first)
        ends = beam.fronts[self._count % 2, :nodes, :-1] + line.tail[-2::-1]
        node, backwards = int(ends.max(axis=1).argmin()), []
        for level in reversed(range(self._count)):
            node, order = divmod(beam.trail.item(level, node), RANKS)
            backwards.append(order)
        sequence = np.array(backwards[::-1], np.int64)
        lateness = (np.arange(self._count) + 0.5) / self._count - 0.5
        self._prices[sequence] += lateness * self._step / (1 + self._built / _HALVING)
        self._built += 1
        return sequence[::-1].copy() if is_mirrored else sequence

    def _root(self, line: Line, width: int) -> _Beam:
        count, machines, blocks = self._count, self._machines, self._blocks
        padding = blocks * WIDTH - count
        times = aligned(blocks * machines, WIDTH, np.float32).reshape(blocks, machines, WIDTH)
        padded = np.vstack([line.times, np.zeros((padding, machines))])
        times[:] = padded.reshape(blocks, WIDTH, machines).transpose(0, 2, 1)
        most = 3 * width + count
        beam = _Beam(
            times,
            np.append(self._prices, np.zeros(padding)).astype(np.float32),
            self._weights.astype(np.float32),
            self._key,
            np.zeros((2, width, machines + 1), np.float32),
            np.zeros((2, width), np.float32),
            np.zeros((2, width), np.int64),
            np.zeros((2, width, blocks), np.uint16),
            np.empty((count, width), np.int32),
            np.empty(most, np.int64),
            np.empty(8 * most, np.int32),
            np.empty(WIDTH, np.float32),
        )
        beam.fronts[0, 0] = line.front
        beam.open[0, 0] = as_blocks(np.arange(blocks * WIDTH) < count)
        return beam


@inlined
def _branch(beam: _Beam, side: int, nodes: int) -> int:
    """Collect the most promising children, and return their number."""
    blocks, machines, _ = beam.times.shape
    width, found, worst = beam.trail.shape[1], 0, np.float32(3e38)
    spare = width + width // 2  # since some will turn out to be duplicates
    for node in range(nodes):
        front = beam.fronts[side, node]
        for block in range(blocks):
            alive = np.int64(beam.open[side, node, block])
            if not alive:
                continue
            leaves = spread(flat(front, 0))
            estimates = spread(-beam.paid[side, node]) - load(beam.prices, block * WIDTH)
            for k in range(machines):
                short_loop()
                times = load(beam.times, (block * machines + k) * WIDTH)
                leaves = maximum(leaves + times, flat(front, k + 1))
                estimates = estimates + leaves * flat(beam.weights, k)
            store(beam.estimates, 0, estimates)
            alive &= np.int64(bits(estimates < worst))
            while alive:
                short_loop()
                lane, alive = lowest_bit(alive), alive & alive - 1
                link = node * RANKS + block * WIDTH + lane
                put(beam.children, found, child_of(flat(beam.estimates, lane), link))
                found += 1
        if found >= 2 * spare:
            worst, found = estimate_of(keep_best(beam.children, found, spare)), spare
    found = drop_duplicates(beam, beam, side, found)
    if found > width:
        keep_best(beam.children, found, width)
    return min(found, width)


@inlined
def _realise(beam: _Beam, level: int, node: int) -> None:
    """Make a child a node of the next level."""
    blocks, machines, _ = beam.times.shape
    old, new, link = level % 2, 1 - level % 2, beam.children[node] & LINK
    parent, order = link // RANKS, link % RANKS
    before, front = beam.fronts[old, parent], beam.fronts[new, node]
    leaves, at = before[0], order // WIDTH * machines * WIDTH + order % WIDTH
    for k in range(machines):
        short_loop()
        leaves = max(leaves + flat(beam.times, at + k * WIDTH), flat(before, k + 1))
        put(front, k, leaves)
    for block in range(blocks):
        short_loop()
        beam.open[new, node, block] = beam.open[old, parent, block]
    beam.open[new, node, order // WIDTH] ^= 1 << order % WIDTH
    beam.paid[new, node] = beam.paid[old, parent] + beam.prices[order]
    beam.keys[new, node] = beam.keys[old, parent] + beam.key[order]
    beam.trail[level, node] = link


@kernel
def _add_levels(beam: _Beam, first: int, stop: int, nodes: int) -> int:
    """Return how many nodes the last of them has."""
    for level in range(first, stop):
        nodes = _branch(beam, level % 2, nodes)
        for node in range(nodes):
            _realise(beam, level, node)
    return nodes
