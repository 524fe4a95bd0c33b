"""A parameter's range, as in `t=0.1..2`."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from shopbench.instances.errors import InputError

_NUMBER = r"([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)"
_RANGE = re.compile(rf"{_NUMBER}\s*\.\.\s*{_NUMBER}")
_WIDE = 10  # ends that are so many times apart are searched by ratio


class Range(NamedTuple):
    low: float
    high: float
    is_whole: bool

    @property
    def by_ratio(self) -> bool:
        return 0 < _WIDE * self.low <= self.high

    @property
    def middle(self) -> str:
        mean = math.sqrt(self.low * self.high) if self.by_ratio else (self.low + self.high) / 2
        return self.spelt(mean)

    def spelt(self, value: float) -> str:
        """With the few digits that can matter, so that a spec can be read and typed."""
        if self.is_whole:
            return str(round(value))
        scale = value if self.by_ratio else self.high - self.low
        rounded = round(value, 2 - math.floor(math.log10(scale)))
        return f"{min(self.high, max(self.low, rounded)):.15g}"


def range_of(levels: Sequence[str]) -> Range | None:
    """If that is what a factor has. It is of whole numbers if both ends are written so."""
    if len(levels) != 1 or not (match := _RANGE.fullmatch(levels[0])):
        if any(map(_RANGE.fullmatch, levels)):
            raise InputError("it takes one range or some levels, and not both")
        return None
    low, high = map(float, match.groups())
    if not -math.inf < low < high < math.inf:
        raise InputError(f"the range {levels[0]} must go from a lower number to a higher one")
    return Range(low, high, all(end.lstrip("+-").isdigit() for end in match.groups()))
