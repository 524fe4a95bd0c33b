"""Noise for annealing in lanes.

Add it, times the temperature, to minus each candidate's cost. The highest is then each candidate
with Boltzmann's probability.
"""

import numpy as np

from .arrays import Floats32
from .jit import kernel
from .lanes import WIDTH
from .portable import Rng, exponential, natural_log

NOISE = 4096  # values, drawn once


def gumbel_noise(rng: Rng) -> Floats32:
    """With Gumbel's distribution, and enough that 16 lanes can be read from any of NOISE places."""
    noise = np.zeros(NOISE + WIDTH, np.float32)
    _fill(rng, noise)
    return noise


@kernel
def _fill(rng: Rng, noise: Floats32) -> None:
    for i in range(len(noise)):
        noise[i] = -natural_log(exponential(rng) + 1e-9)
