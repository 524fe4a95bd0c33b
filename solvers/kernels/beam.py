"""A beam search that builds sequences from the front, 16 candidate orders at a time.

Children are ranked by an estimate in 32-bit floats. Those that survive are then timed exactly.
Arrays over orders go by *rank*, an order's position in a good sequence, so that the candidates of
a level lie close together.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from .jit import inlined, internal, kernel
from .lanes import (
    WIDTH,
    bits,
    flat,
    load,
    mask_of,
    maximum,
    select,
    short_loop,
    splat,
    store,
    total,
)
from .shop import Floats, Ints, Shop
from .timing import add_cost, append, clear_front, copy_front

Floats32 = NDArray[np.float32]

ABSENT = -1e30  # as a time: the order skips the operation
RANKS = 2048  # a link is parent × RANKS + rank
_FAR = np.float32(3e38)

PROGRESS = np.dtype(
    [
        ("level", "i8"),  # orders placed so far
        ("nodes", "i8"),
        ("stop", "i8"),  # the last level
        ("reach", "i8"),  # candidates are the open ranks up to this far beyond the level
        ("evaluations", "i8"),
    ]
)


class Guide(NamedTuple):
    """An estimate of the cost still to come; search/guide.py explains and makes it."""

    share: Floats  # [level, machine]: its part in the shop's clock
    lag: Floats  # [level, machine]: how far it usually is behind that clock
    price: Floats  # [period]: of a unit of time
    to_come: Floats  # [period]: the price of all time from its start on
    worth: Floats32  # [rank]: the least that the order costs, time included
    rise: Floats32  # [period, rank]: how much more once the period has begun
    first_clock: float  # after the first order
    pace: float  # the time from one order to the next
    period: float  # a period's length
    unevenness: float  # what a squared departure from the usual lags counts as time


class Ranked(NamedTuple):
    """The shop by rank, padded to whole lanes."""

    order: Ints  # [rank]
    times: Floats32  # [operation, rank]
    release: Floats32
    due: Floats32
    weight: Floats32
    changeovers: Floats32  # [row, rank]
    row: Ints  # [previous order or n, operation]
    earlier: Ints  # [operation]: the one before it on its machine, or −1
    is_last: NDArray[np.bool_]  # [operation]: none follows on its machine
    key: Ints  # [rank]: random bits


class Beam(NamedTuple):
    """Nodes are [level mod 2, node]."""

    progress: NDArray[Any]  # one record of PROGRESS
    fronts: Ints
    costs: Ints
    done_worth: Floats
    keys: Ints  # a hash of the orders done
    open: NDArray[np.uint16]  # a bit for each rank still to do
    trail: NDArray[np.int32]  # [level, node]: its link
    estimates: Floats32  # of the children so far
    links: NDArray[np.int32]
    slots: NDArray[np.int32]  # a hash table of children
    lanes: Floats32  # scratch: each operation's end, then its machine's, then the estimates


@inlined
def _estimate(
    shop: Shop,
    ranked: Ranked,
    guide: Guide,
    beam: Beam,
    front: Ints,
    level: int,
    at: int,
    clock: float,
) -> tuple[Any, Any]:
    """For 16 ranks from `at`: their tardiness cost, and the time they use up beyond `clock`."""
    operations, padded = ranked.times.shape
    release = completion = load(ranked.release, at) - clock
    mean = squares = splat(np.float32(0))
    for k in range(operations):
        short_loop()
        ready, machine = release, flat(shop.machine, k)
        for arc in range(shop.after_start[k], shop.after_start[k + 1]):
            short_loop()
            ready = maximum(ready, load(beam.lanes, flat(shop.after, arc) * WIDTH))
        if ranked.earlier[k] < 0:
            free = splat(np.float32(flat(front, machine) - clock))
        else:
            free = load(beam.lanes, (operations + ranked.earlier[k]) * WIDTH)
        row = flat(ranked.row, flat(front, shop.machines + machine) * operations + k)
        end = maximum(ready, free + load(ranked.changeovers, row * padded + at))
        end = end + load(ranked.times, k * padded + at)
        ready, free = maximum(ready, end), maximum(free, end)
        completion = maximum(completion, ready)
        store(beam.lanes, k * WIDTH, ready)
        if ranked.is_last[k]:
            ahead = free + flat(guide.lag, level * shop.machines + machine)
            weighted = ahead * flat(guide.share, level * shop.machines + machine)
            mean, squares = mean + weighted, squares + weighted * ahead
        else:
            store(beam.lanes, (operations + k) * WIDTH, free)
    tardiness = maximum(completion - (load(ranked.due, at) - clock), 0) * load(ranked.weight, at)
    return tardiness, mean + (squares - mean * mean) * guide.unevenness


@inlined
def _rise(guide: Guide, position: float, at: int) -> Any:
    period, padded = int(position), guide.rise.shape[1]
    low = load(guide.rise, period * padded + at)
    return low + (load(guide.rise, (period + 1) * padded + at) - low) * (position - period)


@internal
def _trim(beam: Beam, count: int, keep: int) -> float:
    """Move the `keep` best of `count` children to the front. Return the worst estimate of those."""
    low, high, estimates, links = 0, count - 1, beam.estimates, beam.links
    while low < high:
        pivot, i, j = estimates[keep - 1], low, high
        while i <= j:
            while flat(estimates, i) < pivot:
                i += 1
            while flat(estimates, j) > pivot:
                j -= 1
            if i <= j:
                estimates[i], estimates[j] = estimates[j], estimates[i]
                links[i], links[j] = links[j], links[i]
                i, j = i + 1, j - 1
        low, high = i if j < keep - 1 else low, j if keep - 1 < i else high
    return float(estimates[keep - 1])


@inlined
def _branch(
    shop: Shop,
    ranked: Ranked,
    guide: Guide,
    beam: Beam,
    level: int,
    nodes: int,
    keep: int,
    reach: int,
) -> tuple[int, int]:
    """Collect the `keep` most promising children. Return their number, and the blocks tried."""
    side, count, tried, cutoff = level % 2, 0, 0, _FAR
    blocks = min(beam.open.shape[2], (level + reach) // WIDTH + 1)
    scratch = 2 * len(shop.machine) * WIDTH
    for node in range(nodes):
        front, still_open, clock = beam.fronts[side, node], beam.open[side, node], guide.pace
        for machine in range(shop.machines):
            short_loop()
            clock += guide.share[level, machine] * (front[machine] + guide.lag[level, machine])
        clock = clock if level else guide.first_clock
        exact = (clock - guide.first_clock + guide.pace) / guide.period
        position = min(max(exact, 0.0), len(guide.price) - 1.001)
        period = int(position)
        price = guide.price[period] + (position - period) * (
            guide.price[period + 1] - guide.price[period]
        )
        risen = splat(np.float32(0))
        for block in range(blocks):
            short_loop()
            if still_open[block]:
                risen = risen + select(
                    mask_of(still_open[block]), _rise(guide, position, block * WIDTH), 0
                )
        base = (0 if shop.makespan else beam.costs[side, node]) - beam.done_worth[side, node]
        base += (
            total(risen)
            - guide.to_come[period]
            + (exact - period) * guide.period * guide.price[period]
        )
        for block in range(blocks):
            short_loop()
            if not still_open[block]:
                continue
            at, tried = block * WIDTH, tried + 1
            tardiness, time = _estimate(shop, ranked, guide, beam, front, level, at, clock)
            estimates = (
                tardiness + time * price - load(guide.worth, at) - _rise(guide, position, at) + base
            )
            hopeful = bits(estimates < cutoff) & still_open[block]
            store(beam.lanes, scratch, estimates)
            while hopeful:
                lane = trailing_zeros(hopeful)
                hopeful &= hopeful - 1
                beam.estimates[count] = flat(beam.lanes, scratch + lane)
                beam.links[count], count = node * RANKS + at + lane, count + 1
            if count >= 2 * keep:
                cutoff, count = np.float32(_trim(beam, count, keep)), keep
    if count > keep:
        _trim(beam, count, keep)
    return min(count, keep), tried


@inlined
def _twin_key(ranked: Ranked, beam: Beam, side: int, link: int) -> int:
    return int(beam.keys[side, link // RANKS] + 3 * ranked.key[link % RANKS])


@inlined
def _drop_twins(ranked: Ranked, beam: Beam, side: int, count: int) -> int:
    """Of children with the same orders done and the same last, keep the most promising."""
    mask, kept = 1, 0
    while mask < 2 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        beam.slots[slot] = -1
    for child in range(count):
        link, estimate = beam.links[child], beam.estimates[child]
        key = _twin_key(ranked, beam, side, link)
        slot = key & mask
        twin = beam.slots[slot]
        while twin >= 0 and _twin_key(ranked, beam, side, beam.links[twin]) != key:
            slot = (slot + 1) & mask
            twin = beam.slots[slot]
        if twin < 0:
            beam.slots[slot], beam.links[kept], beam.estimates[kept] = kept, link, estimate
            kept += 1
        elif estimate < beam.estimates[twin]:
            beam.links[twin], beam.estimates[twin] = link, estimate
    return kept


@inlined
def _realise(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, level: int, node: int) -> None:
    """Make a child a node of the next level."""
    old, new, link = level % 2, 1 - level % 2, beam.links[node]
    parent, rank = link // RANKS, link % RANKS
    order, front = ranked.order[rank], beam.fronts[new, node]
    copy_front(shop, beam.fronts[old, parent], front)
    completion = append(shop, front, order)
    beam.costs[new, node] = add_cost(shop, beam.costs[old, parent], order, completion)
    beam.done_worth[new, node] = beam.done_worth[old, parent] + guide.worth[rank]
    beam.keys[new, node] = beam.keys[old, parent] + ranked.key[rank]
    for block in range(beam.open.shape[2]):
        short_loop()
        beam.open[new, node, block] = beam.open[old, parent, block]
    beam.open[new, node, rank // WIDTH] ^= 1 << rank % WIDTH
    beam.trail[level, node] = link


@kernel
def plant(shop: Shop, beam: Beam, sequence: Ints, first: int) -> None:
    """Make the first orders of a sequence the root."""
    front, cost = beam.fronts[first % 2, 0], 0
    clear_front(shop, front)
    for order in sequence[:first]:
        cost = add_cost(shop, cost, order, append(shop, front, order))
    beam.costs[first % 2, 0], beam.done_worth[first % 2, 0] = cost, 0


@kernel
def finish(shop: Shop, beam: Beam, sequence: Ints, stop: int, nodes: Ints) -> None:
    """Add the cost of the orders from `stop` on to some nodes of that level."""
    for node in nodes:
        front, cost = beam.fronts[stop % 2, node], beam.costs[stop % 2, node]
        for order in sequence[stop:]:
            cost = add_cost(shop, cost, order, append(shop, front, order))
        beam.costs[stop % 2, node] = cost


@kernel
def sweep(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, width: int, work: int) -> int:
    """Add levels of up to `width` nodes until `work` is done, and return the work done."""
    progress, done = beam.progress[0], 0
    while done < work and progress["level"] < progress["stop"]:
        level, nodes, reach = progress["level"], progress["nodes"], progress["reach"]
        count, tried = _branch(shop, ranked, guide, beam, level, nodes, width, reach)
        if level + 2 < progress["stop"]:  # near the end all are twins, and exact costs decide
            count = _drop_twins(ranked, beam, level % 2, count)
        for node in range(count):
            _realise(shop, ranked, guide, beam, level, node)
        done += (tried * 4 + count * 6) * (len(shop.machine) + 5) + 100 * nodes
        progress["level"], progress["nodes"] = level + 1, count
        progress["evaluations"] += tried * WIDTH
    return done
