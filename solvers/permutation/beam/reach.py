"""How far ahead in the ranking the beam looks for the next order.

The guide sees what a changeover costs now, and not that a waiting family will need one anyway. So
the beam stays with a family while any of its orders is in reach, and the reach sets the size of
the batches. Where changeovers are long, too long a reach makes the other families late.
"""

import math

import numpy as np

from ..timing.cost import STEP
from ..timing.shop import Shop, is_makespan, mean_changeovers, total_work

# In ranks, tuned on generated instances.
_USUAL = 64
_USUAL_SHARE = 0.25  # of the orders, on top
_LEAST = 16  # one block, which takes no longer to estimate than one order
_PER_ROOT_FAMILY = 5.0  # on top, where a changeover is as long as an operation


def reach_for(shop: Shop) -> int:
    """How many ranks beyond its level a node may take an order from."""
    count = len(shop.due)
    usual = _USUAL + int(count * _USUAL_SHARE)
    families = max(len(np.unique(rows)) for rows in shop.row[:count].T)
    changeover = int(mean_changeovers(shop).sum())
    waiting_is_cheap = is_makespan(shop) or shop.penalty == STEP
    if waiting_is_cheap or not changeover or not 1 < families <= count / 2:
        return usual
    work = math.fsum(total_work(shop).tolist()) / count
    return min(usual, _LEAST + int(_PER_ROOT_FAMILY * math.sqrt(families) * work / changeover))
