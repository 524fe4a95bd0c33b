"""Tell the rows of orders from the rows that sum them up."""

import math
from collections.abc import Sequence

from shopbench.instances.errors import InputError, log
from shopbench.instances.formats.sheet import Cell, Row, text_of
from shopbench.instances.notation.labels import key_of, words_of

from .. import vocabulary as known
from ..numbers import is_formula, is_nothing, is_numeric, is_value, typed
from .columns import Columns

_SHOWN_ROUNDED = 0.051  # a mean may be shown with one decimal


def without_totals(rows: list[Row], columns: Columns) -> list[Row]:
    orders: list[Row] = []
    group_start = 0
    for row in _without_footer(rows, columns):
        if _is_total(row, orders, group_start, columns):
            log.info(f"ignored as totals: {row}")
            group_start = len(orders)
        elif "order" not in columns.roles or row.label(columns.roles["order"].index):
            orders.append(row)
        elif any(_amount(row.at(column.index)) for column in columns.operations):
            raise InputError(f"{columns.roles['order'].place(row)}: the order has no name")
        elif any(_amount(cell) or not is_numeric(cell) for cell in row.texts()):
            log.warning(f"{row} is ignored: it has no order and no times")
    if len(orders) > 3 and len(columns.operations) > 1 and _sums(orders[-1], orders[:-1], columns):
        log.warning(f"{orders[-1]} is read as an order, but it equals the others' sum")
    return orders


def _without_footer(rows: list[Row], columns: Columns) -> list[Row]:
    """Under the last times there may be lines such as `Printed on:, 2026-03-02`."""

    def has_times(row: Row) -> bool:
        cells = [row.at(column.index) for column in columns.operations]
        return any(is_value(cell) or (text_of(cell) and is_nothing(cell)) for cell in cells)

    timed = max((k for k, row in enumerate(rows) if has_times(row)), default=len(rows))
    for position in range(timed + 1, len(rows)):
        row = rows[position]
        is_apart = row.number > rows[position - 1].number + 1
        is_wordy = len(row.texts()) <= 2 and not any(map(is_numeric, row.cells))
        if is_apart or is_wordy or row.first_text().endswith(":"):
            log.warning(f"ignored, for holding no times: {row} and those after it")
            return rows[:position]
    return rows


def _is_total(row: Row, above: list[Row], group_start: int, columns: Columns) -> bool:
    """An order may be called Total, so the numbers have to agree with the label."""
    name = _name(row, columns)
    labels = [name] if name else row.texts()
    is_labelled = any(key_of(label) in known.SUMMARIES for label in labels)
    if not above or not (is_labelled or not name or known.TOTALS.intersection(words_of(name))):
        return False
    if _sums(row, above, columns) or _sums(row, above[group_start:], columns):
        return len(above) > 1 or is_labelled
    due = columns.roles.get("due")
    is_undated = due is None or is_nothing(row.at(due.index)) or is_formula(row.at(due.index))
    if is_labelled and (not name or is_undated or _is_statistic(row, above, columns)):
        return True
    if is_labelled and len(above) > 1 and _exceeds(row, above, columns):
        log.warning(f"{row} is read as totals, though the times do not add up to it")
        return True
    if is_labelled:
        log.warning(f"{row} is read as an order named {name!r}, not as totals")
    return False


def _exceeds(row: Row, above: Sequence[Row], columns: Columns) -> bool:
    """Whether each time is above all the others and near their sum, as stale totals are."""
    for column in columns.operations:
        times = [_amount(cell) for cell in column.cells(above)]
        if _amount(row.at(column.index)) <= max(*times, 0.8 * sum(times)):
            return False
    return True


def _sums(row: Row, above: Sequence[Row], columns: Columns) -> bool:
    stated = [column for column in columns.operations if _amount(row.at(column.index))]
    return bool(stated) and all(
        math.isclose(_amount(row.at(c.index)), sum(map(_amount, c.cells(above))), rel_tol=5e-3)
        for c in stated
    )


def _is_statistic(row: Row, above: Sequence[Row], columns: Columns) -> bool:
    """Whether the row has the first operation's mean, least or greatest time."""
    column = columns.operations[0]
    times = [_amount(cell) for cell in column.filled(above)] or [0]
    statistics = (sum(times) / len(times), min(times), max(times))
    is_named = key_of(_name(row, columns)) in known.STATISTICS
    return is_named and any(
        abs(_amount(row.at(column.index)) - s) < _SHOWN_ROUNDED for s in statistics
    )


def _name(row: Row, columns: Columns) -> str:
    """Where no column names the orders, a row's first cell may still say `Total`."""
    return row.text(columns.roles["order"].index) if "order" in columns.roles else row.first_text()


def _amount(cell: Cell) -> float:
    return float(number.value) if (number := typed(cell)) else 0.0
