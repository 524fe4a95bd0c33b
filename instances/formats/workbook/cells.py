"""A sheet's cells as they are shown: its values, read in the light of its marks."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from ...notation.time_units import unit_named
from ..sheet import Cell, FormulaZero, Row, Unusable, check_width, text_of
from .marks import MAC_DAY_ZERO, Marks
from .runs import LabelledRun

# The built-in formats of ECMA-376, part 1, 18.8.30. The library knows no East Asian or Thai one.
_DATES = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81}
_CLOCKS = {*range(18, 23), *range(32, 36), 45, 46, 47, *range(75, 81)}
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')
_NOT_CALCULATED = Unusable(
    "its formula has no stored value; open the workbook in a spreadsheet, recalculate and save it"
)
_DAY_ZERO_OF_JANUARY_1900 = datetime(1899, 12, 31)  # Excel counts a 29 February 1900


@functools.lru_cache(maxsize=256)
def is_plain(code: str | int) -> bool:
    """Whether a number in this format is surely just that number."""
    if isinstance(code, int):
        return code not in _DATES | _CLOCKS
    return not _padding(code) and bool(re.fullmatch(r"(?i)general|[0#.,]*", code))


def rows_of(left: int, values: Mapping[int, list[Any]], marks: Marks) -> Iterator[Row]:
    """The rows that are not empty. `values` has them by number, from the column `left` on."""
    marked: dict[int, list[int]] = defaultdict(list)
    for number, column in {*marks.errors, *marks.formulas}:
        marked[number].append(column)
    is_uncalculated = marks.is_stale and _stores_only_zeros(left, values, marks)
    for number in sorted({*values, *marked, *marks.runs}):
        cells: list[Cell] = []
        if given := values.get(number):
            width = _width(given)
            check_width(number, left + width)
            cells = [""] * left + given[:width]
            for column, value in enumerate(cells):
                if not isinstance(value, str):
                    code = marks.formats.get((number, column), 0)
                    cells[column] = _cell(value, code, marks.day_zero)
        runs = marks.runs.get(number, [])
        if len(runs) == 1 and len(cells) <= runs[0][0] and number not in marked:
            _put(cells, number, runs[0][0], [])
            check_width(number, len(cells) + len(runs[0][1]))
            yield Row(number, LabelledRun(cells, runs[0][1]))
            continue
        for column, numbers in runs:
            _put(cells, number, column, list(numbers))
        for column in marked.get(number, ()):
            cell = cells[column] if column < len(cells) else ""
            if (error := marks.errors.get((number, column))) is not None:
                cell = Unusable(f"it holds the error {error or text_of(cell)}")
            elif cell == "" or is_uncalculated:
                cell = _NOT_CALCULATED
            _put(cells, number, column, [FormulaZero() if cell == 0 else cell])
        if any(map(text_of, cells)):
            yield Row(number, cells)


def _width(values: list[Any]) -> int:
    """Without the empty cells at the end, which are most of a row whose run was taken out."""
    filled = len(values) - values.count("")
    if "" not in values[:filled]:
        return filled
    return max(column for column, value in enumerate(values, 1) if value != "")


def _put(cells: list[Cell], number: int, column: int, more: list[Cell]) -> None:
    check_width(number, column + len(more))
    cells += [""] * (column - len(cells))
    cells[column : column + len(more)] = more


def _stores_only_zeros(left: int, values: Mapping[int, list[Any]], marks: Marks) -> bool:
    """A writer that cannot calculate stores 0 for each formula."""
    for number, column in marks.formulas:
        row = values.get(number, [])
        if 0 <= column - left < len(row) and row[column - left] not in ("", 0, time()):
            return False
    return True


def _cell(value: Any, code: str | int, day_zero: datetime) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(float(value), code, day_zero) if code else float(value)
    if isinstance(value, time):
        return _rounded(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, date):
        return _moment(value, code)
    return _rounded(value) if isinstance(value, timedelta) else str(value)


def _number(number: float, code: str | int, day_zero: datetime) -> Cell:
    if isinstance(code, int):
        try:
            span = _rounded(timedelta(days=number))
            return _moment(day_zero + span, code) if code in _DATES else span
        except (OverflowError, ValueError):
            return Unusable(f"{number:g} is formatted as a date, but is not one")
    positive = code.split(";")[0].lower()
    literal = "".join(re.findall(r'"([^"]*)"', positive) + re.findall(r"\\(.)", positive))
    if unit := unit_named(literal):
        return f"{number:.12f} {unit}"
    return f"{number:0{_padding(code)}.0f}" if _padding(code) and number.is_integer() else number


def _padding(code: str) -> int:
    """The format 000 shows 7 as 007."""
    return len(code) if re.fullmatch("00+", code) else 0


def _moment(value: date, code: str | int) -> Cell:
    """A date, a date with its time, or a day or more in a format such as h:mm."""
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if moment.year < 1905 and _shows_clock(code):
        zero = MAC_DAY_ZERO if moment.year == 1904 else _DAY_ZERO_OF_JANUARY_1900
        return _rounded(moment - zero)
    if moment.time() == time() and not _shows_clock(code):
        return moment.date()
    return datetime.min + _rounded(min(moment, datetime(9999, 12, 31)) - datetime.min)


def _shows_clock(code: str | int) -> bool:
    if isinstance(code, int):
        return code in _CLOCKS
    return bool(re.search("[hs]", _LITERALS.sub("", code.split(";")[0].lower())))


def _rounded(span: timedelta) -> timedelta:
    """Days cannot hold 14:20 exactly."""
    return timedelta(milliseconds=round(span / timedelta(milliseconds=1)))
