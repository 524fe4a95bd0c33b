"""A column or a matrix of numbers. Its cells settle each other's decimal marks and units."""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.errors import InputError
from shopbench.instances.formats.numbers import Typed, is_nothing, typed
from shopbench.instances.formats.sheet import Cell, Unusable, text_of
from shopbench.instances.model.scale import LARGEST, Number
from shopbench.instances.notation.dates import lacks_year
from shopbench.instances.notation.time_units import SECONDS

_NOISE = 1e-9  # a formula's zero may come out this far below it


@dataclass(eq=False)
class Series:
    """Numbers in one unit, if any is known. NaN stands for an empty cell or a dash."""

    #: How messages refer to it.
    what: str
    #: Floats, or objects if any value needs a Decimal.
    values: NDArray[Any]
    unit: str | None = None

    @classmethod
    def zero(cls) -> "Series":
        """Which is the same in any unit."""
        return cls("0", np.zeros(1))

    @property
    def gaps(self) -> NDArray[np.bool_]:
        floats: NDArray[np.float64] = self.values.astype(float, copy=False)
        return np.isnan(floats)

    @property
    def floats(self) -> NDArray[np.float64]:
        """With 0 in the gaps."""
        return np.where(self.gaps, 0.0, self.values.astype(float, copy=False))

    def listed(self) -> list[Number | None]:
        """With None in the gaps."""
        return [None if math.isnan(value) else value for value in self.values.tolist()]


@dataclass
class Notation:
    """The decimal marks that a table shows beyond doubt, and those it shows beside thousands."""

    semicolons: bool = False
    #: For bare numbers in a column where only some cells state their unit.
    usual_unit: str | None = None
    marks: set[str] = field(default_factory=set)
    marks_with_groups: set[str] = field(default_factory=set)

    def learn(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            number = typed(cell)
            if number and number.mark and number.as_thousands is None:
                self.marks.add(number.mark)
                if number.grouped:
                    self.marks_with_groups.add(number.mark)

    def series(
        self,
        what: str,
        cells: Sequence[Cell],
        unit: str | None,
        place: Callable[[int], str],
        signed: bool = False,
    ) -> Series:
        """The cells' numbers, in `unit` unless the cells state their own."""
        if (plain := _plain(cells)) is not None:
            return Series(what, plain, unit)
        cells = list(cells)  # so that a NaN is the same object each time, and can be found again
        distinct = dict.fromkeys(cells)
        self.learn(distinct)
        read: dict[Cell, Typed] = {}
        for cell in distinct:
            try:
                read[cell] = self._number(cell, unit, signed)
            except InputError as error:
                raise InputError(f"{place(cells.index(cell))}: {error}") from None
        unit = unit or self._unit_of_cells(read, lambda cell: place(cells.index(cell)))
        values = {cell: _in_unit(number, unit) for cell, number in read.items()}
        kind = object if Decimal in map(type, values.values()) else np.float64
        return Series(what, np.fromiter(map(values.__getitem__, cells), kind, len(cells)), unit)

    def _unit_of_cells(self, read: dict[Cell, Typed], place: Callable[[Cell], str]) -> str | None:
        """The finest that they state. Bare numbers beside h:mm are hours."""
        stated = {number.unit for number in read.values() if number.unit}
        bare = [
            cell
            for cell, number in read.items()
            if not number.unit and abs(float(number.value)) > 0
        ]
        if stated and bare and self.usual_unit:
            return self.usual_unit
        if bare and stated - {"h"}:
            raise InputError(
                f"{place(bare[0])}: it has no unit, unlike other cells here; "
                "add one to the heading, as in (h)"
            )
        return min(stated, key=SECONDS.__getitem__, default=None)

    def _number(self, cell: Cell, unit: str | None, signed: bool) -> Typed:
        number = typed(cell)
        if number is None:
            if is_nothing(cell):
                return Typed(math.nan)
            raise InputError(_why_not_a_number(cell))
        if not abs(float(number.value)) < LARGEST:
            raise InputError(f"{text_of(cell)[:40]} is too large, or not a finite number")
        if number.value < -_NOISE and not signed:
            raise InputError(f"{text_of(cell)} is negative")
        if unit in ("min", "s") and isinstance(cell, str) and cell.count(":") == 1:
            raise InputError(f"{text_of(cell)!r} could be h:mm or m:ss; write it as a number")
        if number.as_thousands is not None and not self._is_decimal(number, text_of(cell)):
            return Typed(number.as_thousands, number.unit)
        return Typed(0.0, number.unit) if -_NOISE <= number.value < 0 else number

    def _is_decimal(self, number: Typed, text: str) -> bool:
        """Whether the mark in `1,234` or `1.234` is a decimal mark."""
        usual = number.mark == "." and not self.semicolons
        if self.marks == {number.mark} or (usual and not self.marks):
            return True
        if self.marks_with_groups and number.mark not in self.marks:
            return False
        raise InputError(
            f"{text!r} is ambiguous: write {number.as_thousands:.0f} if it is in thousands, "
            f"or {number.value:.4f} if it has decimals"
        )


def _plain(cells: Sequence[Any]) -> NDArray[np.float64] | None:
    """A short cut for matrices: all the cells are stored numbers, or all are just digits."""
    try:
        if cells and isinstance(cells[0], str):
            text = " ".join(cells)
            if not text.isascii() or text.encode().translate(None, b" 0123456789"):
                return None
            if text.count(" ") != len(cells) - 1 or not text.strip():
                return None
            values = np.fromstring(text, np.int64, sep=" ").astype(np.float64)
        else:
            values = np.frombuffer(array("d", cells))
    except TypeError:
        return None
    return values if len(values) == len(cells) and ((values >= 0) & (values < 1e10)).all() else None


def _in_unit(number: Typed, unit: str | None) -> float | Decimal:
    if unit is None or number.unit is None or number.unit == unit:
        return number.value
    return float(number.value) * SECONDS[number.unit] / SECONDS[unit]


def _why_not_a_number(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.why
    if isinstance(cell, date):
        return f"expected a number, not the date {text_of(cell)}"
    if lacks_year(cell):
        return f"{text_of(cell)!r} is a date without a year; write it as 2026-03-02"
    if text_of(cell).startswith("="):
        return f"{text_of(cell)[:40]!r} is a formula; save its value instead"
    return f"{text_of(cell)[:40]!r} is not a number"
