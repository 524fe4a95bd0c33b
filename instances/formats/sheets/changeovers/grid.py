"""Where the changeovers stand in a sheet: as a matrix, or as a list of from, to and time."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

from shopbench.instances.errors import InputError

from ..headings import heading_of
from ..labels import folded, key_of, unpadded, words_of
from ..sheet import TOP, Cell, Row, Sheet, check_width, text_of, within_limit
from ..vocabulary import INITIAL

NO_MATRIX = "expected a matrix with the same orders or families down and across"

_MARGIN = 6  # the labels are among this many columns, and a list's header among as many rows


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

    @property
    def corner(self) -> str:
        return self.header.text(self.label_column)

    def across(self) -> dict[int, str]:
        columns = range(self.label_column + 1, len(self.header.cells))
        return {column: text for column in columns if (text := self.header.label(column))}

    def down(self) -> list[str]:
        return [row.label(self.label_column) for row in self.rows]


def grid_of(sheet: Sheet) -> Grid | None:
    stream = sheet.stream()
    top = list(itertools.islice(stream, _MARGIN))
    for count, row in enumerate(top, 1):
        if columns := _list_columns(row):
            return _pivoted(top[:count], itertools.chain(top[count:], stream), *columns)
    return _matrix_among(within_limit(itertools.chain(top, stream)))


def _matrix_among(rows: list[Row]) -> Grid | None:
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
    return best


def _list_columns(header: Row) -> list[int]:
    """The columns of from, to and time, if these are the headings of a list."""
    filled = [column for column in range(len(header.cells)) if header.text(column)]
    firsts = {"".join(words_of(header.text(column))[:1]): column for column in filled[:5]}
    if not {"from", "to"} <= firsts.keys() or len(filled) < 3:
        return []
    if len(filled) > 3:
        raise InputError("a list of changeovers has just 'from', 'to' and the time, a sheet each")
    pair = [firsts["from"], firsts["to"]]
    return [*pair, *(column for column in filled if column not in pair)]


def _pivoted(titles: list[Row], rows: Iterable[Row], source: int, target: int, time: int) -> Grid:
    cells: dict[tuple[str, str], Cell] = {}
    labels: dict[str, str] = {}
    for row in rows:
        first, second = (labels.setdefault(folded(t), t) for t in map(row.label, (source, target)))
        if not first or not second or (first, second) in cells:
            raise InputError(f"row {row.number}: expected a new pair of 'from' and 'to'")
        check_width(row.number, len(labels))
        cells[first, second] = row.at(time)
    targets = {second for _, second in cells}
    across = [name for name in labels.values() if name in targets or key_of(name) not in INITIAL]
    lines = [Row(0, [a, *(cells.get((a, b), "") for b in across)]) for a in labels.values()]
    unit = heading_of(titles[-1].text(time)).unit
    corner = f"{titles[-1].text(source)} \\ to ({unit or ''})"
    return Grid(titles[:-1], Row(titles[-1].number, [corner, *across]), 0, lines, listed=True)
