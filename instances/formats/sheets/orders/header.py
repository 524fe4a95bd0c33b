"""Find the row of headings in a sheet of orders, and read it."""

from collections.abc import Sequence

from shopbench.instances.build import MAX_OPERATIONS
from shopbench.instances.errors import InputError

from .. import vocabulary as known
from ..headings import heading_of
from ..labels import folded, key_of, words_of
from ..numbers import is_nothing, is_numeric
from ..sheet import Row, Sheet, text_of

_MOST_COLUMNS = 3 * MAX_OPERATIONS  # with room for those that are ignored
_SAVED_SCHEDULES = ({"operation", "start", "end"}, {"position", "completion", "tardiness"})


def roles_in(row: Row) -> set[str]:
    texts = (text_of(cell) for cell in row.cells[:_MOST_COLUMNS] if isinstance(cell, str))
    return {heading.role.name for heading in map(heading_of, texts) if heading.role}


def header_of(rows: Sequence[Row]) -> int | None:
    """The position of the row that is most like the header of a table of orders."""

    def likeness(position: int) -> tuple[int, int]:
        row = rows[position]
        roles = roles_in(row) & {"order", "due"}
        count = len(row.texts())
        return (len(roles) + ("due" in roles), count) if count > 1 else (0, 0)

    alike = [position for position in range(len(rows)) if likeness(position)[0]]
    rivals = [position for position in alike[1:] if not _is_order(rows[position])]
    return max([*alike[:1], *rivals], key=likeness, default=None)


def _is_order(row: Row) -> bool:
    """A name and then numbers. The name may happen to be a heading for due dates, as `DD` is."""
    return "order" not in roles_in(row) and all(map(is_numeric, row.texts()[1:]))


def lists_orders(sheet: Sheet, needs_due: bool = True) -> bool:
    """Whether the sheet is meant as a table of orders. A saved schedule is not."""
    if (position := header_of(sheet.top)) is None:
        return False
    header = sheet.top[position]
    headings = set(map(key_of, header.texts()))
    if any(saved <= headings for saved in _SAVED_SCHEDULES):
        return False
    has_numbers = any(any(map(is_numeric, row.cells)) for row in sheet.top[position + 1 :])
    has_dues = "due" in roles_in(header) and len(header.texts()) > 2
    return has_numbers and (has_dues or not needs_due)


def checked_header(rows: Sequence[Row]) -> int:
    """Like `header_of`, but it refuses what cannot be read as a table of orders."""
    position = header_of(rows)
    if position is None:
        fault = "no row has the headings 'order' and 'due'" if rows else "it is empty"
        raise InputError(f"{fault}; expected a row for each order, with a time for each operation")
    if not roles_in(rows[position]) >= {"order", "due"}:
        _check_not_transposed(rows)
    if (count := len(rows[position].texts())) > _MOST_COLUMNS:
        raise InputError(f"{count:,} columns, but the limit is {MAX_OPERATIONS} operations")
    return position


def _check_not_transposed(rows: Sequence[Row]) -> None:
    """Read as it stands, such a table would have orders named `due` and `cut`."""
    for row in rows:
        label, cells = row.text(0), row.texts()[1:]
        says_due = {"due", "deadline"}.intersection(words_of(label))
        if says_due and len(cells) > 1 and all(map(is_numeric, cells)):
            raise InputError(
                f"row {row.number} holds {label!r}, so the orders seem to be in columns; "
                "transpose the table to a row for each order"
            )


def split_headings(header: Row, below: list[Row]) -> tuple[list[str], list[Row]]:
    """Each column's heading, and the rows that are no part or repetition of the header."""
    width = max(len(row.cells) for row in (header, *below))
    headings = [header.label(index) for index in range(width)]
    if below and _continues(header, below[0]):
        headings, below = _joined(headings, below[0]), below[1:]
    repeated = [folded(text) for text in header.texts()]
    return headings, [row for row in below if not _repeats(row, repeated)]


def _continues(header: Row, below: Row) -> bool:
    """Whether `below` is a second row of headings, or a row of units."""
    if any(map(is_numeric, below.cells)):
        return False
    if any(known.unit_named(text) for text in below.texts() if len(text) > 1 or text == "h"):
        return True
    roles = [heading_of(text_of(cell)).role for cell in header.cells]
    spanned = all(not below.text(index) for index, role in enumerate(roles) if role)
    return spanned and len(below.texts()) > 1


def _joined(headings: list[str], below: Row) -> list[str]:
    joined, group_unit = [], None
    for index, above in enumerate(headings):
        text = below.text(index)
        group_unit = heading_of(above).unit if above else group_unit
        if above and (known.unit_named(text) or key_of(text) in known.OTHER_UNITS):
            joined.append(f"{above} ({text.strip('()[]')})")
        elif heading_of(above).role or is_nothing(text):
            joined.append(above)
        else:
            needs_unit = group_unit and not heading_of(text).unit
            joined.append(f"{text} ({group_unit})" if needs_unit else text)
    return joined


def _repeats(row: Row, header: list[str]) -> bool:
    """Printed reports have the headings again on each page."""
    return (
        folded(row.first_text()) == header[0] and [folded(text) for text in row.texts()] == header
    )
