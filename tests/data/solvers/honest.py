"""Solvers in plain Python, whose workers start quickly."""

import os
import random
import time
from pathlib import Path

from shopbench.instances import check, earliest_schedule


def listed(instance, turn=0):
    names = [order.name for order in instance.orders]
    return names[turn:] + names[:turn]


def sampling(instance, seed, iterations, pause=0.0):
    """The best of so many random sequences."""
    time.sleep(pause)
    rng, count = random.Random(seed), len(instance.orders)
    sequences = [rng.sample(range(count), count) for _ in range(iterations or 1)]
    best = min(sequences, key=lambda orders: check(instance, earliest_schedule(instance, orders)))
    return instance.names_of(best)


def gated(instance, seed, iterations, folder: str, at=3):
    """On one seed, the first time only: leave its process id in `folder` and hang."""
    marker = Path(folder) / "pid"
    if seed == at and not marker.exists():
        (Path(folder) / "scratch").write_text(str(os.getpid()))
        (Path(folder) / "scratch").rename(marker)
        time.sleep(600)
    return sampling(instance, seed, iterations)
