"""Find the table of orders in a sheet, among titles, notes and totals."""

from collections.abc import Sequence
from dataclasses import dataclass

from shopbench.instances.build import check_size
from shopbench.instances.errors import InputError, listing, log

from ..headings import heading_of, unit_in_titles
from ..labels import key_of
from ..numbers import is_numeric
from ..sheet import Row, Sheet
from .columns import Column, Columns, assign
from .header import checked_header, split_headings
from .stray_matrix import check_no_matrix_below, check_no_matrix_beside
from .totals import says_total, without_totals


@dataclass
class Table:
    titles: list[Row]
    columns: Columns
    rows: list[Row]

    @property
    def unit(self) -> str | None:
        return unit_in_titles([" ".join(row.texts()) for row in self.titles])

    def place(self, column: Column, position: int) -> str:
        """How messages refer to the column's cell of the order at `position`."""
        row = self.rows[position]
        name = row.text(self.columns.roles["order"].index)
        return f"{row.place(column.index)} (row {row.number}, order {name!r}, {column})"


def table_of(sheet: Sheet, listed: Sequence[str] | None) -> Table:
    """`listed` has the names on the sheet of operations, if there is one."""
    position = checked_header(sheet.top)
    header = sheet.top[position]
    headings, rows = split_headings(header, sheet.rows()[position + 1 :])
    check_no_matrix_below(rows)
    rows = _unmerged(sheet, _without_notes(rows))
    if not rows:
        raise InputError(f"there are no orders under the headings in row {header.number}")
    every = [Column(index, heading_of(text)) for index, text in enumerate(headings)]
    columns = assign(every, [row for row in rows if not says_total(row)] or rows, listed)
    if not columns.operations:
        ignored = f" (ignored: {listing(columns.ignored, 8)})" if columns.ignored else ""
        raise InputError(f"no column holds processing times{ignored}")
    rows = without_totals(rows, columns)
    check_no_matrix_beside(rows, columns)
    check_size(len(rows), len(columns.operations))
    return Table(sheet.top[:position], columns, rows)


def _without_notes(rows: list[Row]) -> list[Row]:
    notes = {row.number: row.first_text() for row in rows if _is_note(row)}
    if worded := [f"{number} ({text[:30]!r})" for number, text in notes.items() if key_of(text)]:
        log.warning(f"ignored, for holding no numbers: row {listing(worded)}")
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
