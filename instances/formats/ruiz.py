"""The layout of Ruiz, Vallada and Minella.

`n m`, and a line of `machine time` pairs for each order. Then, each optional: `SSD` with a block
`M0`, `M1`, ... of changeovers for each machine, and `Reldue` with `release due deadline weight`
for each order, where -1 means not given.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..build import MAX_OPERATIONS, MAX_ORDERS
from ..draft import Draft, TableDraft, clamp_overdue, numbered_line
from ..errors import InputError, log
from ..model import Instance
from ..output import atomic_write
from .base import Format, Source
from .sections import Section, are_whole, first_lines, sections, stated_size

_NOT_GIVEN = -1


def _recognises(source: Source) -> bool:
    lines = first_lines(source, 2)
    if len(lines) < 2 or len(lines[0]) != 2 or not are_whole(lines[0] + lines[1][::2]):
        return False
    machines = sorted(map(int, lines[1][::2]))
    counted = machines[0] <= 1 and machines == [*range(machines[0], machines[0] + len(machines))]
    paired = counted and len(lines[1]) == 2 * int(lines[0][1])
    return paired or bool(re.search(r"(?im)^[ \t]*(SSD|Reldue)\b", source.head))


def _read(source: Source) -> list[Draft]:
    header = next(iter(first_lines(source, 1)), [])
    if len(header) != 2 or not are_whole(header):
        raise InputError("line 1: expected `orders machines`; for another layout, give --format")
    size = stated_size(int(header[0]), int(header[1]), 1)
    found = sections(source, MAX_ORDERS * max(MAX_ORDERS, 2 * MAX_OPERATIONS) + 2)
    draft, route = _line(next(found), source.name, *size)
    seen = set()
    for section in found:
        if section.key in seen or section.key not in ("ssd", "reldue"):
            raise InputError(f"line {section.line}: unexpected {section.label[:40]!r}")
        seen.add(section.key)
        if section.key == "reldue":
            _add_dates(draft, section)
        elif source.size < size[1] * size[0] ** 2:
            raise InputError(f"line {section.line}: the file is too short for its changeovers")
        else:
            _add_changeovers(draft, route, section, found)
    return [draft]


def _line(top: Section, name: str, orders: int, machines: int) -> tuple[Draft, list[int]]:
    """The orders' times, and the machines that they visit in turn, counted from 0."""
    pairs = top.table(orders, 2 * machines, "`machine time` pairs", skip=2)
    routes = pairs[:, ::2] - min(pairs[0, ::2].min(), 1)
    if sorted(routes[0]) != list(range(machines)):
        raise InputError(f"line {top.line_of(2)}: expected each of {machines} machines once")
    if (differs := (routes != routes[0]).any(axis=1)).any():
        line = top.line_of(2 + 2 * machines * int(differs.argmax()))
        raise InputError(f"line {line}: its machines differ from the first order's: no flow shop")
    return numbered_line(name, pairs[:, 1::2].tolist()), routes[0].astype(int).tolist()


def _add_changeovers(draft: Draft, route: list[int], ssd: Section, rest: Iterator[Section]) -> None:
    if ssd.widths:
        raise InputError(f"line {ssd.line_of(0)}: expected a machine's label, such as M0")
    count = len(draft.orders)
    blocks: dict[int, TableDraft] = {}
    for _ in route:
        block = next(rest, ssd)
        number = re.fullmatch(r"m(\d{1,3})", block.key)
        if not number or int(number[1]) in blocks:
            raise InputError(
                f"line {block.line}: SSD has changeovers for {len(blocks)} of {len(route)} machines"
            )
        matrix = block.table(count, count, f"changeovers of {block.label}")
        np.fill_diagonal(matrix, 0)
        blocks[int(number[1])] = TableDraft(matrix)
    first = min(1, *blocks)
    for position, (operation, machine) in enumerate(zip(draft.operations, route, strict=True), 1):
        if machine + first not in blocks:
            raise InputError(f"line {ssd.line}: SSD has no block M{machine + first}")
        operation.changeover = f"S{position}"
        draft.changeovers[operation.changeover] = blocks[machine + first]


def _add_dates(draft: Draft, section: Section) -> None:
    table = section.table(len(draft.orders), 4, "`release due deadline weight`")
    for order, (release, due, _, weight) in zip(draft.orders, table.tolist(), strict=True):
        order.release = 0 if release == _NOT_GIVEN else release
        order.due = None if due == _NOT_GIVEN else due
        order.weight = 1 if weight == _NOT_GIVEN else weight
    clamp_overdue(draft.orders)
    if (table[:, 1] != _NOT_GIVEN).any():
        draft.objective = "weighted_tardiness"
    if (table[:, 2] != _NOT_GIVEN).any():
        log.warning("deadlines are ignored: only due dates count")


def _write(instance: Instance, path: Path) -> None:
    if extra := _beyond_layout(instance):
        raise InputError(f"{path}: this layout cannot hold {extra}; write .json or .xlsx")
    lines = [f"{len(instance.orders)} {len(instance.operations)}"]
    for order in instance.orders:
        lines.append(" ".join(f"{machine} {time}" for machine, time in enumerate(order.times)))
    if any(operation.changeover for operation in instance.operations):
        lines.append("SSD")
        for machine, operation in enumerate(instance.operations):
            matrix = np.zeros((len(instance.orders),) * 2, np.int64)
            if operation.changeover:
                matrix = instance.changeovers[operation.changeover].matrix
            lines += [f"M{machine}", *(" ".join(map(str, row)) for row in matrix.tolist())]
    if any(order.due is not None or order.release for order in instance.orders):
        lines.append("Reldue")
        for order in instance.orders:
            due = _NOT_GIVEN if order.due is None else order.due
            lines.append(f"{order.release or _NOT_GIVEN} {due} {_NOT_GIVEN} {order.weight}")
    atomic_write(path, "\n".join(lines) + "\n")
    if any(order.name != str(number) for number, order in enumerate(instance.orders, 1)):
        log.warning(f"{path}: this layout has no names; the orders are numbered from 1")


def _beyond_layout(instance: Instance) -> str:
    tables = instance.changeovers.values()
    has_dues = any(order.due is not None for order in instance.orders)
    features = {
        "branches or shared machines": not instance.is_line,
        "skips": any(None in order.times for order in instance.orders),
        "decimals": instance.time_scale * instance.weight_scale > 1,
        "family changeovers": any(table.families for table in tables),
        "initial changeovers": any(table.initial.any() for table in tables),
        "this objective, which it infers from due dates": has_dues
        == (instance.objective == "makespan"),
    }
    return ", ".join(feature for feature, present in features.items() if present)


RUIZ = Format(
    "ruiz", _recognises, _read, (".txt",), _write, aliases=("vallada", "minella", "ruiz-sdst")
)
