"""Signs that a column of numbers holds no times. Each counts some points."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from shopbench.instances.formats.sheet import Row
from shopbench.instances.notation.labels import key_of, words_of

from ..numbers import typed
from ..vocabulary import MEASURES
from . import words as said
from .block import Column

#: A number of points, and what was seen.
Sign = tuple[int, str]
#: From this many points on, the user is asked.
DOUBTFUL = 2

_YEARS, _SERIALS = (1950, 2100), (36_526, 55_000)  # a spreadsheet's days from 2000 to 2050


@dataclass
class Numbers:
    column: Column
    #: With 0 where a cell holds no number.
    every: list[float]
    given: list[float]
    unit: str | None

    @classmethod
    def of(cls, column: Column, rows: Sequence[Row]) -> "Numbers":
        numbers = list(map(typed, column.cells(rows)))
        units = (number.unit for number in numbers if number and number.unit)
        return cls(
            column,
            [float(number.value) if number else 0.0 for number in numbers],
            [float(number.value) for number in numbers if number],
            column.heading.unit or next(units, None),
        )

    @property
    def usual(self) -> float:
        return statistics.median_low([value for value in self.given if value > 0] or [0])


def signs_in_unit(own: Numbers, others: Sequence[Numbers]) -> Iterator[Sign]:
    heading, units = own.column.heading, {other.unit for other in others}
    in_m = [one.column.heading.text.endswith(("(m)", "[m]")) for one in (own, *others)]
    if in_m[0] and not all(in_m):
        yield DOUBTFUL, "m could be metres"
    said_in_unit = set(words_of(heading.remark))
    if (
        not own.unit
        and len(said_in_unit) > 1
        and any(len(w) > 1 and w in MEASURES for w in said_in_unit)
    ):
        yield 2 * DOUBTFUL, "its unit is none such as (min), (min/pc) or (pcs/h)"
    if own.unit in ("d", "wk") and units and not units & {"d", "wk", None}:
        yield DOUBTFUL, "it alone counts days or weeks"
    if heading.pace and others and key_of(heading.name) in (key_of(heading.text), "speed", "rate"):
        yield DOUBTFUL, "it names no operation, unlike the other columns"


def signs_in_heading(column: Column) -> Iterator[Sign]:
    words = column.heading.words
    other = [word for word in words[:-1] if word in said.NOT_TIMES]
    if other and not words[-1].endswith("ing"):  # as in `Date coding`
        yield DOUBTFUL, f"its heading says {other[0]!r}"
    elif len(words) == 1 and words[0] in MEASURES and column.heading.text.islower():
        yield DOUBTFUL, "its heading could be a unit"
    elif other or any(word in MEASURES and len(word) > 1 for word in words):
        yield 1, "its heading could be that of a measure"


def signs_in_values(own: Numbers, others: Sequence[Numbers]) -> Iterator[Sign]:
    values = own.given
    if set(values) == {0, 1} and any(max(other.every) > 1 for other in others):
        yield 3 if len(values) > 2 else 1, "it holds only 0 and 1"
    elif len(own.every) > 2 and set(values) == {1} and len(values) < len(own.every):
        yield 1, "it holds only 1"
    if len(values) > 4 and all(b - a == 1 for a, b in pairwise(values)):
        yield DOUBTFUL, "it counts the rows"
    if len(values) > 1 and all(f"{value:.3f}"[-3:] in ("490", "950", "990") for value in values):
        yield DOUBTFUL, "its values end like prices"
    if values and 3 * len(values) <= len(own.every):
        yield 1, "few orders have a value"


def signs_in_size(own: Numbers, others: Sequence[Numbers], due: Numbers | None) -> Iterator[Sign]:
    timed = [other for other in others if other.usual and not other.column.heading.pace]
    sizes = [max(other.usual, sum(other.given) / len(other.given)) for other in timed]
    if not sizes or not own.usual:
        return
    ratio = own.usual / statistics.median_low(sizes)
    is_comparable = due and due.usual and due.unit in (None, *(other.unit for other in others))
    is_too_long = bool(due and is_comparable and own.usual > max(due.given))
    pairs = zip(own.every, due.every, strict=True) if due and is_comparable else ()
    if pairs and ratio > 1 and all(mine >= its > 0 for mine, its in pairs):
        yield 1 + (len(own.every) > 2), "it is never below the due date, like a deadline"
    for (low, high), what in ((_YEARS, "years"), (_SERIALS, "dates")):
        if ratio > 3 and all(value.is_integer() and low <= value <= high for value in own.given):
            yield 4, f"its values look like {what}"
            return
    ratio *= 4 if is_too_long else 1
    if points := 4 if ratio >= 400 else 2 if ratio >= 16 else int(ratio >= 6):
        yield points, f"a value such as {own.usual:,.10g} is far above the other times"


def signs_around(
    own: Numbers, others: Sequence[Numbers], roles: Mapping[str, Column]
) -> Iterator[Sign]:
    if stating := [other for other in others if other.unit]:
        count = len(stating) + any(other.column.heading.pace for other in stating)
        count += any(column.heading.unit for column in roles.values())
        is_odd = count > 1 and 2 * len(stating) > len(others)
        yield 1 + is_odd, "it has no unit, unlike other columns"
    at, places = own.column.index, [other.column.index for other in others]
    if places and not min(places) < at < max(places):
        low, high = sorted((at, min(places, key=lambda place: abs(place - at))))
        if any(low < column.index < high for column in roles.values()):
            yield 1, "it stands apart from the other times"
