"""A date and its time of day may stand in two columns."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Row, text_of
from shopbench.instances.notation.dates import is_date, is_time_of_day
from shopbench.instances.notation.labels import words_of

from ..numbers import is_value
from .block import Column
from .claims import claim_of, names_process, says_time
from .words import CLOCKS

_HOURS = {str(hour) for hour in range(25)}


def date_of(column: Column, columns: Sequence[Column], rows: Sequence[Row]) -> Column | None:
    """The column of dates for which this one holds the times of day, if it is such a column."""
    text = column.heading.text
    words = (column.heading.words if "(" in text else words_of(text)) or ("time",)
    if not (CLOCKS.intersection(words) or words[-1].endswith(("zeit", "时间"))):
        return None
    cells = column.filled(rows)
    if names_process(column.heading) or any(map(is_date, cells)):
        return None
    own = [word for word in words if word not in CLOCKS and word not in ("of", "de", "day")]
    are_hours = words == ("hour",) and all(text_of(cell) in _HOURS for cell in cells)
    are_clocks = are_hours or all(map(is_time_of_day, cells))
    dated = [other for other in columns if any(map(is_date, other.cells(rows)))]
    for other in sorted(dated, key=lambda other: abs(other.index + 0.5 - column.index)):
        if column.role in ("due", "release") and column.role == other.role:
            return other
        theirs = other.heading.words
        is_alike = set(own) <= set(theirs) or "".join(theirs)[:4] == "".join(own)[:4]
        if are_clocks and own and is_alike:
            return other
        if are_clocks and not own and other.index == column.index - 1:
            # A lone `Time` may be the only processing time.
            others = (c for c in columns if c != column and not claim_of(c.heading))
            return other if any(_is_work(c, rows) for c in others) else None
    return None


def check_no_clock_beside(due: Column, free: Sequence[Column], rows: Sequence[Row]) -> None:
    """Times such as 16:00 right after the due dates are hardly work, if no other work is so."""
    clocks = [c for c in free if (cells := c.filled(rows)) and all(map(is_time_of_day, cells))]
    if len(clocks) != 1 or (clock := clocks[0]).index != due.index + 1 or clock.heading.unit:
        return
    has_other_work = any(_is_work(column, rows) for column in free if column != clock)
    if has_other_work and any(map(is_date, due.cells(rows))) and not names_process(clock.heading):
        raise InputError(
            f"is {clock} the time of day of {due}, or an operation? Give {clock.flag('due-time')}, "
            f"{clock.flag('operation')} or {clock.flag('ignore')}"
        )


def _is_work(column: Column, rows: Sequence[Row]) -> bool:
    is_named = says_time(column.heading) or names_process(column.heading)
    return is_named and any(map(is_value, column.cells(rows)))
