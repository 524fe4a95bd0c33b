"""A sheet as rows of cells, and the labels that people type into them."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from ...build import MAX_ORDERS
from ...errors import InputError, notes_about

#: Rows and columns of a sheet: the orders, with room for titles, notes and totals.
MAX_LINES = MAX_ORDERS + 500
TOP = 40  # a header is among this many rows

_PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\0\x1a\u200b\u2060\ufeff"


@dataclass(frozen=True)
class Unusable:
    """A cell without a value, such as #REF!."""

    why: str


Cell = str | float | datetime | timedelta | Unusable


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        return text_of(self.at(column))

    def texts(self) -> list[str]:
        """The cells that are not empty."""
        return [text for cell in self.cells if (text := text_of(cell))]

    def place(self, column: int) -> str:
        return f"cell {column_letters(column)}{self.number}"

    def label(self, column: int) -> str:
        """The cell as a name."""
        if isinstance(cell := self.at(column), Unusable):
            raise InputError(f"{self.place(column)}: {cell.why}")
        return text_of(cell)


@dataclass
class Layout:
    """What a workbook tells of a sheet besides its values. It fills up as the rows are read."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: Cells that are merged downwards: (column, first row, last row).
    merged: set[tuple[int, int, int]] = field(default_factory=set)


@dataclass(eq=False)
class Sheet:
    title: str
    #: Gives the rows that are not empty, afresh on each call.
    stream: Callable[[], Iterator[Row]]
    #: How messages refer to it. Empty where it is the whole file.
    place: str = ""
    hidden: bool = False
    #: Semicolons separate the fields where commas are decimal marks.
    semicolons: bool = False
    layout: Layout = field(default_factory=Layout)

    def reading(self) -> AbstractContextManager[object]:
        """Errors and notes from inside name the sheet."""
        return notes_about(self.place) if self.place else nullcontext()

    @functools.cached_property
    def top(self) -> list[Row]:
        with self.reading():
            return list(itertools.islice(self.stream(), TOP))

    def rows(self) -> list[Row]:
        return within_limit(self.stream())


def within_limit(stream: Iterable[Row]) -> list[Row]:
    rows = list(itertools.islice(stream, MAX_LINES + 1))
    if len(rows) > MAX_LINES:
        raise InputError(f"row {rows[-1].number}: more than the limit of {MAX_ORDERS:,} orders")
    return rows


def check_width(row: int, columns: int) -> None:
    if columns > MAX_LINES:
        raise InputError(f"row {row}: {columns:,} columns, but the limit is {MAX_LINES:,}")


def text_of(cell: Cell) -> str:
    """The cell as typed, without stray spaces."""
    if isinstance(cell, str):
        return cell.strip(_PADDING).replace("\xa0", " ")
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"
    return "#" if isinstance(cell, Unusable) else str(cell).removesuffix(" 00:00:00")


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@functools.lru_cache(maxsize=2**14)
def folded(text: str) -> str:
    """The same for labels that differ only in letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@functools.lru_cache(maxsize=2**14)
def words_of(text: str) -> tuple[str, ...]:
    """A heading's words, without case, accents or punctuation: `dueDate_2` has due, date and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("#", " no ")
    parts = unicodedata.normalize("NFKD", folded(spaced).replace("đ", "d"))
    bare = "".join(char for char in parts if not "\u0300" <= char <= "\u036f")
    return tuple(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare)))


def key_of(text: str) -> str:
    return "".join(words_of(text))


def keys(listed: str) -> frozenset[str]:
    """The keys of a list of spellings with commas between them."""
    return frozenset(map(key_of, listed.split(",")))


class Labels:
    """Finds a label as typed, or else by ever looser spellings, as long as only one fits."""

    def __init__(self, labels: Iterable[str], *looser: Callable[[str], str]) -> None:
        self.all = list(labels)
        self._spellings: list[Callable[[str], str]] = [str, folded, *looser]
        self._positions: list[dict[str, int | None]] = []
        for spelling in self._spellings:
            positions: dict[str, int | None] = {}
            for position, key in enumerate(map(spelling, self.all)):
                positions[key] = None if key in positions else position
            self._positions.append(positions)

    def find(self, label: str) -> int | None:
        for spelling, positions in zip(self._spellings, self._positions, strict=True):
            if (key := spelling(label)) and key in positions:
                return positions[key]
        return None
