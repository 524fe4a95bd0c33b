"""Read the values of a matrix of changeovers, whatever the order of its rows."""

import itertools
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from shopbench.instances.errors import InputError, log
from shopbench.instances.formats.sheet import Cell, Row, Sheet, text_of
from shopbench.instances.notation.labels import Labels, key_of, unpadded, words_of
from shopbench.instances.notation.time_units import unit_named

from ..headings import heading_of, unit_in_titles
from ..numbers import is_nothing, is_value
from ..series import Notation, Series
from ..vocabulary import INITIAL, TOTALS
from .faults import check_not_shifted
from .grid import NO_MATRIX, Grid

_CROSSED_OUT = ("x", "×", "*", "/", "\\")


def read_matrix(sheet: Sheet, grid: Grid, notation: Notation) -> tuple[list[str], Series]:
    """The labels, and a row of times for each of them, then the initial changeovers."""
    if not grid.listed:
        grid.rows = sheet.unmerged(grid.rows, across=True)
    spots = _spots(grid)
    what = f"the matrix {sheet.title!r}"
    series = notation.series(what, spots.cells(), _unit(sheet, grid), spots.place)
    series.values = series.values.reshape(-1, len(spots.columns))
    if not grid.listed:
        check_not_shifted(grid, spots.rows, spots.columns, series.values[:-1].astype(float))
    _fill_gaps(series, spots)
    if words_of(grid.corner)[:1] == ("to",) and "from" in words_of(grid.corner):
        series.values[:-1] = series.values[:-1].T.copy()
        log.info(f"{grid.corner!r}: columns are read as from, rows as to")
    return [grid.across[column] for column in spots.columns], series


def _unit(sheet: Sheet, grid: Grid) -> str | None:
    titles = [sheet.title, grid.corner, *(" ".join(row.texts()) for row in grid.titles)]
    unit = heading_of(sheet.title).unit or heading_of(grid.corner).unit or unit_named(grid.corner)
    return unit or unit_in_titles(titles)


@dataclass
class _Spots:
    """Where each value of the matrix stands in the sheet, row by row, then the initial ones."""

    grid: Grid
    rows: list[Row]
    columns: list[int]
    initial_row: int | None
    initial_column: int | None

    def cells(self) -> Sequence[Cell]:
        first, last = self.columns[0], self.columns[-1]
        is_block = last - first + 1 == len(self.columns)
        # Cells that are all of one kind are read much faster.
        zero: Cell = "0" if isinstance(self.rows[0].at(last), str) else 0.0
        lines: list[Sequence[Cell]] = []
        for position, row in enumerate(self.rows):
            whole = is_block and len(row.cells) > last
            line = row.cells[first : last + 1] if whole else list(map(row.at, self.columns))
            if not isinstance(diagonal := line[position], float) and _is_crossed_out(diagonal):
                line = [*line[:position], zero, *line[position + 1 :]]
            lines.append(line)
        initial = map(self._spot, range(len(lines) ** 2, len(lines) ** 2 + len(lines)))
        lines.append([row.at(column) or zero for row, column in initial])
        try:
            return array("d", b"".join(array("d", cast(Any, line)) for line in lines))
        except TypeError:  # not all are stored numbers
            return list(itertools.chain.from_iterable(lines))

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


def _is_crossed_out(cell: Cell) -> bool:
    return is_nothing(cell) or text_of(cell).lower() in _CROSSED_OUT


def _spots(grid: Grid) -> _Spots:
    """Pair each column with the row that has its label."""
    across, down = grid.across, grid.down()
    _check_distinct(across.items(), grid.header.place)
    _check_distinct(zip((row.number for row in grid.rows), down, strict=True), "row {}".format)
    labels = Labels(down, unpadded)
    paired = {c: at for c, label in across.items() if (at := labels.find(label)) is not None}
    if not paired:
        raise InputError(NO_MATRIX)
    spare_columns = {
        column: label
        for column, label in across.items()
        if column not in paired and not _is_remark(label, (row.at(column) for row in grid.rows))
    }
    taken = set(paired.values())
    spare_rows = {
        at: label
        for at, label in enumerate(down)
        if at not in taken and not _is_remark(label, grid.rows[at].cells[grid.label_column + 1 :])
    }
    return _Spots(
        grid,
        [grid.rows[at] for at in paired.values()],
        list(paired),
        initial_column=_initial_among(spare_columns, "row", spare_rows.values()),
        initial_row=_initial_among(spare_rows, "column", spare_columns.values()),
    )


def _is_remark(label: str, cells: Iterable[Cell]) -> bool:
    """Whether a row or column that has no counterpart is just text."""
    return not _says_initial(label) and not any(map(is_value, cells))


def _check_distinct(labels: Iterable[tuple[int, str]], place: Callable[[int], str]) -> None:
    seen = set()
    for position, label in labels:
        if label in seen:
            raise InputError(f"{place(position)}: duplicate label {label!r}")
        seen.add(label)


def _initial_among(spare: dict[int, str], lacking: str, opposite: Iterable[str]) -> int | None:
    """Of the labels that stand only across or only down, the one for initial changeovers."""
    initial = None
    for position, label in spare.items():
        if initial is None and _says_initial(label):
            initial = position
        elif key_of(label) not in TOTALS:
            misspelt = [t for t in opposite if not _says_initial(t) and key_of(t) not in TOTALS]
            hint = f", but one for {misspelt[0]!r}" if misspelt else ""
            raise InputError(f"the matrix has no {lacking} for {label!r}{hint}")
    return initial


def _says_initial(label: str) -> bool:
    return key_of(label) in INITIAL or "initial" in words_of(label)


def _fill_gaps(series: Series, spots: _Spots) -> None:
    empty = series.gaps
    series.values[empty] = 0
    between = empty[:-1] & ~np.eye(len(empty) - 1, dtype=bool)
    if not between.any():
        return
    first = spots.place(int(between.argmax()))
    lower = np.tri(len(between), k=-1, dtype=bool)
    is_half = len(between) > 2 and any((between == half).all() for half in (lower, lower.T))
    if is_half and not spots.grid.has_rules:
        raise InputError(
            f"{first}: half of the matrix is empty; fill it in, with the same times if they are "
            "symmetric, or with 0"
        )
    more = f" and {between.sum() - 1:,} more" if between.sum() > 1 else ""
    log.warning(f"an empty cell or a dash is no changeover: {first}{more}")
