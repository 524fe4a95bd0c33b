"""Stream the rows of a worksheet's XML."""

import functools
import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

import numpy as np

from ..sheets.sheet import MAX_LINES, Cell, Layout, Row, check_width, text_of
from .cells import Book, tag_of

# An XML parser spends microseconds on each cell, and matrices have millions. So each run of plain
# numbers of one style is first folded into a single element. All else reaches the parser as it is.
_RUN = re.compile(
    rb'<c r="([A-Z]++)(\d++"(?: s="(\d++)")?+(?: t="n")?+><v>)[.\d]++</v></c>'
    rb'(?:<c r="[A-Z]++\2[.\d]++</v></c>){7,}+'
)
_EQUALS_TO_SPACE = bytes.maketrans(b"=", b" ")
_MARKUP = bytes(set(range(256)) - set(b"=.0123456789"))
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d*)")


def rows_of(chunks: Iterable[bytes], book: Book, layout: Layout) -> Iterator[Row]:
    """The rows that are not empty."""
    number = 0
    for element in _elements(chunks):
        tag = tag_of(element)
        if tag == "row":
            number = int(element.get("r", number + 1))
            cells = _cells(element, number, book)
            if any(map(text_of, cells)):
                if _is_hidden(element):
                    layout.hidden_rows.add(number)
                yield Row(number, cells)
            element.clear()
        elif tag == "col" and _is_hidden(element):
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            layout.hidden_columns.update(range(max(first, 1) - 1, min(last, MAX_LINES)))
        elif tag == "mergeCell":
            (left, top), *_, (right, bottom) = _REFERENCE.findall(element.attrib["ref"]) * 2
            if left == right:
                layout.merged.add((_column(left), int(top), int(bottom)))


def _elements(chunks: Iterable[bytes]) -> Iterator[Element]:
    """Each element, when it ends."""
    parser: XMLPullParser[Element] = XMLPullParser()
    for chunk in chunks:
        parser.feed(_RUN.sub(_folded, chunk))  # a cell that a chunk cuts in two is left as it is
        yield from (event[-1] for event in parser.read_events() if isinstance(event[-1], Element))
    parser.close()


def _folded(run: re.Match[bytes]) -> bytes:
    cells = run[0]
    # Without the row and the style, a cell's only digits are its value, and it has one `=`.
    values = cells.replace(run[2], b"").translate(_EQUALS_TO_SPACE, _MARKUP)
    last = cells[cells.rindex(b'<c r="') + 6 :].partition(b'"')[0].decode()
    if _column(last) - _column(run[1].decode()) + 1 != values.count(b" "):
        return cells  # it has gaps
    return b'<run r="%b" s="%b">%b</run>' % (run[1], run[3] or b"0", values)


def _cells(row: Element, number: int, book: Book) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row:
        tag, reference = tag_of(element), element.get("r")
        column = _column(reference) if reference else column
        values: list[Cell] = []
        if tag == "run":
            numbers = _numbers(element.text or "")
            shown = book.converter(element.get("s"))
            values = list(map(shown, numbers)) if shown else numbers
        elif tag == "c":
            values = [book.value(element) if len(element) else ""]
        if values and values[0] != "":
            check_width(number, column + len(values))
            cells += [""] * (column - len(cells))
            cells[column : column + len(values)] = values
        column += len(values)
    return cells


def _numbers(text: str) -> list[Any]:
    """NumPy parses whole numbers several times as fast as decimals."""
    if "." in text:
        return list(map(float, text.split()))
    numbers: list[Any] = np.fromstring(text, np.int64, sep=" ").astype(float).tolist()
    return numbers


def _column(reference: str) -> int:
    return _column_of_letters(reference.rstrip("0123456789"))


@functools.lru_cache(maxsize=2**12)
def _column_of_letters(letters: str) -> int:
    if not _REFERENCE.fullmatch(letters):
        raise ValueError(f"no column {letters!r}")
    digits = (ord(letter) - ord("A") + 1 for letter in letters.strip("$").upper())
    return functools.reduce(lambda number, digit: 26 * number + digit, digits) - 1


def _is_hidden(element: Element) -> bool:
    return element.get("hidden") in ("1", "true")
