"""Files of problems that look like flow shops and are none."""

import re

import numpy as np

from ...errors import InputError, log
from ...model.builder import MAX_OPERATIONS, MAX_ORDERS
from ..foreign import FACTORIES, other_problem
from .header import Header, full_header
from .labels import plain
from .rows import Numbers, Rows, is_numbering

_ONLY_FLOW = "shopbench solves flow shops, in which all orders take one route"
_LABELLED_NUMBER = re.compile(r"([^\W\d][\w .-]*?) ?[:=] ?(\d+(?:\.\d+)?) ?[;.]?")
_HARMLESS = re.compile(r"\b(?:instance|problem|case|example|test|id|name|version|year|date)\b")


def job_shop(line: int) -> str:
    return f"line {line}: its machines differ from the first order's: a job shop; {_ONLY_FLOW}"


def other_shop(rows: Rows) -> str | None:
    """What the text holds, as a message, if that is a shop of another kind."""
    if not (header := full_header(rows)) or header.machines > MAX_OPERATIONS:
        return None
    orders, machines, _, body = header
    if not 2 <= orders <= MAX_ORDERS or len(body) < orders or body.count == header.cells:
        return None
    if _has_factories(header):
        return f"line {body.line}: {body.values[0]:g} seems to count {FACTORIES}"
    if _has_routes_apart(header):
        return f"each order has its own route, so this is a job shop or an open shop; {_ONLY_FLOW}"
    lines = np.split(body[:orders].values, np.cumsum(body[:orders].widths)[:-1])
    if all(_has_choices(line, machines) for line in lines):
        return f"its operations choose among machines, so this is a flexible job shop; {_ONLY_FLOW}"
    routes = [_route(line, machines) for line in lines]
    if all(routes) and _conflict(routes):
        return job_shop(body[next(k for k, one in enumerate(routes) if one != routes[0]) :].line)
    return None


def _has_factories(header: Header) -> bool:
    """Naderi and Ruiz's distributed flow shops give their number on a line below the counts."""
    body = header.body
    is_count = body[:1].count == 1 and body.values[0] in range(2, header.orders + 1)
    return is_count and body.count - 1 in (header.cells, 2 * header.cells)


def account_for_labels(rows: Rows) -> None:
    """A line such as `Factories: 2` is no title. It is refused if it makes another problem."""
    for label in rows.labels:
        found = label.role is None and _LABELLED_NUMBER.fullmatch(label.text)
        if not found or _HARMLESS.search(plain(found[1])):
            continue
        if what := other_problem(found[1], float(found[2])):
            raise InputError(
                f"line {label.line}: {label.text[:40]!r} gives {what}; "
                "delete the line to solve the plain flow shop"
            )
        log.warning(f"line {label.line}: {label.text[:40]!r} is not used")


def _has_routes_apart(header: Header) -> bool:
    """As in Taillard's job shops and open shops: a matrix of times, and one of machines."""
    orders, machines, _, body = header
    grid = body[: 2 * orders].grid()
    if grid is None or grid.shape != (2 * orders, machines):
        return False
    return any(
        all(map(is_numbering, routes)) and (routes != routes[0]).any()
        for routes in (grid[orders:], grid[:orders])
    )


def _has_choices(line: Numbers, machines: int) -> bool:
    """Brandimarte's: the number of operations, and for each a count and so many pairs."""
    at, operations = 1, 0
    while at < len(line) and 1 <= line[at] <= machines:
        end = at + 1 + 2 * int(line[at])
        if not (line[at + 1 : end : 2] <= machines).all():
            return False
        at, operations = end, operations + 1
    return at == len(line) and operations == line[0] > 0


def _route(line: Numbers, machines: int) -> list[float]:
    """The machines of `machine time` pairs, if any. These may follow their number or end in -1."""
    line = line[line != -1]
    if len(line) % 2 and line[0] == len(line) // 2:
        line = line[1:]
    route: list[float] = line[::2].tolist()
    is_valid = all(machine.is_integer() and 0 <= machine <= machines for machine in route)
    return route if is_valid and len(line) % 2 == 0 and len(route) > 1 else []


def _conflict(routes: list[list[float]]) -> bool:
    """Whether two orders visit two machines in opposite orders."""
    before: set[tuple[float, float]] = set()
    for route in routes:
        visits = list(dict.fromkeys(route))
        before.update((a, b) for k, a in enumerate(visits) for b in visits[k + 1 :])
    return any((b, a) in before for a, b in before)
