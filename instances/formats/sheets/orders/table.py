"""Bring a sheet of orders, of whatever shape, to one row for each order that is to be planned."""

from collections.abc import Sequence
from dataclasses import dataclass

from shopbench.instances.errors import InputError, suggestion
from shopbench.instances.formats.sheet import Row, Sheet
from shopbench.instances.model.builder import check_size
from shopbench.instances.options import ReadingOptions

from ..headings import unit_in_titles
from .block import Block, Column, says_total
from .columns import Columns, assign
from .cutting import block_of
from .job_shop import check_one_route
from .joined import joined
from .pivoted import pivoted
from .status import to_be_planned
from .stray_matrix import check_no_matrix_beside
from .totals import without_totals


@dataclass
class Table:
    titles: list[Row]
    columns: Columns
    rows: list[Row]
    #: The other sheets that gave it columns.
    partners: list[Sheet]

    @property
    def unit(self) -> str | None:
        return unit_in_titles([" ".join(row.texts()) for row in self.titles])

    def name(self, position: int) -> str:
        order = self.columns.roles.get("order")
        return self.rows[position].label(order.index) if order else str(position + 1)

    def place(self, column: Column, position: int) -> str:
        """How messages refer to the column's cell of the order at `position`."""
        row = self.rows[position]
        line = "" if row.addresses else f"{row}, "
        return f"{row.place(column.index)} ({line}order {self.name(position)!r}, {column})"


def table_of(
    sheet: Sheet,
    others: Sequence[Sheet],
    listed: Sequence[str],
    options: ReadingOptions,
    as_written: bool,
) -> Table:
    """`listed` names the operations, if they are known. `as_written`: shopbench wrote the plan."""
    block, partners = joined(block_of(sheet, options), others, listed, options)
    _check_stated(block, options)
    if not as_written:
        check_one_route(block)
        block = pivoted(block)
    rows = [row for row in block.rows if not says_total(row)] or block.rows
    columns = assign(block, rows, listed or block.steps, as_written)
    rows = without_totals(block.rows, columns)
    check_no_matrix_beside(rows, columns)
    rows = to_be_planned(rows, columns.roles)
    check_size(len(rows), len(columns.operations))
    return Table(block.titles, columns, rows, partners)


def _check_stated(block: Block, options: ReadingOptions) -> None:
    for stated in options.roles:
        if not any(column.is_called(stated.heading) for column in block.columns):
            hint = suggestion(stated.heading, filter(None, (c.heading.text for c in block.columns)))
            raise InputError(f"--column: no column is headed {stated.heading!r}{hint}")
