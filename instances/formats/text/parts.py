"""What several layouts have in common: a matrix of times, bounds beside it, and changeovers."""

from collections.abc import Iterable

import numpy as np

from ...errors import InputError, listing, log
from ...model.draft import Draft, TableDraft, numbered_line
from .header import Header
from .labels import Label, Role, mentions_more_than_times
from .rows import MOST_BOUNDS, Numbers, Rows, counts_up, is_numbering


def line_of_times(name: str, times: Numbers) -> Draft:
    """From times[order][machine]."""
    return numbered_line(name, times.tolist())


def set_values(draft: Draft, field: str, values: Iterable[float | None]) -> None:
    """One for each order. With due dates the objective is tardiness."""
    for order, value in zip(draft.orders, values, strict=True):
        if value is not None:
            setattr(order, field, value)
    if any(order.due is not None for order in draft.orders):
        draft.objective = "weighted_tardiness"


def set_changeovers(draft: Draft, matrices: Iterable[Numbers]) -> None:
    """One for each operation, from row to column. Files hold anything on the diagonal."""
    for number, (operation, matrix) in enumerate(zip(draft.operations, matrices, strict=True), 1):
        np.fill_diagonal(matrix, 0)
        operation.changeover = f"S{number}"
        draft.changeovers[operation.changeover] = TableDraft(matrix)


def has_rows_of(body: Rows, count: int, width: int) -> bool:
    """Whether it starts with `count` rows of this width: mostly, numbered, or each wrapped."""
    rows = body[: body.holding(count * width)]
    # Uneven lines with the right total are no file with a number missing, but something else.
    is_jumbled = body.count == count * width and rows.grid() is None
    if (body[:count].mostly(width) and not is_jumbled) or _is_numbered(body[:count], count, width):
        return True
    ends = np.cumsum(rows.widths)
    return 1 < count == int((ends % width == 0).sum()) and len(ends) < count * width


def times_in(rows: Rows, orders: int, machines: int, by_machine: bool) -> Numbers:
    """times[order][machine]. `by_machine` counts only where the lines' widths do not tell."""
    if label := next(filter(mentions_more_than_times, rows.labels), None):
        raise unexpected(label)
    if _is_numbered(rows, orders, machines) != _is_numbered(rows, machines, orders):
        by_machine = _is_numbered(rows, machines, orders)
    elif rows.mostly(orders) != rows.mostly(machines):
        by_machine = rows.mostly(orders)
    count, width = (machines, orders) if by_machine else (orders, machines)
    if _is_numbered(rows, count, width):
        matrix = rows.table(count, width + 1, "processing times")[:, 1:]
    elif rows.count == (machines + 1) * orders and rows.widths[-1] == orders > 1:
        raise InputError(
            f"line {rows[-1:].line}: {orders} numbers more than the times; "
            "if they are due dates, write `Due dates` above them"
        )
    else:
        matrix = rows.table(count, width, "processing times")
    return matrix.T if by_machine else matrix


def _is_numbered(rows: Rows, count: int, width: int) -> bool:
    """Whether each row starts with its own number."""
    grid = rows.grid()
    if grid is None or grid.shape != (count, width + 1):
        return False
    return count > 1 and counts_up(grid[:, 0])


def without_bounds(header: Header, body: Rows, per_cell: int = 1) -> Rows:
    """Copies give known values on lines of their own, below or above the times.

    Those exceed every time, and reach a machine's mean load. One for each order may be due dates.
    """
    body = _without_answer(header, body, per_cell)
    extra = body.count - per_cell * header.cells
    if not 0 < extra <= MOST_BOUNDS or extra == header.orders:
        return body
    below, above = body.holding(body.count - extra), body.holding(extra)
    for rest, bounds in ((body[:below], body[below:]), (body[above:], body[:above])):
        times, values = rest.values[per_cell - 1 :: per_cell], bounds.values
        if len(values) != extra or any(map(mentions_more_than_times, bounds.labels)):
            continue
        if values.min() > times.max() and values.max() >= sum(times.tolist()) / header.machines:
            shown = listing(f"{value:.15g}" for value in values)
            log.info(f"line {bounds.line}: {shown} taken for bounds or a seed, and not used")
            return rest
    return body


def _without_answer(header: Header, body: Rows, per_cell: int) -> Rows:
    """Under a label such as `best`, the last row may be a sequence of the orders."""
    last = body[-1:]
    is_spare = last.count == header.orders <= body.count - per_cell * header.cells
    if is_spare and last.role_at(0) is Role.NOTE and is_numbering(last.values):
        log.info(f"line {last.line}: taken for a known sequence, and not used")
        return body[:-1]
    return body


def note_square(header: Header, rows_are: str, other: str) -> None:
    if header.orders == header.machines > 1:
        log.warning(
            f"as many orders as machines: rows are read as {rows_are}; otherwise, --format {other}"
        )


def note_few_orders(header: Header, times: Rows) -> None:
    """With the counts the other way round, the same numbers are a likelier instance."""
    is_unusual = header.machines > header.orders and times.mostly(header.machines)
    if is_unusual and not header.rows.roles - {None}:
        log.warning(
            f"read as {header.orders} orders on {header.machines} machines; if the counts are "
            "the other way round, write `machines jobs` above them"
        )


def unexpected(label: Label) -> InputError:
    return InputError(f"line {label.line}: unexpected {label.text[:40]!r}")
