"""What a plan costs beside its objective: its changeovers, and its departures from an earlier plan.

A visit is *displaced* if it is on another unit than in the earlier plan, or behind another visit.
Both prices go by the links of the plan alone.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.kernels.access import flat, record, short_loop, whole
from ..runtime.kernels.arrays import Ints, Records
from ..runtime.kernels.jit import inlined, internal
from ..runtime.kernels.lanes import WIDTH, load, spread
from ..runtime.kernels.vectors import Lanes, bits, maximum, select
from .moves import LONGEST_BLOCK, Move, first_key
from .network import Network, changeover

NEW = -1  # in place of the earlier place of a visit that had none


class Prices(NamedTuple):
    changeover: float  # for each tick. It guides the search, but only breaks ties of the best
    displacement: int  # for each visit, in the objective's integers
    was_behind: Ints  # [visit]: a node, or NEW
    was_in: Ints  # [visit]: a queue


@inlined
def _is_displaced(prices: Prices, queue: int, previous: int, visit: int) -> bool:
    earlier = flat(prices.was_behind, visit)
    return bool(earlier != NEW and (earlier != previous or flat(prices.was_in, visit) != queue))


@internal
def totals(network: Network, prices: Prices, plan: Records) -> tuple[int, int]:
    """The plan's changeover time, and how many of its visits are displaced."""
    heads, changeovers, displaced = len(network.visits), 0, 0
    for queue in range(len(network.queues)):
        visit = record(plan, heads + queue).next
        while visit < heads and not record(network.queues, queue).is_wait:
            short_loop()
            node = record(plan, visit)
            changeovers += node.setup
            displaced += _is_displaced(prices, queue, node.previous, visit)
            visit = node.next
    return changeovers, displaced


@inlined
def price_of(prices: Prices, changeovers: int, displaced: int) -> float:
    return prices.changeover * changeovers + float(prices.displacement) * displaced


@inlined
def _link(network: Network, prices: Prices, queue: int, previous: int, visit: int) -> float:
    if visit >= len(network.visits):
        return 0.0
    setup = changeover(network, previous, visit)
    return price_of(prices, setup, _is_displaced(prices, queue, previous, visit))


@internal
def prices_in_lanes(network: Network, prices: Prices, plan: Records, move: Move) -> Lanes:
    """The price of each candidate, while the block is lifted."""
    changeovers, displaced = totals(network, prices, plan)
    lanes = spread(np.float32(price_of(prices, changeovers, displaced)))
    for k in range(len(move.sizes)):
        operation, first, size = (
            record(network.operations, k),
            k * LONGEST_BLOCK,
            flat(move.sizes, k),
        )
        for queue in range(operation.first_queue, operation.stop_queue if size else 0):
            lead = last = flat(move.members, first)
            inner = 0.0
            for member in range(first + 1, first + size):
                short_loop()
                inner += _link(network, prices, queue, last, flat(move.members, member))
                last = flat(move.members, member)
            keys = maximum(load(move.keys, k * WIDTH), first_key(move, queue))
            is_open, previous = load(move.queues, k * WIDTH) == queue, len(network.visits) + queue
            while bits(is_open):
                short_loop()
                visit = record(plan, previous).next
                goes = is_open & (keys <= flat(move.ends, visit))
                if bits(goes):
                    added = _link(network, prices, queue, previous, lead) + inner
                    added += _link(network, prices, queue, last, visit)
                    added -= _link(network, prices, queue, previous, visit)
                    lanes = select(goes, lanes + np.float32(added), lanes)
                is_open, previous = (
                    is_open & (spread(flat(move.ends, visit)) < keys),
                    whole(visit),
                )
    return lanes
