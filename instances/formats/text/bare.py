"""A grid of numbers that does not say what they are, so that --format must."""

from collections.abc import Callable

from ...errors import InputError, log
from ...model.builder import check_size
from ...model.draft import Draft
from .header import header_of
from .labels import mentions_more_than_times
from .layout import Evidence, Layout
from .parts import line_of_times, set_values, unexpected
from .rows import Numbers, Rows, counts_up

#: From a grid, and the stated number of orders or 0, a row for each order. None if it cannot be.
_Arrangement = Callable[[Numbers, int], Numbers | None]


def _layout(name: str, summary: str, arrange: _Arrangement, fields: tuple[str, ...] = ()) -> Layout:
    """`fields` name the last columns. Those before them are times."""

    def by_order(rows: Rows) -> Numbers | None:
        grid, orders = _grid(rows)
        table = None if grid is None else arrange(grid, orders)
        return table if table is not None and orders in (0, len(table)) else None

    def evidence(rows: Rows) -> Evidence:
        return Evidence.NONE if by_order(rows) is None else Evidence.SHAPE

    def read(rows: Rows, instance_name: str) -> list[Draft]:
        if not fields and (label := next(filter(mentions_more_than_times, rows.labels), None)):
            raise unexpected(label)
        rows.table(1, rows.count, "numbers")
        if (table := by_order(rows)) is None:
            raise InputError(f"expected {summary}, but there are {shape_of(rows)}")
        machines = table.shape[1] - len(fields)
        check_size(len(table), machines)
        if fields and len(table) == table.shape[1]:
            log.warning("as many orders as numbers for each: every row is read as an order")
        draft = line_of_times(instance_name, table[:, :machines])
        for field, values in zip(fields, table.T[machines:].tolist(), strict=True):
            set_values(draft, field, values)
        return [draft]

    return Layout(name, summary, evidence, read)


def _grid(rows: Rows) -> tuple[Numbers | None, int]:
    """The grid, and the number of orders if a line above it gives that alone."""
    if (grid := rows.grid()) is not None and (grid.shape[1] > 1 or grid[0, 0] != len(grid) - 1):
        return grid, 0
    header = header_of(rows[:1])
    if header and rows[:1].count <= 2 and header.machines <= 1:
        return rows[1:].grid(), header.orders
    return None, 0


def _one_machine(*fields: str) -> Layout:
    width = 1 + len(fields)

    def arrange(grid: Numbers, orders: int) -> Numbers | None:
        """A column or a row for each kind of number, perhaps after the orders' own numbers."""
        for table in (grid, grid.T):
            if table.shape[1] == width + 1 and len(table) > 1 and counts_up(table[:, 0]):
                table = table[:, 1:]
            if table.shape[1] == width and orders in (0, len(table)):
                return table
        return None

    names = [{"due": "due date"}.get(field, field) for field in ("time", *fields)]
    summary = f"one machine: each order's {', '.join(names[:-1])} and {names[-1]}"
    return _layout("-".join(("time", *fields)), summary, arrange, fields)


def shape_of(rows: Rows) -> str:
    """Such as "1 line of 2 numbers, then 5 of 3"."""
    runs: list[list[int]] = []
    for width in rows.widths.tolist():
        if not runs or runs[-1][1] != width:
            if len(runs) == 4:
                return f"{len(rows):,} lines with {rows.count:,} numbers"
            runs.append([0, width])
        runs[-1][0] += 1
    if not runs:
        return "no numbers"
    lines, width = runs[0]
    first = f"{lines:,} line{'s' * (lines > 1)} of {width:,} number{'s' * (width > 1)}"
    return ", then ".join([first, *(f"{lines:,} of {width:,}" for lines, width in runs[1:])])


BARE = (
    _one_machine("weight", "due"),
    _one_machine("due", "weight"),
    _one_machine("due"),
    _layout("order-rows", "a flow shop with a row for each order", lambda grid, _: grid),
    _layout("machine-rows", "a flow shop with a row for each machine", lambda grid, _: grid.T),
)
