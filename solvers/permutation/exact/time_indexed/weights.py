"""The machines' weights that the ascent starts from.

The bound has many local maxima in the weights: one machine alone may have more work than any mean,
while a mean has longer changeovers. The ascent only finds the nearest, so the start is chosen by a
search on a quick estimate of the bound.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32

from ..meter import Meter
from .surrogate import ADVANCE, TAIL

_MOVES = (1, 0.5, 0.3, 0.3, 0.15, 0.15, 0.07)  # the shares that are offered to each machine in turn
_MOMENTS = 100  # at which the late weight is estimated
_RANK = 2  # an order's usual advance is the shortest but so many; it seldom gets the very shortest
_TAIL_QUANTILE = 0.2
_UNSEEN = 0.01  # of the time; added, so that weights are told apart even where no order is late


def starting_weights(
    arcs: Floats32, weights: Floats, due: Floats, weight: Floats, meter: Meter
) -> Floats:
    """Improve `weights` by moving them towards one machine at a time."""
    machines, _, count, _ = arcs.shape
    mean = sum(np.float32(share) * own for share, own in zip(weights, arcs, strict=True))
    best = _estimate(np.asarray(mean), due, weight)
    for move in _MOVES if machines > 1 else ():
        for machine in range(machines):
            moved = np.float32(1 - move) * mean + np.float32(move) * arcs[machine]
            if (value := _estimate(moved, due, weight)) > best:
                best, mean = value, moved
                weights = (1 - move) * weights + move * (np.arange(machines) == machine)
            meter.charge(150_000 + 10 * count * (count + _MOMENTS))
    return weights


def _estimate(arcs: Floats32, due: Floats, weight: Floats) -> float:
    """The sum over time of the least weight that is late, if orders could be done in part."""
    count = len(due)
    advance = np.where(np.eye(count, dtype=bool), np.inf, arcs[:count, :, ADVANCE])
    extra = arcs[:count, :, TAIL] - arcs[:count, :, ADVANCE]
    duration = _ranked(advance, min(_RANK, count - 2)).clip(1e-9)
    start = _ranked(arcs[count, :, ADVANCE] - duration, min(_RANK, count - 1))
    latest = due - _ranked(extra, int(_TAIL_QUANTILE * count)) - start - _UNSEEN * duration.sum()
    moments = (np.arange(_MOMENTS)[:, None] + 0.5) * duration.sum() / _MOMENTS
    by_worth = np.argsort(duration / weight.clip(1e-9), kind="stable")
    overdue = (latest[by_worth] <= moments) * duration[by_worth]
    undone = np.clip(overdue.cumsum(axis=1) - moments, 0, overdue)
    late = (undone * (weight / duration)[by_worth]).sum() * duration.sum() / _MOMENTS
    return float(late + (weight * np.maximum(duration.sum() - latest, 0)).min())


def _ranked(values: Floats | Floats32, rank: int) -> Floats:
    found: Floats = np.partition(values, rank, axis=0)[rank].astype(float)
    return found
