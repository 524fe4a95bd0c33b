"""A solver as a function: shopbench solve case10 --solver examples/swaps.py:descend"""

import random

from shopbench.solvers import evaluate


def descend(instance, seed, tries=300):
    """Swap two orders at random, and keep the swap if it helps."""
    rng, best = random.Random(seed), [order.name for order in instance.orders]
    for _ in range(tries):
        trial, (i, j) = best.copy(), rng.choices(range(len(best)), k=2)
        trial[i], trial[j] = trial[j], trial[i]
        best = min(best, trial, key=lambda names: evaluate(instance, names).cost)
    return best
