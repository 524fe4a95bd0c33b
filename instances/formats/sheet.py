"""A sheet as rows of cells, to read or to write."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ..errors import InputError, notes_about
from ..model.builder import MAX_ORDERS
from ..model.scale import Number
from ..notation.labels import trimmed

#: The columns of a sheet: the orders of a matrix, with room for labels, notes and totals.
MAX_LINES = MAX_ORDERS + 500
#: Its rows, of which an export has one for each operation of each order.
MAX_ROWS = 20 * MAX_ORDERS
TOP = 40  # a header is among this many rows


@dataclass(frozen=True)
class Unusable:
    """A cell without a value, such as #REF!."""

    why: str


class FormulaZero(float):
    """A formula's stored 0, which is also what a program stores that cannot calculate."""


#: A `date` that is no `datetime` has no time of day.
Cell = str | float | date | timedelta | Unusable
#: A cell to write, and sheets of them by title.
Value = str | Number | date | None
Tables = dict[str, list[list[Value]]]


_SPANNED = Unusable("it is merged with the number to its left; give each column its own")


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]
    #: Where the cells stand, if it is a column of the sheet.
    addresses: Sequence[str] = ()
    #: Whether it is a column of the sheet, which `number` then counts from 1.
    is_column: bool = False

    def __str__(self) -> str:
        return (
            f"column {column_letters(self.number - 1)}" if self.is_column else f"row {self.number}"
        )

    def at(self, column: int) -> Cell:
        try:
            return self.cells[column]
        except IndexError:
            return ""

    def text(self, column: int) -> str:
        return text_of(self.at(column))

    def texts(self) -> list[str]:
        """The cells that are not empty."""
        return [text for cell in self.cells if (text := text_of(cell))]

    def first_text(self) -> str:
        return next(filter(None, map(text_of, self.cells)), "")

    def address(self, column: int) -> str:
        if column < len(self.addresses):
            return self.addresses[column]
        return f"{column_letters(column)}{self.number}"

    def place(self, column: int) -> str:
        return f"cell {self.address(column)}"

    def label(self, column: int) -> str:
        """The cell as a name."""
        if isinstance(cell := self.at(column), Unusable):
            raise InputError(f"{self.place(column)}: {cell.why}")
        return text_of(cell)


class Merged(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Layout:
    """What a workbook tells of a sheet besides its values."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: set[Merged] = field(default_factory=set)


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
        rows = list(itertools.islice(self.stream(), MAX_ROWS + 1))
        if len(rows) > MAX_ROWS:
            raise InputError(
                f"more than {MAX_ROWS:,} rows, the most for the limit of {MAX_ORDERS:,} orders"
            )
        return rows

    def unmerged(self, rows: list[Row], across: bool = False) -> list[Row]:
        """A merged cell holds for each of its rows, and if `across`, for each of its columns."""
        if not self.layout.merged or not rows:
            return rows
        cells = {row.number: list(row.cells) for row in rows}
        for top, left, bottom, right in sorted(self.layout.merged):
            if 0 <= left < len(cells.get(top, ())):
                first = cells[top][left]
                beside = first if across else _SPANNED if isinstance(first, float) else ""
                span = [first, *[beside] * (min(right, MAX_LINES) - left)]
                for number in cells.keys() & range(top, min(bottom, top + MAX_LINES) + 1):
                    cells[number] += [""] * (left - len(cells[number]))
                    cells[number][left : left + len(span)] = span
        return [Row(number, row) for number, row in cells.items()]


def check_width(row: int, columns: int) -> None:
    if columns > MAX_LINES:
        raise InputError(f"row {row}: {columns:,} columns, but the limit is {MAX_LINES:,}")


def text_of(cell: Cell) -> str:
    """The cell as typed, without stray spaces."""
    if isinstance(cell, str):
        return trimmed(cell)
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"
    return "#" if isinstance(cell, Unusable) else str(cell).removesuffix(" 00:00:00")


def written(value: Value) -> str:
    """The value as text. A number stands in full, without an exponent."""
    if isinstance(value, (float, Decimal)):
        return f"{Decimal(str(value)):f}"
    return "" if value is None else str(value)


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
