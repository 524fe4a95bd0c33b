"""Random integers that depend on the seed alone, not on the machine or a library's version."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray


class Stream:
    """SplitMix64 (Steele, Lea and Flood 2014), started from a hash of `key`."""

    def __init__(self, *key: str | int) -> None:
        self._state = int.from_bytes(hashlib.sha256(repr(key).encode()).digest()[:8], "little")
        self._drawn = 0

    def integers(self, low: int, high: int, *shape: int) -> NDArray[np.int64]:
        """Uniform on low to high, both included."""
        count = math.prod(shape)
        x = np.arange(self._drawn + 1, self._drawn + count + 1, dtype=np.uint64)
        self._drawn += count
        x = x * np.uint64(0x9E3779B97F4A7C15) + np.uint64(self._state)
        x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        x ^= x >> np.uint64(31)
        return (x % np.uint64(high - low + 1)).astype(np.int64).reshape(shape) + low
