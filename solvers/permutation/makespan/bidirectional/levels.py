"""Make each level of the beam from the one before."""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, record, short_loop, whole
from shopbench.solvers.runtime.kernels.arrays import Floats32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH

from ...beam.nodes import RANKS
from ...beam.selection import LINK, estimate_of, keep_best
from .by_bound import branch_by_bound
from .by_paths import Paths, branch_by_paths
from .nodes import BACK, FRONT, Beam


@inlined
def _branch(beam: Beam, idleness: Floats32, paths: Paths, keep: int) -> int:
    """Collect the `keep` most promising children, and return their number."""
    found, worst = whole(0), np.float32(3e38)
    for node in range(record(beam.progress, 0).nodes):
        if len(idleness):
            found = branch_by_bound(idleness, beam, node, found, worst)
        else:
            found = branch_by_paths(paths, beam, node, found, worst)
        if found >= 2 * keep:
            worst, found = estimate_of(keep_best(beam.children, found, keep)), keep
    if found > keep:
        keep_best(beam.children, found, keep)
    return int(min(found, keep))


@inlined
def _realise(beam: Beam, level: int, node: int) -> None:
    """Make a child a node of the next level."""
    old, new, link = level % 2, 1 - level % 2, beam.children[node] & LINK
    parent, slot = link // RANKS, link % RANKS
    before, state, end = beam.states[old, parent], beam.states[new, node], beam.ends[parent]
    _, machines, padded = beam.times.shape
    free, own, other = np.float32(0), 2 * end * machines, 2 * (1 - end) * machines
    for k in range(machines):
        short_loop()
        time = flat(beam.times, (end * machines + k) * padded + slot)
        free = max(free, flat(before, own + k)) + time
        put(state, own + k, free)
        put(state, own + machines + k, flat(before, own + machines + k) + time)
        put(state, other + k, flat(before, other + k))
        put(state, other + machines + k, flat(before, other + machines + k))
    for block in range(beam.open.shape[2]):
        short_loop()
        beam.open[new, node, block] = beam.open[old, parent, block]
    beam.open[new, node, slot // WIDTH] ^= 1 << slot % WIDTH
    beam.trail[level, node] = (parent * RANKS + beam.orders[slot]) * 2 + end


@inlined
def _close_slots(beam: Beam) -> None:
    """Give the slot of each order that all nodes have placed to the order in the last slot."""
    progress = beam.progress[0]
    still_open = beam.open[progress["level"] % 2, : progress["nodes"]]
    for block in range((progress["slots"] - 1) // WIDTH, -1, -1):
        anywhere = 0
        for node in range(len(still_open)):
            anywhere |= still_open[node, block]
        for slot in range(min(progress["slots"], (block + 1) * WIDTH) - 1, block * WIDTH - 1, -1):
            if anywhere >> slot % WIDTH & 1:
                continue
            progress["slots"] = last = progress["slots"] - 1
            beam.orders[slot] = beam.orders[last]
            for k in range(beam.times.shape[1]):
                short_loop()
                beam.times[FRONT, k, slot] = beam.times[FRONT, k, last]
                beam.times[BACK, k, slot] = beam.times[BACK, k, last]
            for node in range(len(still_open)):
                short_loop()
                bit = still_open[node, last // WIDTH] >> last % WIDTH & 1
                still_open[node, last // WIDTH] ^= bit << last % WIDTH
                still_open[node, block] |= bit << slot % WIDTH


@kernel
def add_levels(beam: Beam, idleness: Floats32, paths: Paths, width: int, enough: int) -> int:
    """Add levels of up to `width` nodes, until so many are expanded. Return how many were.

    Without `idleness`, the guide is `paths`. The search has failed if no node is left.
    """
    progress, expanded = record(beam.progress, 0), 0
    while expanded < enough and progress.slots and progress.nodes:
        count = _branch(beam, idleness, paths, width)
        expanded += progress.nodes
        if not count and progress.cutoff < progress.limit:
            step = max(1, progress.limit * 1e-5, (progress.limit - progress.cutoff) / 4)
            progress.cutoff = min(progress.limit, progress.cutoff + step)
            continue
        for node in range(count):
            _realise(beam, progress.level, node)
        progress.level, progress.nodes = progress.level + 1, count
        _close_slots(beam)
    return expanded
