"""Read the values of a matrix of changeovers, whatever the order of its rows."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError, log
from .grid import Cell, Labels, Row, Sheet, key_of, text_of, words_of
from .headings import heading_of, unit_in_titles
from .numbers import Notation, Series, is_nothing
from .pairs import Grid, unpadded
from .vocabulary import INITIAL, TOTALS, unit_named

_CROSSED_OUT = ("x", "×", "*", "/", "\\")


@dataclass
class Matrix:
    """`values` has a row for each label, then the initial changeovers."""

    labels: list[str]
    values: Series


def read_matrix(sheet: Sheet, grid: Grid, notation: Notation) -> Matrix:
    across, down = grid.across(), grid.down()
    _check_distinct([(grid.header.place(column), label) for column, label in across.items()])
    _check_distinct([(f"row {row.number}", row.text(grid.label_column)) for row in grid.rows])
    rows_at = Labels(down, unpadded)
    paired = {c: at for c, label in across.items() if (at := rows_at.find(label)) is not None}
    if not paired:
        raise InputError("expected a matrix with the same orders or families down and across")
    initial_column = _extra({c: label for c, label in across.items() if c not in paired}, "row")
    taken = set(paired.values())
    spare = {k: label for k, label in enumerate(down) if k not in taken}
    spare = {k: label for k, label in spare.items() if len(grid.rows[k].texts()) > 1}
    initial_row = _extra(spare, "column")
    rows = [grid.rows[position] for position in paired.values()]
    columns = list(paired)
    spots = _Spots(grid, rows, columns, initial_row, initial_column)
    titles = [sheet.title, grid.corner, *(" ".join(row.texts()) for row in grid.titles)]
    unit = heading_of(sheet.title).unit or heading_of(grid.corner).unit or unit_named(grid.corner)
    what = f"the matrix {sheet.title!r}"
    series = notation.series(what, spots.cells(), unit or unit_in_titles(titles), spots.place)
    series.values = series.values.reshape(len(rows) + 1, len(rows))
    _fill_gaps(series, spots)
    if words_of(grid.corner)[:1] == ("to",) and "from" in words_of(grid.corner):
        series.values[:-1] = series.values[:-1].T.copy()
        log.info(f"{grid.corner!r}: columns are read as from, rows as to")
    return Matrix([across[column] for column in columns], series)


@dataclass
class _Spots:
    """Where each value of the matrix stands in the sheet, row by row, then the initial ones."""

    grid: Grid
    rows: list[Row]
    columns: list[int]
    initial_row: int | None
    initial_column: int | None

    def cells(self) -> list[Cell]:
        first, last = self.columns[0], self.columns[-1]
        is_block = last - first + 1 == len(self.columns)
        zero: Cell = "0" if isinstance(self.rows[0].at(last), str) else 0.0  # like the others
        cells: list[Cell] = []
        for position, row in enumerate(self.rows):
            whole = is_block and len(row.cells) > last
            line = list(row.cells[first : last + 1] if whole else map(row.at, self.columns))
            if is_nothing(line[position]) or text_of(line[position]).lower() in _CROSSED_OUT:
                line[position] = zero
            cells += line
        initial = map(self._spot, range(len(cells), len(cells) + len(self.rows)))
        return cells + [row.at(column) or zero for row, column in initial]

    def _spot(self, index: int) -> tuple[Row, int]:
        source, target = divmod(index, len(self.columns))
        if source < len(self.rows):
            return self.rows[source], self.columns[target]
        if self.initial_row is not None:
            return self.grid.rows[self.initial_row], self.columns[target]
        if self.initial_column is not None:
            return self.rows[target], self.initial_column
        return Row(0, []), 0

    def place(self, index: int) -> str:
        row, column = self._spot(index)
        pair = f"from {row.text(self.grid.label_column)!r} to {self.grid.header.text(column)!r}"
        return pair if self.grid.listed else f"{row.place(column)} ({pair})"


def _check_distinct(labels: list[tuple[str, str]]) -> None:
    seen = set()
    for place, label in labels:
        if label in seen:
            raise InputError(f"{place}: duplicate label {label!r}")
        seen.add(label)


def _extra(unpaired: dict[int, str], missing: str) -> int | None:
    """Of the labels that stand only across or only down, the one for initial changeovers."""
    initial = None
    for position, label in unpaired.items():
        if initial is None and (key_of(label) in INITIAL or "initial" in words_of(label)):
            initial = position
        elif key_of(label) not in TOTALS:
            raise InputError(f"the matrix has no {missing} for {label!r}")
    return initial


def _fill_gaps(series: Series, spots: _Spots) -> None:
    empty = np.isnan(series.values.astype(float, copy=False))
    series.values[empty] = 0
    between = empty[:-1] & ~np.eye(len(empty) - 1, dtype=bool)
    if not between.any():
        return
    first = spots.place(int(between.argmax()))
    lower = np.tri(len(between), k=-1, dtype=bool)
    if len(between) > 2 and any((between == half).all() for half in (lower, lower.T)):
        raise InputError(
            f"{first}: half of the matrix is empty; fill it in, with the same times if they are "
            "symmetric, or with 0"
        )
    more = f" and {between.sum() - 1:,} more" if between.sum() > 1 else ""
    log.warning(f"an empty cell or a dash is no changeover: {first}{more}")
