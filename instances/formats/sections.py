"""The researchers' layouts are all runs of numbers under lines of text."""

import bisect
import itertools
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..build import MAX_ORDERS, check_size
from ..errors import InputError, located
from .base import Source

_MOST_NUMBERS = 3 * MAX_ORDERS * (MAX_ORDERS + 1)  # every changeover as `from to time`
_EXACT_BELOW = 1e15
_IGNORED = ("#", "```", "\x1a")  # comments, code fences, and the end-of-file mark of DOS


@dataclass
class Section:
    """A line of text, empty at the top of a file, and the numbers up to the next such line."""

    label: str
    line: int
    _values: "array[float]" = field(default_factory=lambda: array("d"))
    _lines: "array[int]" = field(default_factory=lambda: array("i"))
    _ends: "array[int]" = field(default_factory=lambda: array("i"))

    @property
    def key(self) -> str:
        """The label's letters and digits, in lower case."""
        return re.sub(r"\W", "", self.label.lower())

    @property
    def values(self) -> NDArray[np.float64]:
        return np.frombuffer(self._values)

    @property
    def widths(self) -> list[int]:
        """How many numbers each line has."""
        return [end - start for start, end in itertools.pairwise([0, *self._ends])]

    def add(self, line: int, words: list[str]) -> None:
        try:
            self._values.fromlist(list(map(float, words)))
        except ValueError:
            word = next(word for word in words if not _is_number(word))
            raise InputError(f"line {line}: {word[:40]!r} is not a number") from None
        self._lines.append(line)
        self._ends.append(len(self._values))

    def line_of(self, index: int) -> int:
        return self._lines[bisect.bisect_right(self._ends, index)]

    def table(self, rows: int, columns: int, what: str, skip: int = 0) -> NDArray[np.float64]:
        """All the numbers after the first `skip`, which must fill the table exactly."""
        values = self.values[skip:]
        if len(values) != rows * columns:
            raise InputError(
                f"line {self._first_uneven_line(columns, skip)}: {what}: expected "
                f"{rows:,} × {columns:,} numbers, but there are {len(values):,}"
            )
        if not (usable := np.abs(values) < _EXACT_BELOW).all():
            at = int(usable.argmin())
            raise InputError(f"line {self.line_of(skip + at)}: {values[at]:g} is out of range")
        return values.reshape(rows, columns)

    def _first_uneven_line(self, columns: int, skip: int) -> int:
        lines = zip(self._lines, self._ends, self.widths, strict=True)
        uneven = (line for line, end, width in lines if end > skip and width != columns)
        return next(uneven, self._lines[-1] if self._lines else self.line)


def sections(source: Source, most: int = _MOST_NUMBERS) -> Iterator[Section]:
    section, count = Section("", 1), 0
    for number, line in enumerate(source.lines(), 1):
        words = line.split()
        if not words or words[0].startswith(_IGNORED):
            continue
        if words[0][0].isalpha():
            if section.label or count:
                yield section
            section, count = Section(line.strip(), number), 0
        elif (count := count + len(words)) > most:
            raise InputError(f"line {number}: more numbers than the limit of orders allows")
        else:
            section.add(number, words)
    yield section


def first_lines(source: Source, count: int) -> list[list[str]]:
    """The words of the first lines that count."""
    lines = (line.split() for line in source.head.split("\n"))
    kept = (words for words in lines if words and not words[0].startswith(_IGNORED))
    return list(itertools.islice(kept, count))


def are_whole(words: list[str]) -> bool:
    return all(word.isdecimal() and len(word) < 20 for word in words)


def stated_size(orders: float, machines: float, line: int) -> tuple[int, int]:
    """A header's counts, checked against the limits."""
    with located(f"line {line}"):
        if not (float(orders).is_integer() and float(machines).is_integer()):
            raise InputError("the numbers of orders and machines must be whole")
        check_size(int(orders), int(machines))
    return int(orders), int(machines)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
