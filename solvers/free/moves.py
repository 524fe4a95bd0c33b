"""Moves: a block of neighbouring orders goes to another place, on some of its operations.

A move has 16 candidates, one in each lane. On each operation a lane names a queue and a *key*, and
the block goes before the first visit there that now ends at the key or later. A key comes from an
*anchor*, which is an order near the block, so that the block passes the same orders on each
operation. This is insertion with passing (Benavides and Ritt 2016), widened to any routing.
"""

import math
import random
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..permutation.timing.shop import SKIP
from ..runtime.kernels.access import flat, put, record, short_loop, store, whole
from ..runtime.kernels.arrays import Ints, Ints32, Records
from ..runtime.kernels.jit import inlined, internal
from ..runtime.kernels.lanes import WIDTH, gather, load, mask_of, permuted, spread
from ..runtime.kernels.portable import Rng, below
from ..runtime.kernels.vectors import Lanes, select
from .network import Network, duration
from .plan import insert, remove

LONGEST_BLOCK = 4
LAST_KEY = 2**31 - 1  # that of a queue's head
_PATTERNS = 512

# Chances, in percent. On generated lines and weeks, none matters much within a factor of two.
_LONGER_BLOCK = 25  # for each further order
_ANY_UNIT = 50  # the anchors are in any queue of the pivot's machine, and not in the block's own
_FAR = 15  # the anchors are anywhere in that queue
_SAME_DELAY = 30  # the block moves by the same time on all operations, and not past the same orders
_RANDOM_UNIT = 10  # on one of the other operations, in place of the anchor's unit
_WHOLE = 15  # all lanes move all operations
_FROM_ONE_ON, _UP_TO_ONE, _ALL_BUT = 35, 25, 10  # a lane's operations; or else those between two
_FURTHER = 65  # for each further turn to the anchor, where a lane moves only some operations


class Patterns(NamedTuple):
    """Shapes of moves, drawn once."""

    pivot: Ints  # the operation in whose queue the block and its anchors are neighbours
    lanes: Ints  # [pattern, operation]: a bit for each lane that moves the block there
    anchors: Ints32  # [pattern, lane]: a position in `Move.near`


class Move(NamedTuple):
    ends: Ints32  # [node]: the key of each, as the plan stands
    is_held: Ints32  # [visit]: it keeps its place at the front of its queue
    last_held: Ints  # [queue], or -1
    block: Ints32  # its orders
    near: Ints32  # the orders that can be anchors: the nearest first, by turns before and behind
    sizes: Ints  # [operation]: how many of the block's visits move there
    members: Ints  # [operation, turn]
    origins: Ints  # [operation, turn]: the node that it stood behind when it was lifted
    keys: Ints32  # [operation, lane]
    queues: Ints32  # [operation, lane]


def empty_move(network: Network) -> Move:
    visits, queues, operations = map(len, (network.visits, network.queues, network.operations))
    return Move(
        ends=np.repeat(np.array([0, LAST_KEY], np.int32), [visits, queues]),
        is_held=np.zeros(visits, np.int32),
        last_held=np.full(queues, -1, np.int64),
        block=np.zeros(LONGEST_BLOCK, np.int32),
        near=np.zeros(WIDTH, np.int32),
        sizes=np.zeros(operations, np.int64),
        members=np.zeros(operations * LONGEST_BLOCK, np.int64),
        origins=np.zeros(operations * LONGEST_BLOCK, np.int64),
        keys=np.zeros(operations * WIDTH, np.int32),
        queues=np.zeros(operations * WIDTH, np.int32),
    )


