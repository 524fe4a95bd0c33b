"""Keep the children with the lowest estimates, and one of each state."""

from typing import Protocol

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, internal

from .nodes import RANKS

LINK = 2**32 - 1  # the low half of a child


class Ranked(Protocol):
    @property
    def key(self) -> Ints:
        """A random number for each order."""


class Beam(Protocol):
    @property
    def keys(self) -> Ints:
        """[side, node]: the sum of its orders' keys."""

    @property
    def children(self) -> Ints: ...
    @property
    def slots(self) -> Ints32: ...


@inlined
def child_of(estimate: np.float32, link: int) -> int:
    """Pack an estimate and a link into one integer that sorts by the estimate.

    Floats sort as their bits do, once those of the negative ones are turned over.
    """
    word = np.int64(np.float32(estimate).view(np.int32))
    return int((word ^ (word >> 31 & 0x7FFFFFFF)) << 32 | link)


@inlined
def estimate_of(child: int) -> np.float32:
    word = child >> 32
    return np.int32(word ^ (word >> 31 & 0x7FFFFFFF)).view(np.float32)


@internal
def keep_best(children: Ints, count: int, keep: int) -> int:
    """Move the `keep` best of `count` to the front, and return the worst of those.

    This is quickselect. Its partition has no branch, which would be mispredicted half the time.
    """
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        pivot, children[middle] = children[middle], children[high]
        split = low
        for i in range(low, high):
            short_loop()
            child = flat(children, i)
            children[np.uint64(i)] = flat(children, split)
            children[np.uint64(split)] = child
            split += child < pivot
        children[high], children[split] = children[split], pivot
        low, high = split + 1 if split < keep else low, split - 1 if split >= keep - 1 else high
    return int(children[keep - 1])


@inlined
def _state(ranked: Ranked, beam: Beam, side: int, child: int) -> int:
    link = np.uint64(child & LINK)
    return int(beam.keys[side, link // np.uint64(RANKS)] + 3 * ranked.key[link % np.uint64(RANKS)])


@inlined
def drop_duplicates(ranked: Ranked, beam: Beam, side: int, count: int) -> int:
    """Of children with the same orders done and the same last, keep the most promising."""
    mask, kept, children = 1, 0, beam.children
    while mask < 4 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        beam.slots[slot] = -1
    for i in range(count):
        child = flat(children, i)
        key = _state(ranked, beam, side, child)
        slot = key & mask
        other = flat(beam.slots, slot)
        while other >= 0 and _state(ranked, beam, side, flat(children, other)) != key:
            slot = (slot + 1) & mask
            other = flat(beam.slots, slot)
        if other < 0:
            beam.slots[slot], children[kept], kept = kept, child, kept + 1
        else:
            children[other] = min(child, children[other])
    return kept
