"""Refuse a matrix in the sheet of orders, where it would pass for orders or operations."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Row, text_of
from shopbench.instances.notation.labels import folded, words_of

from ..numbers import is_numeric
from .columns import Columns

_ADVICE = "starts a matrix; give it a sheet or a file of its own"


def check_no_matrix_below(rows: Sequence[Row]) -> None:
    for position, header in enumerate(rows[:-2]):
        first = rows[position + 1]
        column = next((k for k in range(len(first.cells)) if first.text(k)), 0)
        corner = header.text(column)
        across = header.cells[column + 1 :]
        if corner and "from" not in words_of(corner) and any(map(is_numeric, across)):
            continue  # an order, whose times may happen to be the names of the next ones
        labels = sorted(folded(text) for cell in across if (text := text_of(cell)))
        below = rows[position + 1 : position + 1 + len(labels)]
        if len(labels) > 1 and labels == sorted(folded(row.text(column)) for row in below):
            raise InputError(f"row {header.number} {_ADVICE}")


def check_no_matrix_beside(rows: Sequence[Row], columns: Columns) -> None:
    order = columns.roles.get("order")
    names = {row.text(order.index) for row in rows} if order else set()
    if len(names) > 1 and names <= {column.heading.text for column in columns.operations}:
        for column in columns.ignored:
            if {row.text(column.index) for row in rows} == names:
                raise InputError(f"{column} {_ADVICE}")
