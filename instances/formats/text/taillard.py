"""Taillard's flow shops: `n m [seed upper lower]`, then a row of times for each machine.

The original files hold ten instances, each with two lines of text. Copies often hold one, without,
and some have a row for each order.
"""

from ...model.draft import Draft
from .header import Header, full_header, instances
from .labels import BEYOND_TIMES, Role
from .layout import Evidence, Layout
from .parts import (
    has_rows_of,
    line_of_times,
    note_few_orders,
    note_square,
    times_in,
    without_bounds,
)
from .rows import Rows


def _evidence(rows: Rows) -> Evidence:
    if not (header := full_header(rows)):
        return Evidence.NONE
    if Role.TITLE in header.rows.roles and not rows.roles & BEYOND_TIMES:
        return Evidence.SIGNATURE
    orders, machines, _, body = header
    if not (has_rows_of(body, machines, orders) or has_rows_of(body, orders, machines)):
        return Evidence.SHAPE if body.count == header.cells else Evidence.HEADER
    is_naderis = header.is_split and orders == machines
    return Evidence.SHAPE if is_naderis or could_be_data(rows, header) else Evidence.LINES


def could_be_data(rows: Rows, header: Header) -> bool:
    """Whether the header may be just the first row of a matrix, being as wide as the others."""
    if rows.grid() is None or header.rows.roles - {None} or Role.TIMES in header.body.roles:
        return False
    extra = header.body.count - header.cells
    seed_or_bound = header.rows.values[2:]
    if len(seed_or_bound):
        return extra != 0 or not seed_or_bound.max() > header.body.values.max()
    return extra != 0


def _read(rows: Rows, name: str) -> list[Draft]:
    drafts = []
    for header in instances(rows, per_cell=1):
        body = without_bounds(header, header.body)
        drafts.append(line_of_times(name, times_in(body, *header[:2], by_machine=True)))
        if Role.TITLE not in header.rows.roles:
            note_square(header, "machines, as Taillard has them", "naderi")
        note_few_orders(header, body)
    return drafts


TAILLARD = Layout("taillard", "counts, and a row for each machine", _evidence, _read)
