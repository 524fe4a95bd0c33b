"""The scans for the best position, against timing every position with the checker."""

import math
import random

import numpy as np
import pytest

from shopbench.solvers.kernels.insertion import best_position
from shopbench.solvers.kernels.jit import kernel
from shopbench.solvers.kernels.packed import Packed, pack
from shopbench.solvers.kernels.plan import NEVER, assign, plan_for, remove
from shopbench.solvers.kernels.shop import shop_of
from shopbench.solvers.kernels.timing import sequence_cost
from support import checked_cost, random_instance


@kernel
def scan(model, plan, origin, take_out, first, last, bound):
    order = plan.sequence[origin]
    if take_out:
        remove(model, plan, origin)
        origin = plan.marks[0]["size"]
    return best_position(model, plan, order, origin, first, last, bound)


@pytest.mark.parametrize("packed", [True, False])
def test_a_scan_finds_the_first_cheapest_position(packed):
    for seed in range(500 if packed else 150):
        rng = random.Random(seed)
        features = {"skips": False, "huge": False} if packed else {}
        instance = random_instance(
            seed, max_orders=90 if packed else 12, max_operations=10, **features
        )
        shop, count = shop_of(instance), len(instance.orders)
        model = pack(shop, instance.horizon, math.inf) if packed else shop
        assert isinstance(model, Packed) == packed
        plan, sequence = plan_for(model), np.argsort(shop.due)
        for _ in range(4):  # on one plan, so that stale heads or tails would show
            now = assign(model, plan, sequence)
            origin, take_out = rng.randrange(count), rng.random() < 0.4
            first, last = sorted(rng.choice([end, rng.randrange(count)]) for end in (0, count - 1))
            bound, rest = rng.choice([NEVER, now]), np.delete(sequence, origin)
            options = [
                (sequence_cost(shop, np.insert(rest, place, sequence[origin])), place)
                for place in range(first, last + 1)
                if take_out or place != origin
            ]
            cost, place = min([(bound, -1), *options])
            assert scan(model, plan, origin, take_out, first, last, bound) == (place, cost), seed
            if place >= 0:
                sequence = np.insert(rest, place, sequence[origin])
        assert assign(model, plan, sequence) == checked_cost(instance, sequence), seed
