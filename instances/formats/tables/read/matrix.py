"""A matrix of changeovers, whatever the order of its rows."""

import itertools
from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast

import numpy as np

from shopbench.instances.errors import InputError, log
from shopbench.instances.formats.numbers import is_nothing, is_value
from shopbench.instances.formats.sheet import Cell, Row, Sheet, text_of
from shopbench.instances.notation.labels import Labels, key_of, unpadded, words_of
from shopbench.instances.notation.vocabulary import known

from ..mapping import SheetMap
from ..table import NO_ROW
from .series import Notation, Series

NO_MATRIX = "expected a matrix with the same orders or families as labels down and across"

_CROSSED_OUT = ("x", "×", "*", "/", "\\")


def read_matrix(sheet: Sheet, spec: SheetMap, notation: Notation) -> tuple[list[str], Series]:
    """The labels, and a row of times for each of them, then the initial changeovers."""
    grid = _Grid(sheet, spec)
    series = notation.series(f"the matrix {sheet.title!r}", grid.cells(), spec.unit, grid.place)
    series.values = series.values.reshape(-1, len(grid.columns))
    grid.check_not_shifted(series)
    fill_gaps(series, grid.place)
    if spec.transposed:
        series.values[:-1] = series.values[:-1].T.copy()
        log.info("columns are read as from, rows as to")
    return [grid.header.label(column) for column in grid.columns], series


def says_initial(label: str, spec: SheetMap) -> bool:
    return (
        label == spec.initial or key_of(label) in known("initial") or "initial" in words_of(label)
    )


def fill_gaps(series: Series, place: Callable[[int], str], has_rules: bool = False) -> None:
    """With 0. `has_rules`: it comes from a list with rules for every other label."""
    empty = series.gaps
    series.values[empty] = 0
    between = empty[:-1] & ~np.eye(len(empty) - 1, dtype=bool)
    if not between.any():
        return
    first = place(int(between.argmax()))
    lower = np.tri(len(between), k=-1, dtype=bool)
    is_half = len(between) > 2 and any((between == half).all() for half in (lower, lower.T))
    if is_half and not has_rules:
        raise InputError(
            f"{first}: half of the matrix is empty; fill it in, with the same times if they are "
            "symmetric, or with 0"
        )
    more = f" and {between.sum() - 1:,} more" if between.sum() > 1 else ""
    log.warning(f"an empty cell or a dash is no changeover: {first}{more}")


class _Grid:
    """Where each value stands in the sheet: row by row, then the initial ones."""

    def __init__(self, sheet: Sheet, spec: SheetMap) -> None:
        self._spec, self._side = spec, spec.labels - 1
        header, *below = [row for row in sheet.rows() if row.number >= spec.header] or [NO_ROW]
        labelled = sheet.unmerged([row for row in below if row.text(self._side)], across=True)
        self.header = _with_corner(header, labelled, self._side)
        beyond = range(self._side + 1, len(self.header.cells))
        across = {column: label for column in beyond if (label := self.header.label(column))}
        down = dict(enumerate(row.label(self._side) for row in labelled))
        _check_distinct(across, self.header.place)
        _check_distinct(down, lambda at: str(labelled[at]))
        labels = Labels(down.values(), unpadded)
        paired = {c: at for c, label in across.items() if (at := labels.find(label)) is not None}
        if not paired:
            raise InputError(f"row {spec.header}: {NO_MATRIX}")
        self.columns, self.rows = list(paired), [labelled[at] for at in paired.values()]
        self._end = max(across)

        taken = set(paired.values())
        spare_columns = {
            column: label
            for column, label in across.items()
            if column not in paired and self._counts(label, (row.at(column) for row in labelled))
        }
        spare_rows = {
            at: label
            for at, label in down.items()
            if at not in taken and self._counts(label, labelled[at].cells[self._side + 1 :])
        }
        self._initial_column = self._initial_among(spare_columns, "row", spare_rows.values())
        at = self._initial_among(spare_rows, "column", spare_columns.values())
        self._initial_row = None if at is None else labelled[at]

    def _counts(self, label: str, cells: Iterable[Cell]) -> bool:
        """Whether a row or a column without a counterpart is more than a remark or a total."""
        is_total = key_of(label) in known("totals")
        return says_initial(label, self._spec) or (not is_total and any(map(is_value, cells)))

    def _initial_among(
        self, spare: dict[int, str], lacking: str, others: Iterable[str]
    ) -> int | None:
        """Of the labels that stand only across or only down, the one for initial changeovers."""
        initial = None
        for position, label in spare.items():
            if initial is not None or not says_initial(label, self._spec):
                misspelt = [other for other in others if not says_initial(other, self._spec)]
                hint = f", but one for {misspelt[0]!r}" if misspelt else ""
                raise InputError(f"the matrix has no {lacking} for {label!r}{hint}")
            initial = position
        return initial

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
        if self._initial_row:
            return self._initial_row, self.columns[target]
        if self._initial_column is not None:
            return self.rows[target], self._initial_column
        return NO_ROW, 0

    def place(self, index: int) -> str:
        row, column = self._spot(index)
        pair = f"from {row.text(self._side)!r} to {self.header.text(column)!r}"
        return f"{row.place(column)} ({pair})"

    def check_not_shifted(self, series: Series) -> None:
        """A row that has lost its empty diagonal ends a cell early, one with a cell more late."""
        rows, past = self.rows, self._end + 1
        long = [row for row in rows if len(row.cells) > past and is_value(row.at(past))]
        if long and (len(long) < len(rows) or not any(row.text(self.columns[0]) for row in rows)):
            raise InputError(
                f"{long[0].place(past)}: {long[0]} goes on past the labels, so it seems to be "
                "shifted; the diagonal belongs under the row's own label"
            )
        diagonal = series.floats.diagonal() != 0
        short = np.array([row.at(self.columns[-1]) == "" for row in rows])
        is_plain = len(rows) > 1 and not (diagonal & ~short).any()
        if (short & diagonal).any() and is_plain and not series.gaps[:-1, :-1].any():
            raise InputError(
                f"{rows[int((short & diagonal).argmax())]} is a cell short and has a time on the "
                "diagonal, so it seems to be shifted; put back its empty diagonal cell, or type 0 "
                "in its last cell"
            )


def _with_corner(header: Row, rows: Sequence[Row], side: int) -> Row:
    """Some programs write no cell for the corner, so the labels across begin a column early."""
    is_early = rows and unpadded(header.text(side)) == unpadded(rows[0].text(side))
    if is_early and all(len(row.cells) == len(header.cells) + 1 for row in rows[:-1]):
        return header._replace(cells=["", *header.cells])
    return header


def _is_crossed_out(cell: Cell) -> bool:
    return is_nothing(cell) or text_of(cell).lower() in _CROSSED_OUT


def _check_distinct(labels: dict[int, str], place: Callable[[int], str]) -> None:
    seen = set()
    for position, label in labels.items():
        if label in seen:
            raise InputError(f"{place(position)}: duplicate label {label!r}")
        seen.add(label)
