"""The counts at the top of an instance, and where the next instance begins."""

from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError, located
from ...model.builder import check_size
from .labels import BEYOND_TIMES, CONTENTS, ROW_NAMES, Role
from .rows import Rows

_WIDEST = 6  # orders, machines, and seeds and bounds
_COUNTS = (Role.ORDERS, Role.MACHINES)
_MOST_INSTANCES = 10_000


class Header(NamedTuple):
    orders: int
    machines: int  # 0 where only the orders are counted
    rows: Rows
    body: Rows  # all that follows

    @property
    def cells(self) -> int:
        return self.orders * self.machines

    @property
    def is_split(self) -> bool:
        """Whether the two counts have a line each."""
        return len(self.rows) == 2

    def check(self) -> None:
        with located(f"line {self.rows.line}"):
            check_size(self.orders, self.machines or 1)


def header_of(rows: Rows) -> Header | None:
    """The first numbers, if they can be counts. Whether they are shows in the rest."""
    widths, role = rows[:2].widths.tolist(), rows.role_at(0)
    if not widths or widths[0] > _WIDEST or role in BEYOND_TIMES | ROW_NAMES:
        return None
    length = 2 if widths == [1, 1] and rows.role_at(1) not in CONTENTS else 1
    counts = rows[:length].values[:2].tolist()
    if not all(1 <= count < 1e15 and count.is_integer() for count in counts):
        return None
    orders, machines = [*map(int, counts), 0][:2]
    if role in (Role.MACHINES, Role.MACHINES_FIRST):
        orders, machines = machines, orders
    body = rows[length:]
    is_repeated = body[:1].values[:2].tolist() == [orders, machines] and body[:1].count <= _WIDEST
    if role in _COUNTS and is_repeated and orders and _is_surplus(body, orders * machines):
        # They came from a title, such as `4 jobs x 3 machines`.
        return Header(orders, machines, body[:1], body[1:])
    return Header(orders, machines, rows[:length], body) if orders else None


def _is_surplus(body: Rows, cells: int) -> bool:
    """Whether the first row is one too many for a matrix of times, or of pairs."""
    return body.count - body[:1].count in (cells, 2 * cells)


def full_header(rows: Rows) -> Header | None:
    header = header_of(rows)
    return header if header and header.machines else None


def required_header(rows: Rows) -> Header:
    if not (header := full_header(rows)):
        raise InputError(f"line {rows.line}: expected the numbers of orders and machines")
    header.check()
    return header


def instances(rows: Rows, per_cell: int) -> Iterator[Header]:
    """Each instance's header, with its own rows as the body. A time takes `per_cell` numbers."""
    for _ in range(_MOST_INSTANCES):
        header = required_header(rows)
        end = _next_header(header, per_cell)
        yield header._replace(body=header.body[:end])
        if not (rows := header.body[end:]):
            return
    raise InputError(f"line {rows.line}: more than the limit of {_MOST_INSTANCES:,} instances")


def _next_header(header: Header, per_cell: int) -> int:
    """It follows the times, or bounds below them, and either has a title or is like this one."""
    body = header.body
    full = body.holding(per_cell * header.cells)
    for label in body[: full + 3].labels:
        if label.role is Role.TITLE and label.row < body.stop:
            return label.row - body.first
    for row in range(full, min(full + 3, len(body))):
        if body.role_at(row) in CONTENTS:
            break
        other = full_header(body[row:])
        is_alike = other and other.rows.widths.tolist() == header.rows.widths.tolist()
        if other and is_alike and per_cell * other.cells <= other.body.count:
            return row
    return len(body)
