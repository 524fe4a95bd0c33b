"""Find the row of headings in a sheet of orders."""

from collections.abc import Sequence

from shopbench.instances.formats.sheet import Row, Sheet, text_of
from shopbench.instances.model.builder import MAX_OPERATIONS
from shopbench.instances.model.objectives import objective_named
from shopbench.instances.notation.dates import is_date
from shopbench.instances.notation.labels import key_of
from shopbench.instances.options import ReadingOptions

from ..headings import heading_of
from ..numbers import is_nothing, is_numeric
from .block import Column
from .claims import says_time
from .transposed import has_orders_across, transposed

MOST_COLUMNS = 3 * MAX_OPERATIONS  # with room for those that are ignored
_SCHEDULE = ["order", "operation", "machine", "changeover", "start", "end"]
_SAVED_SCHEDULES = ({"operation", "start", "end"}, {"position", "completion", "tardiness"})


def roles_in(row: Row, options: ReadingOptions) -> set[str]:
    texts = [text_of(cell) for cell in row.cells[:MOST_COLUMNS] if isinstance(cell, str)]
    columns = [Column(0, heading_of(text)).as_stated(options.roles) for text in texts if text]
    return {column.role for column in columns if column.role}


def header_of(rows: Sequence[Row], options: ReadingOptions) -> int | None:
    """The position of the row that is most like the header of a table of orders."""

    def likeness(position: int) -> tuple[int, int]:
        row = rows[position]
        roles = set() if _is_order(row, options) else roles_in(row, options) & {"order", "due"}
        count = len(row.texts())
        return (len(roles) + ("due" in roles), count) if count > 1 else (0, 0)

    alike = [position for position in range(len(rows)) if likeness(position)[0]]
    return max(alike, key=likeness) if alike else _above_numbers(rows)


def _is_order(row: Row, options: ReadingOptions) -> bool:
    """A name and then values. The name may happen to be a heading for due dates, as `DD` is."""
    values = [cell for cell in row.cells[:MOST_COLUMNS] if text_of(cell)][1:]
    is_valued = all(is_numeric(cell) or is_date(cell) or is_nothing(cell) for cell in values)
    return is_valued and "order" not in roles_in(row, options)


def _above_numbers(rows: Sequence[Row]) -> int | None:
    """Where no heading names a role, the header is the row above the first numbers."""
    for position, row in enumerate(rows[:-1]):
        below, texts = rows[position + 1], row.texts()
        has_corner = bool(below.text(0)) and not row.text(0)
        is_worded = not any(map(is_numeric, texts)) or not is_numeric(texts[0])
        is_counted = texts[1:] == [str(k) for k in range(1, len(texts))]
        if len(texts) > 1 and any(map(is_numeric, texts[1:])) and not (has_corner or is_counted):
            return None
        fits = len(texts) + has_corner >= max(len(below.texts()), 2)
        if fits and (is_worded or has_corner) and any(map(is_numeric, below.cells)):
            return position
    return None


def needs_dues(options: ReadingOptions) -> bool:
    name = options.objective_name
    return name is None or objective_named(name).uses_due_dates


def is_schedule(sheet: Sheet) -> bool:
    """Whether it is the first sheet of a schedule that shopbench wrote."""
    is_titled = sheet.place in ("", "sheet 'schedule'")
    return is_titled and bool(sheet.top) and sheet.top[0].texts()[:6] == _SCHEDULE


def lists_orders(sheet: Sheet, options: ReadingOptions, needs_due: bool) -> bool:
    """Whether the sheet is meant as a table of orders. A saved schedule is not."""
    if (position := header_of(sheet.top, options)) is None:
        return False
    header, *below = sheet.top[position:]
    if any(saved <= set(map(key_of, header.texts())) for saved in _SAVED_SCHEDULES):
        return False
    if has_orders_across(header, below, options):
        header, *below = transposed(header, below)
    roles, texts = roles_in(header, options), header.texts()
    if not any(any(map(is_numeric, row.cells)) for row in below):
        return False
    if needs_due:
        return "due" in roles and len(texts) > 2
    return bool(roles & {"order", "due"}) or all(says_time(heading_of(text)) for text in texts[1:])