def patterns_for(network: Network, seed: int) -> Patterns:
    count, rng = len(network.operations), random.Random(seed)
    upstream = np.eye(count, dtype=np.bool_)  # row k: k and all that comes before it
    for k, (first, stop) in enumerate(network.operations[["first_after", "stop_after"]].tolist()):
        upstream[k] |= upstream[network.after[first:stop]].any(axis=0)
    downstream, queued = upstream.T, np.flatnonzero(network.operations["is_wait"] == 0)

    def percent(*shape: int) -> Ints:
        words = np.frombuffer(rng.randbytes(2 * math.prod(shape)), "<u2")
        return np.array(words.astype(np.int64).reshape(shape) * 100 >> 16)

    def any_of(rows: NDArray[np.bool_]) -> Ints:
        """For each pattern and lane, an operation in the pivot's row."""
        places = percent(len(pivots), WIDTH) * rows.sum(axis=1)[pivots, None] // 100
        return np.array(np.argsort(~rows, axis=1, kind="stable")[pivots[:, None], places])

    pivots = np.resize(queued, _PATTERNS if len(queued) else 0)
    kind = percent(len(pivots), WIDTH, 1)
    from_one_on, up_to_one = downstream[any_of(upstream)], upstream[any_of(downstream)]
    one_side = np.concatenate([upstream, downstream])[
        percent(len(pivots), WIDTH) * 2 * count // 100
    ]
    has_pivot = np.take_along_axis(one_side, pivots[:, None, None], axis=2)
    sets = np.select(
        [kind < limit for limit in accumulate([_FROM_ONE_ON, _UP_TO_ONE, _ALL_BUT])],
        [from_one_on, up_to_one, one_side == has_pivot],
        from_one_on & up_to_one,
    )
    turns = (percent(len(pivots), WIDTH, WIDTH // 2 - 1) < _FURTHER).cumprod(axis=2).sum(axis=2)
    anchors = 2 * turns + percent(len(pivots), WIDTH) % 2
    is_whole = percent(len(pivots)) < _WHOLE
    sets[is_whole], anchors[is_whole] = True, np.arange(WIDTH)
    lanes = (sets << np.arange(WIDTH)[:, None]).sum(axis=1)
    return Patterns(pivots, lanes.ravel(), anchors.astype(np.int32).ravel())


@inlined
def node_before(plan: Records, ends: Ints32, node: int, key: int) -> int:
    """The last node of a queue that ends before the key, looking on from `node`."""
    while flat(ends, record(plan, node).next) < key:
        short_loop()
        node = record(plan, node).next
    return node


@inlined
def _happens(rng: Rng, percent: int) -> bool:
    return below(rng, 100) < percent


@inlined
def _any_queue(network: Network, rng: Rng, k: int) -> int:
    operation = record(network.operations, k)
    return int(operation.first_queue + below(rng, operation.stop_queue - operation.first_queue))


@inlined
def _choose_block(
    network: Network, plan: Records, move: Move, rng: Rng, lead: int
) -> tuple[int, int]:
    """Return its size, and the node behind it."""
    size, node = 0, lead
    while size == 0 or (
        size < LONGEST_BLOCK and node < len(network.visits) and _happens(rng, _LONGER_BLOCK)
    ):
        short_loop()
        order = record(network.visits, node).order
        if (
            size
            and record(network.visits, node).operation != record(network.visits, lead).operation
        ):
            break
        put(move.block, size, order)
        size, node = size + 1, whole(record(plan, node).next)
    return size, node


@inlined
def _choose_anchors(network: Network, plan: Records, move: Move, earlier: int, later: int) -> int:
    """The neighbours from these nodes outwards. Return a bit for each that the block goes behind.

    Where the queue ends on one side, the other side goes on further.
    """
    heads, behind = len(network.visits), 0
    last = min(earlier, later, heads - 1)
    for place in range(WIDTH):
        short_loop()
        goes_behind = later < heads and (place & 1 == 1 or earlier >= heads)
        if goes_behind:
            last, later = later, record(plan, later).next
        elif earlier < heads:
            last, earlier = earlier, record(plan, earlier).previous
        put(move.near, place, record(network.visits, last).order)
        behind |= goes_behind << place
    return behind


@inlined
def _lift_members(network: Network, plan: Records, move: Move, k: int, size: int) -> int:
    """Those of the block that can move on operation k, and can share the unit of the first."""
    first, members = k * LONGEST_BLOCK, 0
    for member in range(size):
        short_loop()
        index = k * len(network.orders) + flat(move.block, member)
        visit = record(network.visits, index)
        if visit.is_skipped or flat(move.is_held, index):
            continue
        unit = record(plan, flat(move.members, first) if members else index).queue
        if duration(network.times, visit, unit) != SKIP:
            put(move.members, first + members, index)
            put(move.origins, first + members, record(plan, index).previous)
            remove(network, plan, index)
            members += 1
    return members


@inlined
def _anchors_queues(
    network: Network, plan: Records, move: Move, rng: Rng, k: int, anchors: Lanes
) -> Lanes:
    other, is_random = _any_queue(network, rng, k), _happens(rng, _RANDOM_UNIT)
    store(move.queues, k * WIDTH, anchors)
    for lane in range(k * WIDTH, (k + 1) * WIDTH):
        anchor = k * len(network.orders) + flat(move.queues, lane)
        has_none = record(network.visits, anchor).is_skipped
        put(move.queues, lane, other if is_random or has_none else record(plan, anchor).queue)
    return load(move.queues, k * WIDTH)


@inlined
def _able_queues(network: Network, move: Move, k: int, queues: Lanes, own: int) -> Lanes:
    """The block stays on its own unit where a lane names one that cannot take all of it."""
    operation = record(network.operations, k)
    for member in range(flat(move.sizes, k)):
        visit = record(network.visits, flat(move.members, k * LONGEST_BLOCK + member))
        for queue in range(operation.first_queue, operation.stop_queue if visit.is_by_unit else 0):
            short_loop()
            if duration(network.times, visit, queue) == SKIP:
                queues = select(queues == queue, spread(np.int32(own)), queues)
    return queues


@internal
def lift(network: Network, patterns: Patterns, plan: Records, move: Move, rng: Rng) -> bool:
    """Draw a move, and take its visits out of the plan. False if there are none."""
    count, operations = len(network.orders), len(network.operations)
    pattern = below(rng, len(patterns.pivot))
    pivot = flat(patterns.pivot, pattern)
    lead = pivot * count + below(rng, count)
    if record(network.visits, lead).is_skipped:
        return False
    size, later = _choose_block(network, plan, move, rng, lead)
    node, end = record(plan, lead), flat(move.ends, lead)
    target = _any_queue(network, rng, pivot) if _happens(rng, _ANY_UNIT) else node.queue
    is_far, earlier = count > WIDTH and _happens(rng, _FAR), whole(node.previous)
    if is_far or target != node.queue:
        key = flat(move.ends, pivot * count + below(rng, count)) if is_far else end
        earlier = node_before(plan, move.ends, len(network.visits) + target, key)
        later = record(plan, earlier).next
    sides = _choose_anchors(network, plan, move, earlier, later)
    places = load(patterns.anchors, pattern * WIDTH)
    anchors, behind = permuted(load(move.near, 0), places), (spread(np.int32(sides)) >> places) & 1
    delays = gather(move.ends, pivot * count, anchors) + behind - end
    has_same_delay, lifted = _happens(rng, _SAME_DELAY), 0

    for k in range(operations):
        short_loop()
        lanes, operation = (
            flat(patterns.lanes, pattern * operations + k),
            record(network.operations, k),
        )
        members = _lift_members(
            network, plan, move, k, 0 if operation.is_wait or not lanes else size
        )
        put(move.sizes, k, members)
        if members == 0:
            continue
        lifted, first = lifted + members, flat(move.members, k * LONGEST_BLOCK)
        own_key, own = flat(move.ends, first), record(plan, first).queue
        keys = (
            delays + own_key if has_same_delay else gather(move.ends, k * count, anchors) + behind
        )
        store(move.keys, k * WIDTH, select(mask_of(lanes), keys, own_key))
        queues = spread(np.int32(target if k == pivot else own))
        if operation.stop_queue - operation.first_queue > 1:
            if k != pivot:
                queues = _anchors_queues(network, plan, move, rng, k, anchors)
            queues = select(mask_of(lanes), _able_queues(network, move, k, queues, own), own)
        store(move.queues, k * WIDTH, queues)
    return lifted > 0


@inlined
def first_key(move: Move, queue: int) -> int:
    """A lower key would go before the visits that are held."""
    held = flat(move.last_held, queue)
    return 0 if held < 0 else int(flat(move.ends, held)) + 1


@internal
def put_back(network: Network, plan: Records, move: Move) -> None:
    """Undo `lift`."""
    for k in range(len(move.sizes) - 1, -1, -1):
        for member in range(flat(move.sizes, k) - 1, -1, -1):
            short_loop()
            at = k * LONGEST_BLOCK + member
            insert(network, plan, flat(move.members, at), flat(move.origins, at))


@internal
def put_down(network: Network, plan: Records, move: Move, lane: int) -> None:
    """Give the lifted visits the places that a lane names."""
    for k in range(len(move.sizes)):
        if flat(move.sizes, k):
            queue = flat(move.queues, k * WIDTH + lane)
            key = max(flat(move.keys, k * WIDTH + lane), first_key(move, queue))
            previous = node_before(plan, move.ends, len(network.visits) + queue, key)
            for member in range(flat(move.sizes, k)):
                short_loop()
                visit = flat(move.members, k * LONGEST_BLOCK + member)
                insert(network, plan, visit, previous)
                previous = visit


@internal
def lift_again(network: Network, plan: Records, move: Move) -> None:
    """Undo `put_down`."""
    for k in range(len(move.sizes)):
        for member in range(flat(move.sizes, k)):
            short_loop()
            remove(network, plan, flat(move.members, k * LONGEST_BLOCK + member))
