"""Take long runs of plain numbers out of a worksheet's XML.

The library spends 0.7 µs on a cell, and matrices have millions. NumPy reads a run in a quarter
of that. Whatever does not fit the pattern exactly is left for the library.
"""

import functools
import itertools
import re
from array import array
from collections.abc import Container, Iterator, Sequence
from typing import Any

import numpy as np

from ..sheet import Cell
from .marks import Marks, Spot

# No group here is possessive, since Python 3.11.2 matches those wrongly.
_RUN = re.compile(
    rb'<c r="([A-Z]{1,3})(([1-9][0-9]{0,6})"(?: s="([0-9]{1,6})")?(?: t="n")?><v>)[.0-9]+</v></c>'
    rb'(?:<c r="[A-Z]{1,3}+\2[.0-9]++</v></c>){7,2500}'
)
_EQUALS_TO_SPACE = bytes.maketrans(b"=", b" ")
_MARKUP = bytes(set(range(256)) - set(b"=.0123456789"))
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")


class LabelledRun(Sequence[Cell]):
    """A row of a few cells and then a run. A slice of the run stays an array."""

    def __init__(self, labels: list[Cell], numbers: "array[float]") -> None:
        self._labels, self._numbers = labels, numbers

    def __len__(self) -> int:
        return len(self._labels) + len(self._numbers)

    def __iter__(self) -> Iterator[Cell]:
        return itertools.chain(self._labels, self._numbers)

    def __getitem__(self, at: Any) -> Any:
        first = len(self._labels)
        if isinstance(at, int):
            return self._labels[at] if 0 <= at < first else self._numbers[at - first * (at > 0)]
        spots = range(len(self))[at]
        if first <= spots.start <= spots.stop and spots.step == 1:
            return self._numbers[spots.start - first : spots.stop - first]
        return [*self][at]


def without_runs(xml: bytes, special_styles: Container[int], marks: Marks) -> bytes:
    """The runs go to the marks. Within a row, an empty cell keeps the place of one."""

    def lifted(run: re.Match[bytes]) -> bytes:
        cells = run[0]
        # Without the row and the style, a cell's only digits are its value, and it has one `=`.
        text = cells.replace(run[2], b"").translate(_EQUALS_TO_SPACE, _MARKUP)
        last = cells[cells.rindex(b'<c r="') + 6 : cells.rindex(run[2])]
        first, end = _column(run[1].decode()), _column(last.decode())
        if end - first + 1 != text.count(b" ") or int(run[4] or 0) in special_styles:
            return cells
        if b"." in text:
            numbers = array("d", map(float, text.split()))
        else:  # several times as fast
            numbers = array("d", np.fromstring(text, np.int64, sep=" ").astype(float).tobytes())
        marks.runs.setdefault(int(run[3]), []).append((first, numbers))
        ends_row = xml.startswith(b"</row>", run.end())
        return b"" if ends_row else b'<c r="%b%b"/>' % (last, run[3])

    return _RUN.sub(lifted, xml)


def spot_of(address: str) -> Spot:
    if not (found := _ADDRESS.fullmatch(address)):
        raise ValueError(f"no cell {address!r}")
    return int(found[2]), _column(found[1])


@functools.lru_cache(maxsize=2**12)
def _column(letters: str) -> int:
    digits = (ord(letter) - ord("A") + 1 for letter in letters.upper())
    return functools.reduce(lambda number, digit: 26 * number + digit, digits) - 1
