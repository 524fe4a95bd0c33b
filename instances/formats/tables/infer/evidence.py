"""Weigh the evidence that a column of numbers holds processing times.

A heading or a unit may settle it either way. Otherwise the signs against it add up, and with too
many the user is asked. It takes twice as many against a heading that names a kind of work.
"""

import statistics
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from shopbench.instances.formats.numbers import is_value, typed
from shopbench.instances.formats.sheet import text_of
from shopbench.instances.notation.dates import is_date
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.notation.vocabulary import known

from ..read.dates import SERIAL_DATES
from ..table import Column, Table
from .claims import NO_TIMES, claim_of, names_process, says_other, says_record, says_time

#: A number of points, and what was seen.
_Sign = tuple[int, str]
#: From this many points on, the user is asked.
_DOUBTFUL = 2
_YEARS = (1950, 2100)


def may_hold_times(column: Column) -> bool:
    """False where the heading or the cells leave no doubt that it holds something else."""
    heading, cells = column.heading, column.filled
    if claim_of(heading) or says_other(heading) or not heading.text:
        return False
    if says_record(heading) and says_time(heading):
        return False
    if not cells:  # nobody visits it, or it is just an empty column
        return bool(heading.unit or any(column.texts))
    numeric = {cell for cell in set(cells) if is_value(cell) or _is_not_finite(text_of(cell))}
    if any(_is_padded(text_of(cell)) for cell in numeric if isinstance(cell, str)):
        return bool(heading.unit)
    # One mistyped time must not lose the operation: it is refused when the column is read.
    share = sum(cell in numeric for cell in cells) / len(cells)
    return share >= 0.25 or bool(heading.unit and not all(map(is_date, cells)))


def holds_units(column: Column) -> bool:
    """As MIN or H in each row."""
    texts = (text for cell in column.cells if (text := text_of(cell)))
    first = next(texts, "")
    return all(not is_value(text) and unit_named(text) for text in chain([first], texts))


def has_unit_beside(column: Column, table: Table) -> bool:
    """Then it holds times, whatever its heading."""
    beside = (c for c in table.columns if c.sheet is column.sheet and c.index == column.index + 1)
    return any(map(holds_units, beside)) and all(map(is_value, column.filled))


def _is_not_finite(text: str) -> bool:
    return text.lower().lstrip("+-") in ("nan", "inf", "infinity")


def _is_padded(text: str) -> bool:
    """Codes have leading zeros, as in 00417; times do not."""
    return len(text) > 3 and text.isdecimal() and text.startswith("0")


class Numbers:
    def __init__(self, column: Column) -> None:
        numbers = list(map(typed, column.cells))
        self.column = column
        #: With 0 where a cell holds no number.
        self.every = [float(number.value) if number else 0.0 for number in numbers]
        self.given = [float(number.value) for number in numbers if number]
        self.usual = statistics.median_low([value for value in self.given if value > 0] or [0])
        self.unit = column.unit or next((n.unit for n in numbers if n and n.unit), None)


def is_one_of_a_row(own: Numbers, others: Sequence[Numbers]) -> bool:
    """As in `O1`, `O2` or `A`, `B`."""

    def stem(one: Numbers) -> str:
        key = key_of(one.column.heading.name)
        return "" if len(key) == 1 else key.rstrip("0123456789")

    is_marked = stem(own) != key_of(own.column.heading.name)
    return is_marked and any(stem(other) == stem(own) for other in others if other is not own)


def is_said_to_be_time(own: Numbers, others: Sequence[Numbers]) -> bool:
    return bool(own.unit or says_time(own.column.heading) or is_one_of_a_row(own, others))


def objection(own: Numbers, others: Sequence[Numbers], table: Table) -> str | None:
    """The strongest signs that the column holds no times, if they are enough to ask."""
    signs = list(_in_unit(own, others))
    if not is_said_to_be_time(own, others):
        due = next(map(Numbers, table.having("due")), None)
        signs += [*_in_heading(own.column), *_in_values(own, others), *_in_size(own, others, due)]
        signs += _around(own, others, table)
    if sum(points for points, _ in signs) < _DOUBTFUL * (1 + names_process(own.column.heading)):
        return None
    return " and ".join(text for _, text in sorted(signs, reverse=True)[:2])


