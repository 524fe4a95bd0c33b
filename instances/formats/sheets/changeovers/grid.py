"""Where a matrix of changeovers stands in a sheet."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from shopbench.instances.formats.sheet import TOP, Row, text_of
from shopbench.instances.notation.labels import unpadded

NO_MATRIX = "expected a matrix with the same orders or families as labels down and across"

_MARGIN = 6  # the labels are among this many columns


@dataclass
class Grid:
    """A matrix as laid out: its labels, and the cells' places."""

    titles: list[Row]
    header: Row
    label_column: int
    #: Rows that have a label.
    rows: list[Row]
    #: Whether it was made from a list, where a cell has no place of its own.
    listed: bool = False
    has_rules: bool = False  # for every other label
    #: Texts under the matrix that stand in no row of it.
    remarks: Sequence[str] = ()
    #: The operation or machine that a list gave it to.
    user: str = ""

    @property
    def corner(self) -> str:
        return self.header.text(self.label_column)

    @cached_property
    def across(self) -> dict[int, str]:
        columns = range(self.label_column + 1, len(self.header.cells))
        return {column: text for column in columns if (text := self.header.label(column))}

    def down(self) -> list[str]:
        return [row.label(self.label_column) for row in self.rows]


def matrix_among(rows: list[Row]) -> Grid | None:
    """The header is the row with the most labels that come again down a column."""
    best, most = None, 0
    for position, column in itertools.product(range(min(len(rows), TOP)), range(_MARGIN)):
        below = [row for row in rows[position + 1 :] if row.text(column)]
        across = filter(None, map(text_of, rows[position].cells[column + 1 :]))
        shared = len(set(map(unpadded, across)) & {unpadded(row.text(column)) for row in below})
        if shared > most:
            best, most = Grid(rows[:position], rows[position], column, below), shared
        if best and most >= len(rows) - position - 2:  # no later row can do better
            break
    if best:
        loose = (row for row in rows[len(best.titles) + 1 :] if not row.text(best.label_column))
        best.remarks = [" ".join(row.texts()) for row in loose]
    return _without_corner(best) if best else None


def _without_corner(grid: Grid) -> Grid:
    """Some programs write no cell for the corner, so the labels across begin a column early."""
    header, size = grid.header, len(grid.header.cells)
    is_early = unpadded(grid.corner) == unpadded(grid.rows[0].text(grid.label_column))
    if is_early and all(len(row.cells) == size + 1 for row in grid.rows[:-1]):
        grid.header = header._replace(cells=["", *header.cells])
    return grid
