"""Find the table of orders in a sheet, among titles, notes and totals."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...build import MAX_OPERATIONS, check_size
from ...errors import InputError, listing, log
from . import vocabulary as known
from .columns import Column, Columns, assign
from .grid import Row, Sheet, folded, key_of, text_of, words_of
from .headings import header_of, heading_of, roles_in, unit_in_titles
from .numbers import is_nothing, is_numeric
from .totals import says_total, without_totals

_MOST_COLUMNS = 3 * MAX_OPERATIONS


@dataclass
class Table:
    titles: list[Row]
    columns: Columns
    rows: list[Row]

    @property
    def unit(self) -> str | None:
        return unit_in_titles([" ".join(row.texts()) for row in self.titles])


def table_of(sheet: Sheet, listed: Sequence[str] | None) -> Table:
    position = header_of(sheet.top)
    if position is None:
        fault = "no row has the headings 'order' and 'due'" if sheet.top else "it is empty"
        raise InputError(f"{fault}; expected a row for each order, with a time for each operation")
    header = sheet.top[position]
    if not roles_in(header) >= {"order", "due"}:
        _check_not_transposed(sheet.top)
    if len(header.texts()) > _MOST_COLUMNS:
        count = len(header.texts())
        raise InputError(f"{count:,} columns, but the limit is {MAX_OPERATIONS} operations")
    rows = sheet.rows()[position + 1 :]
    headings = [header.label(index) for index in range(max(len(r.cells) for r in (header, *rows)))]
    if rows and _continues(header, rows[0]):
        headings = _joined(headings, rows.pop(0))
    repeated = [folded(text) for text in header.texts()]
    rows = [row for row in rows if not _repeats(row, repeated)]
    rows = _unmerged(sheet, _without_notes(rows))
    if not rows:
        raise InputError(f"there are no orders under the headings in row {header.number}")
    every = [Column(index, heading_of(text)) for index, text in enumerate(headings)]
    columns = assign(every, [row for row in rows if not says_total(row)] or rows, listed)
    if not columns.operations:
        ignored = f" (ignored: {listing(columns.ignored, 8)})" if columns.ignored else ""
        raise InputError(f"no column holds processing times{ignored}")
    rows = without_totals(rows, columns)
    check_size(len(rows), len(columns.operations))
    return Table(sheet.top[:position], columns, rows)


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
    first = next(filter(None, map(text_of, row.cells)), "")
    return folded(first) == header[0] and [folded(text) for text in row.texts()] == header


def _without_notes(rows: list[Row]) -> list[Row]:
    notes = {row.number: row for row in rows if _is_note(row)}
    if said := [f"{n} ({r.texts()[0][:30]!r})" for n, r in notes.items() if key_of(r.texts()[0])]:
        log.warning(f"ignored, for holding no numbers: row {listing(said)}")
    return [row for row in rows if row.number not in notes]


def _is_note(row: Row) -> bool:
    """A lone text, or a rule of dashes."""
    if any(map(is_numeric, row.cells)):
        return False
    texts = row.texts()
    return len(texts) == 1 or not any(map(key_of, texts))


def _unmerged(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """A cell that is merged over several orders holds for each of them."""
    if not sheet.layout.merged:
        return rows
    cells = {row.number: list(row.cells) for row in rows}
    for column, first, last in sheet.layout.merged:
        if column < len(cells.get(first, ())):
            for number in range(first + 1, min(last, rows[-1].number) + 1):
                if number in cells:
                    cells[number] += [""] * (column + 1 - len(cells[number]))
                    cells[number][column] = cells[first][column]
    return [Row(number, row) for number, row in cells.items()]
