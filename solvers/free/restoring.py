"""Sort a plan's queues back towards an earlier plan's, as far as the cost allows.

This is path relinking. Each step puts pairs of visits back in order, which a price on moved visits
does not reward until a visit is all the way back.
"""

from ..runtime.kernels.access import flat, record
from ..runtime.kernels.arrays import Ints, Records
from ..runtime.kernels.jit import internal, kernel
from .network import Network
from .plan import insert, remove
from .timing import Timer, timed_cost

NEW, HELD = -1, -2  # in place of a turn
_STAYS = -1


@internal
def _way_back(plan: Records, turns: Ints, visit: int, is_later: bool, most: int) -> int:
    """The node to go behind, past at most so many neighbours that are on its wrong side."""
    own, passed, node = flat(turns, visit), _STAYS, visit
    while own >= 0 and most:
        node = record(plan, node).next if is_later else record(plan, node).previous
        turn = flat(turns, node) if node < len(turns) else HELD
        if turn == HELD or (turn != NEW and (turn < own) != is_later):
            break
        if turn != NEW:
            passed, most = node if is_later else record(plan, node).previous, most - 1
    return passed


@kernel
def restore(
    network: Network, timer: Timer, plan: Records, turns: Ints, groups: Ints, limit: int
) -> int:
    """Move each row of visits together, all the way back or else by one place, in each direction.

    A row ends with as many scratch entries as it has visits. Return how many moves were kept.
    """
    kept, size = 0, groups.shape[1] // 2
    for group in groups:
        for way in range(4):
            most, has_moved = 1 if way % 2 else len(turns), False
            for i in range(size):
                previous = _way_back(plan, turns, group[i], way < 2, most)
                group[size + i] = _STAYS if previous == _STAYS else record(plan, group[i]).previous
                if previous != _STAYS:
                    remove(network, plan, group[i])
                    insert(network, plan, group[i], previous)
                    has_moved = True
            if has_moved and timed_cost(network, timer, plan, limit) <= limit:
                kept += 1
                continue
            for i in range(size - 1, -1, -1):
                if group[size + i] != _STAYS:
                    remove(network, plan, group[i])
                    insert(network, plan, group[i], group[size + i])
    return kept
