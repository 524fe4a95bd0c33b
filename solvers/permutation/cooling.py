"""How the annealing searches steer their temperatures (after Lam and Delosme 1988).

The *rate* is the share of steps that raise the cost. Each step warms a temperature by `gain × rate`
and each rise cools it by `gain`, so it settles where that share holds, whatever the cost's scale.
"""

import math

_QUENCH = 0.03  # in this last share of a run, the rate falls to zero
_ADAPTATIONS = 150  # a temperature settles anew about so many times in a run
_LARGEST_GAIN = 0.1


def between(first: float, last: float, progress: float) -> float:
    """Close to geometric, in arithmetic that gives the same bits on every machine."""
    root = 1 + (math.sqrt(math.sqrt(first / last)) - 1) * progress
    return first / (root * root * root * root)


def rate_at(progress: float, hottest: float, cooling: float) -> float:
    return between(hottest, hottest / cooling, progress) * min(1, (1 - progress) / _QUENCH)


def gain_for(steps: float, rate: float) -> float:
    """For a temperature that has so many steps in the whole run."""
    return min(_LARGEST_GAIN, _ADAPTATIONS / (1 + steps * rate))
