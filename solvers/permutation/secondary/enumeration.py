"""Every sequence, depth first. A tally only grows, so a start that is no better is dropped."""

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..timing.shop import Shop
from .annealing import Walk
from .tally import CHANGEOVERS, COST, MOVED, Earlier, is_better, out_of_turn, tally_next


@kernel
def enumerate_on(
    shop: Shop, earlier: Earlier, walk: Walk, picks: Ints, level: int, most_orders: int
) -> int:
    """Go on from `level`, and return where it stops: below the first free position at the end.

    `picks` has, for each level, the position of the order that was swapped in last, or -1.
    """
    timed, best, state = walk.current, walk.best_tally, walk.state[0]
    sequence, count = timed.sequence, len(timed.sequence)
    while level >= state["first"] and most_orders > 0:
        pick = picks[level]
        if pick >= 0:
            sequence[level], sequence[pick] = sequence[pick], sequence[level]
        pick = max(pick + 1, level)
        if pick == count:
            picks[level], level = -1, level - 1
            continue
        picks[level], most_orders = pick, most_orders - 1
        sequence[level], sequence[pick] = sequence[pick], sequence[level]
        tally_next(shop, earlier, timed, level)
        tally = timed.tallies[level + 1]
        moved = tally[MOVED] + out_of_turn(earlier, sequence[: level + 1])
        if not is_better(tally[COST], tally[CHANGEOVERS], moved, best, state["enough"]):
            continue
        if level + 1 < count:
            level += 1
            continue
        best[COST], best[CHANGEOVERS], best[MOVED] = tally[COST], tally[CHANGEOVERS], moved
        for position in range(count):
            walk.best[position] = sequence[position]
    return level
