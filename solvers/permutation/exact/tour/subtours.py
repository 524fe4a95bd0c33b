"""Find sets of cities that a fractional tour leaves less than once."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import kernel

Sets = NDArray[np.bool_]  # [set, city]

TOLERANCE = 1e-6
_LEAST_VIOLATION = 1e-3


def subtours(size: int, tails: Ints, heads: Ints, flows: Floats) -> Sets:
    """The parts of a solution that falls apart, or else its thin cuts."""
    count, part = _components(size, tails[flows > TOLERANCE], heads[flows > TOLERANCE])
    if count > 1:
        sets: Sets = part == np.arange(count)[:, None]
        return sets
    # An arc with all of a city's flow is inside or outside a violated set, if there is any.
    is_whole = flows > 1 - TOLERANCE
    count, part = _components(size, tails[is_whole], heads[is_whole])
    weights = np.zeros((count, count))
    np.add.at(weights, (part[tails], part[heads]), flows)
    sets = np.zeros((count, count), np.bool_)
    found = _thin_cuts(weights + weights.T, np.arange(count), np.zeros(count), sets)
    return sets[:found, part]


def _components(size: int, tails: Ints, heads: Ints) -> tuple[int, Ints]:
    graph = coo_array((np.ones(len(tails)), (tails, heads)), (size, size)).tocsr()
    count, part = connected_components(graph, directed=False)
    return count, part


@kernel
def _thin_cuts(weights: Floats, merged_into: Ints, attached: Floats, sets: Sets) -> int:
    """Fill `sets` with each phase's cut that weighs less than 2 (Stoer and Wagner 1997)."""
    size, found = len(weights), 0
    for left in range(size, 1, -1):
        for node in range(size):
            attached[node] = 0.0 if merged_into[node] == node else -np.inf
        previous = last = 0
        cut = 0.0
        for _ in range(left):
            previous, cut = last, -1.0
            for node in range(size):
                if attached[node] > cut:
                    last, cut = node, attached[node]
            attached[last] = -np.inf
            for node in range(size):
                attached[node] += weights[last, node]
        is_thin = cut < 2 - _LEAST_VIOLATION
        for node in range(size):
            if merged_into[node] == last:
                merged_into[node], sets[found, node] = previous, is_thin
            weights[previous, node] += weights[last, node]
            weights[node, previous] = weights[previous, node]
        found += is_thin
    return found
