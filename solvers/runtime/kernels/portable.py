"""Random numbers and functions that give the same bits on every machine.

The C library's and NumPy's differ between systems and versions, and one bit can change a search.
"""

import numpy as np
from numpy.typing import NDArray

from .jit import inlined

Rng = NDArray[np.uint64]


def rng_for(seed: int, stream: int = 0) -> Rng:
    """The state of a SplitMix64 generator."""
    return np.array([(seed * 0xD1342543DE82EF95 + stream * 0xAF251AF3B0F025B5) % 2**64], np.uint64)


@inlined
def below(rng: Rng, limit: int) -> int:
    """Uniform on 0 to limit − 1, for a limit up to 2^31."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    x = rng[0]
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(x >> np.uint64(33)) * limit >> 31)


@inlined
def natural_log(x: float) -> float:
    """The logarithm in basic arithmetic alone, which gives the same bits on every machine."""
    exponent = 0
    while x > 1.5:
        x, exponent = x * 0.5, exponent + 1
    while x < 0.75:
        x, exponent = x * 2.0, exponent - 1
    z = (x - 1) / (x + 1)
    square = z * z
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square / 9)))
    return 2 * z * series + exponent * 0.6931471805599453


@inlined
def exponential(rng: Rng) -> float:
    """With mean 1. It is at least x with probability exp(−x)."""
    return -natural_log((below(rng, 2**30) + 1) / 2**30)


@inlined
def decay(x: float) -> float:
    """Close to exp(−x) for x from 0 on, and never zero."""
    y = max(1 - x / 16, 0.05)
    y *= y
    y *= y
    y *= y
    return y * y
