"""Batches: stretches of a sequence whose orders are of one family."""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined

from ..timing.shop import Shop

_FEWEST_IN_A_FAMILY = 4  # orders on average, for batches to form


def batch_families(shop: Shop) -> Ints:
    """Each order's number for how it changes over, or none if no batches would form."""
    numbers: dict[bytes, int] = {}
    families = [numbers.setdefault(own.tobytes(), len(numbers)) for own in shop.column]
    has_batches = 1 < len(numbers) <= len(families) / _FEWEST_IN_A_FAMILY
    return np.array(families if has_batches else [], np.int64)


@inlined
def family_at(sequence: Ints, families: Ints, position: int) -> int:
    """-1 beyond either end."""
    if not 0 <= position < len(sequence):
        return -1
    return int(flat(families, flat(sequence, position)))


@inlined
def batch_from(
    sequence: Ints, families: Ints, origin: int, backwards: bool, forwards: bool, longest: int
) -> tuple[int, int]:
    """The first position and the stop of the batch at `origin`, as far as it goes those ways."""
    family, first, stop = family_at(sequence, families, origin), origin, origin + 1
    while (
        backwards and stop - first < longest and family_at(sequence, families, first - 1) == family
    ):
        first -= 1
    while forwards and stop - first < longest and family_at(sequence, families, stop) == family:
        stop += 1
    return first, stop
