"""Numbers as people type them: decimal commas, groups of thousands, units and h:mm."""

import functools
import math
import re
import unicodedata
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from ..notation.dates import is_date
from ..notation.labels import folded
from ..notation.time_units import SECONDS, unit_named
from .sheet import Cell, Unusable, text_of

_NUMBER = re.compile(r"([-+]?)([\d.,][\d.,' ]*?)(e[-+]?\d{1,4})? ?([^\W\d_]+\.?)?", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?: ?h)?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}) ?h(?:rs?|ours?)? ?([0-5]?\d)() ?(?:m|mins?|minutes)?")
_PART = re.compile(r"(\d{1,6}(?:\.\d+)?) ?([^\W\d_]+)\.?,? ?")  # of `1h 5m 30s`
# Strict xlsx and ods store durations as in ISO 8601.
_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T(?=\d)(?:(\d{1,9})H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_UNGROUPED = re.compile(r"\d+(?:([.,])\d*)?|([.,])\d+")
_SIGNS = str.maketrans("−’", "-'")
_NOTHING = re.compile(r"[-‐‑‒–—―−－]*|n/?a|n\.a\.|none|null|skip")
_FORMULA = re.compile(r"=.+|#[^\W\d][\w/]*[!?]|#N/?[AV]|#{3,}")


class Typed(NamedTuple):
    """A number as typed. `1,234` has two readings until the other cells settle it."""

    value: float | Decimal
    unit: str | None = None
    #: The decimal mark that its spelling shows, or assumes if `as_thousands` is given too.
    mark: str | None = None
    #: Whether it has the other mark between its thousands.
    grouped: bool = False
    as_thousands: float | None = None


def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_NOTHING.fullmatch(folded(text_of(cell))))


def is_numeric(cell: Cell) -> bool:
    return typed(cell) is not None


def is_formula(cell: Cell) -> bool:
    """A formula without its value, or a spreadsheet's error such as #REF!."""
    return isinstance(cell, Unusable) or bool(_FORMULA.fullmatch(text_of(cell)))


def is_value(cell: Cell) -> bool:
    """A number, or a formula that is meant to give one."""
    return is_numeric(cell) or is_formula(cell)


def is_moment(cell: Cell) -> bool:
    return is_value(cell) or is_date(cell)


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, timedelta) or any(
        spelling.fullmatch(text_of(cell)) for spelling in (_CLOCK, _ISO_DURATION)
    )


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
    if (hours := _hours(text.removeprefix("-"))) is not None:
        return Typed(-hours if text.startswith("-") else hours, "h")
    if not (found := _NUMBER.fullmatch(text)):
        return None
    sign, digits, exponent, word = found.groups("")
    unit = unit_named(word) if word else None
    if word and (unit is None or word in ("D", "M", "S")):  # `3D` and `3M` are names
        return None
    return _typed_digits(sign, digits, exponent, unit)


def _hours(text: str) -> float | None:
    if clock := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    if iso := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in iso.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600
    return _sum_of_parts(text)


def _sum_of_parts(text: str) -> float | None:
    """In hours, of ever finer parts as in `1h 5m 30s` or `2 days, 1:30:00`."""
    amounts, sizes = [], []
    while (part := _PART.match(text)) and (unit := unit_named(part[2])):
        amounts.append(float(part[1]))
        sizes.append(SECONDS[unit])
        text = text[part.end() :]
    if sizes == [SECONDS["d"]] and _CLOCK.fullmatch(text):
        return 24 * amounts[0] + (_hours(text) or 0)
    if text or len(sizes) < 2 or sizes != sorted(set(sizes), reverse=True):
        return None
    return sum(amount * size for amount, size in zip(amounts, sizes, strict=True)) / 3600


def _typed_digits(sign: str, digits: str, exponent: str, unit: str | None) -> Typed | None:
    grouped, plain = _GROUPED.fullmatch(digits), _UNGROUPED.fullmatch(digits)
    if plain:
        value = _exact(sign + digits.replace(",", ".") + exponent)
        thousands = float(sign + digits.replace(grouped[1], "")) if grouped else None
        return Typed(
            value, unit, plain[1] or plain[2], as_thousands=None if exponent else thousands
        )
    if grouped:
        value = _exact(sign + digits.replace(grouped[1], "").replace(",", ".") + exponent)
        mark = grouped[2] or {",": ".", ".": ","}.get(grouped[1])
        return Typed(value, unit, mark, grouped=grouped[1] in ".,")
    return None


def _exact(digits: str) -> float | Decimal:
    """A Decimal where a float would lose a digit that counts."""
    value = float(digits)
    return Decimal(digits) if 1e10 < abs(value) < math.inf else value