def _in_unit(own: Numbers, others: Sequence[Numbers]) -> Iterator[_Sign]:
    heading, units = own.column.heading, {other.unit for other in others}
    in_m = [one.column.heading.text.endswith(("(m)", "[m]")) for one in (own, *others)]
    if in_m[0] and not all(in_m):
        yield _DOUBTFUL, "m could be metres"
    remark = words_of(heading.remark)
    if not own.unit and len(remark) > 1 and any(w[1:] and w in known("measures") for w in remark):
        yield 2 * _DOUBTFUL, "its unit is none such as (min), (min/pc) or (pcs/h)"
    if own.unit in ("d", "wk") and units and not units & {"d", "wk", None}:
        yield _DOUBTFUL, "it alone counts days or weeks"
    if heading.pace and others and key_of(heading.name) in (key_of(heading.text), "speed", "rate"):
        yield _DOUBTFUL, "it names no operation, unlike the other columns"
    if heading.words[:1] in (("max",), ("maximum",)):
        yield 2 * _DOUBTFUL, "it seems to be a limit"


def _in_heading(column: Column) -> Iterator[_Sign]:
    words = column.heading.words
    other = [word for word in words[:-1] if word in known(*NO_TIMES)]
    if other and not words[-1].endswith("ing"):  # as in `Date coding`
        yield _DOUBTFUL, f"its heading says {other[0]!r}"
    elif len(words) == 1 and words[0] in known("measures") and column.heading.text.islower():
        yield _DOUBTFUL, "its heading could be a unit"
    elif other or any(word in known("measures") and len(word) > 1 for word in words):
        yield 1, "its heading could be that of a measure"


def _in_values(own: Numbers, others: Sequence[Numbers]) -> Iterator[_Sign]:
    values = own.given
    if set(values) == {0, 1} and any(max(other.every) > 1 for other in others):
        yield 3 if len(values) > 2 else 1, "it holds only 0 and 1"
    elif len(own.every) > 2 and set(values) == {1} and len(values) < len(own.every):
        yield 1, "it holds only 1"
    if len(values) > 4 and all(b - a == 1 for a, b in pairwise(values)):
        yield _DOUBTFUL, "it counts the rows"
    if len(values) > 1 and all(f"{value:.3f}"[-3:] in ("490", "950", "990") for value in values):
        yield _DOUBTFUL, "its values end like prices"
    if values and 3 * len(values) <= len(own.every):
        yield 1, "few orders have a value"


def _in_size(own: Numbers, others: Sequence[Numbers], due: Numbers | None) -> Iterator[_Sign]:
    if due and (not due.usual or due.unit not in (None, *(other.unit for other in others))):
        due = None  # it cannot be compared
    is_too_long = bool(due and own.usual > max(due.given))
    timed = [other for other in others if other.usual and not other.column.heading.pace]
    if not timed or not own.usual:
        if is_too_long and due and own.usual > 4 * max(due.given):
            yield _DOUBTFUL, f"a value such as {own.usual:,.10g} is far above the due dates"
        return
    sizes = [max(other.usual, sum(other.given) / len(other.given)) for other in timed]
    ratio = own.usual / statistics.median_low(sizes)
    if due and ratio > 1 and all(a >= b > 0 for a, b in zip(own.every, due.every, strict=True)):
        yield 1 + (len(own.every) > 2), "it is never below the due date, like a deadline"
    for (low, high), what in ((_YEARS, "years"), (SERIAL_DATES, "dates")):
        if ratio > 3 and all(value.is_integer() and low <= value <= high for value in own.given):
            yield 4, f"its values look like {what}"
            return
    ratio *= 4 if is_too_long else 1
    if points := 4 if ratio >= 400 else 2 if ratio >= 16 else int(ratio >= 6):
        yield points, f"a value such as {own.usual:,.10g} is far above the other times"


def _around(own: Numbers, others: Sequence[Numbers], table: Table) -> Iterator[_Sign]:
    settled = [column for column in table.columns if column.role not in ("", "ignore")]
    settled = [c for c in settled if c not in (other.column for other in others)]
    if stating := [other for other in others if other.unit]:
        count = len(stating) + any(other.column.heading.pace for other in stating)
        count += any(column.heading.unit for column in settled)
        is_odd = count > 1 and 2 * len(stating) > len(others)
        yield 1 + is_odd, "it has no unit, unlike other columns"
    at, places = table.columns.index(own.column), [table.columns.index(o.column) for o in others]
    if places and not min(places) < at < max(places):
        low, high = sorted((at, min(places, key=lambda place: abs(place - at))))
        if any(column in settled for column in table.columns[low + 1 : high]):
            yield 1, "it stands apart from the other times"
