import random

import numpy as np

from shopbench.solvers.kernels.shop import shop_of
from shopbench.solvers.kernels.timing import sequence_cost
from support import checked_cost, random_instance


def test_the_kernel_equals_the_checker_on_any_sequence():
    for seed in range(1000):
        instance = random_instance(seed, max_orders=8)
        sequence = random.Random(seed).sample(range(len(instance.orders)), len(instance.orders))
        cost = sequence_cost(shop_of(instance), np.array(sequence))
        assert cost == checked_cost(instance, sequence), seed
