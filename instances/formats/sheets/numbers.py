"""Numbers as people type them: decimal commas, groups of thousands, units and h:mm."""

import functools
import math
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...scaling import LARGEST
from .grid import Cell, Unusable, folded, text_of
from .vocabulary import SECONDS, unit_named

_NUMBER = re.compile(r"([-+]?)([\d.,][\d.,' ]*?)(e[-+]?\d{1,4})? ?([^\W\d_]+\.?)?", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?: ?h)?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}) ?h(?:rs?|ours?)? ?([0-5]?\d)() ?(?:m|mins?|minutes)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_UNGROUPED = re.compile(r"\d+(?:([.,])\d*)?|([.,])\d+")
_SIGNS = str.maketrans("−’", "-'")
_NOTHING = re.compile(r"[-‐‑‒–—―−－]*|n/?a|n\.a\.|none|null|skip")
_FORMULA = re.compile(r"=.+|#[^\W\d][\w/]*[!?]|#N/?[AV]|#{3,}")
_NOISE = 1e-9


class Typed(NamedTuple):
    """A number as typed. `1,234` has two readings until the other cells settle it."""

    value: float | Decimal
    unit: str | None = None
    #: The decimal mark that its spelling shows, or assumes if `as_thousands` is given too.
    mark: str | None = None
    grouped: bool = False
    as_thousands: float | None = None


@dataclass
class Series:
    """Numbers in one unit, if any is known. NaN stands for an empty cell or a dash."""

    what: str
    values: NDArray[Any]
    unit: str | None = None


def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_NOTHING.fullmatch(folded(text_of(cell))))


def is_numeric(cell: Cell) -> bool:
    return typed(cell) is not None


def is_formula(cell: Cell) -> bool:
    """A formula without its value, or a spreadsheet's error such as #REF!."""
    return isinstance(cell, Unusable) or bool(_FORMULA.fullmatch(text_of(cell)))


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, timedelta) or bool(_CLOCK.fullmatch(text_of(cell)))


def typed(cell: Cell) -> Typed | None:
    if isinstance(cell, float):
        return Typed(cell)
    if isinstance(cell, timedelta):
        return Typed(cell.total_seconds() / 3600, "h")
    return _typed_text(cell) if isinstance(cell, str) else None


@functools.lru_cache(maxsize=2**15)
def _typed_text(cell: str) -> Typed | None:
    text = unicodedata.normalize("NFKC", text_of(cell)).translate(_SIGNS).removeprefix("'")
    if len(text) > 60:
        return None
    if clock := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text):
        return Typed(int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600, "h")
    if not (found := _NUMBER.fullmatch(text)):
        return None
    sign, digits, exponent, word = found.groups("")
    unit = unit_named(word) if word else None
    if word and (unit is None or word in ("D", "M", "S")):  # `3D` and `3M` are names
        return None
    grouped, plain = _GROUPED.fullmatch(digits), _UNGROUPED.fullmatch(digits)
    if plain:
        value = _exact(sign + digits.replace(",", ".") + exponent)
        thousands = float(sign + digits.replace(grouped[1], "")) if grouped else None
        return Typed(value, unit, plain[1] or plain[2], False, None if exponent else thousands)
    if grouped:
        value = _exact(sign + digits.replace(grouped[1], "").replace(",", ".") + exponent)
        mark = grouped[2] or {",": ".", ".": ","}.get(grouped[1])
        return Typed(value, unit, mark, grouped[1] in ".,")
    return None


def _exact(digits: str) -> float | Decimal:
    """A Decimal where a float would lose a digit that counts."""
    value = float(digits)
    return Decimal(digits) if 1e10 < abs(value) < math.inf else value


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
            number = _typed_text(cell) if isinstance(cell, str) else None
            if number and number.mark and number.as_thousands is None:
                self.marks.add(number.mark)
                if number.grouped:
                    self.marks_with_groups.add(number.mark)

    def series(
        self, what: str, cells: Sequence[Cell], unit: str | None, place: Callable[[int], str]
    ) -> Series:
        """The cells' numbers, in `unit` unless the cells state their own."""
        if (plain := _plain(cells)) is not None:
            return Series(what, plain, unit)
        distinct = dict.fromkeys(cells)
        self.learn(distinct)
        read: dict[Cell, Typed] = {}
        for cell in distinct:
            try:
                read[cell] = self._number(cell, unit)
            except InputError as error:
                raise InputError(f"{place(cells.index(cell))}: {error}") from None
        stated = {number.unit for number in read.values() if number.unit}
        if unit is None and stated:
            bare = [cell for cell, number in read.items() if not number.unit and number.value > 0]
            if bare and not self.usual_unit and stated != {"h"}:
                raise InputError(
                    f"{place(cells.index(bare[0]))}: it has no unit, unlike other cells here; "
                    "add one to the heading, as in (h)"
                )
            unit = (self.usual_unit if bare else None) or min(stated, key=SECONDS.__getitem__)
        values = {cell: _in_unit(number, unit) for cell, number in read.items()}
        kind = object if Decimal in map(type, values.values()) else np.float64
        return Series(what, np.fromiter(map(values.__getitem__, cells), kind, len(cells)), unit)

    def _number(self, cell: Cell, unit: str | None) -> Typed:
        number = typed(cell)
        if number is None:
            if is_nothing(cell):
                return Typed(math.nan)
            raise InputError(_why_not_a_number(cell))
        if not abs(float(number.value)) < LARGEST:
            raise InputError(f"{text_of(cell)[:40]} is too large, or not a finite number")
        if number.value < -_NOISE:
            raise InputError(f"{text_of(cell)} is negative")
        if unit in ("min", "s") and isinstance(cell, str) and cell.count(":") == 1:
            raise InputError(f"{text_of(cell)!r} could be h:mm or m:ss; write it as a number")
        if number.as_thousands is not None and not self._is_decimal(number, text_of(cell)):
            return Typed(number.as_thousands, number.unit)
        return Typed(0.0, number.unit) if number.value < 0 else number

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
    if unit is None or number.unit in (None, unit):
        return number.value
    return float(number.value) * SECONDS[number.unit or unit] / SECONDS[unit]


def _why_not_a_number(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.why
    if isinstance(cell, datetime):
        return f"expected a number, not the date {text_of(cell)}"
    if text_of(cell).startswith("="):
        return f"{text_of(cell)[:40]!r} is a formula; save its value instead"
    return f"{text_of(cell)[:40]!r} is not a number"
