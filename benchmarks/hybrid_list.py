"""Try to prove that a hybrid flow shop cannot end by its published makespan.

    python benchmarks/hybrid_list.py FILE ...

Give each moment of each stage a price. In any schedule that ends in time, the orders together pay
no more than all units cost, and each pays at least for its cheapest way through the stages. So if
those least payments add up to more, there is no such schedule. The prices are found by multiplying
those of crowded moments, and the sums are in whole numbers.
"""

import sys

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import load
from shopbench.instances.catalogue.references import published_reference

Ints = NDArray[np.int64]

_ROUNDS = 1500
_STEP, _MEMORY = 0.03, 0.9
_SCALE = 10**6  # the mean price
_NEVER = 2**60


def _cheapest(times: Ints, prices: Ints) -> tuple[int, Ints]:
    """What the orders pay at least, and how many of them are then at work at each moment."""
    (stages, count), moments = times.shape, np.arange(prices.shape[1] + 1)
    paid = np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0)))
    least = [np.zeros((count, len(moments)), np.int64)]  # to be through a stage by each moment
    for stage in range(stages):
        starts = np.maximum(moments - times[stage, :, None], 0)
        exactly = np.take_along_axis(least[-1], starts, 1) + paid[stage] - paid[stage, starts]
        exactly[moments < times[stage, :, None]] = _NEVER
        least.append(np.minimum.accumulate(exactly, axis=1))
    changes, latest = np.zeros_like(paid), np.full(count, moments[-1])
    for stage in reversed(range(stages)):
        own = least[stage + 1]
        ends = (own == own[np.arange(count), latest, None]).argmax(axis=1)
        latest = np.maximum(ends - times[stage], 0)
        np.add.at(changes[stage], latest, 1)
        np.add.at(changes[stage], ends, -1)
    return sum(least[-1][:, -1].tolist()), changes.cumsum(axis=1)[:, :-1]


def is_impossible(times: Ints, units: Ints, makespan: int) -> bool:
    """`times` is by stage and order. False says nothing."""
    prices, excess = np.ones((len(units), makespan)), np.zeros((len(units), makespan))
    for turn in range(_ROUNDS):
        whole = (prices * _SCALE).astype(np.int64)
        payments, at_work = _cheapest(times, whole)
        if payments > units @ whole.sum(axis=1):
            return True
        excess = _MEMORY * excess + (1 - _MEMORY) * (at_work / units[:, None] - 1)
        prices *= np.exp(_STEP / np.sqrt(1 + turn / 20) * excess)
        prices = np.maximum(prices / prices.mean(), 1 / _SCALE)
    return False


if __name__ == "__main__":
    for path in sys.argv[1:]:
        shop = load(path)
        listed = published_reference(shop)
        assert listed
        value = int(listed.objective)
        counts = np.array([resource.units for resource in shop.resources])
        refuted = is_impossible(np.array([order.times for order in shop.orders]).T, counts, value)
        print(shop.name, value, "is impossible" if refuted else "is not refuted", flush=True)
