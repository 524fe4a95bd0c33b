"""The layout of Ruiz, Vallada and Minella, and of OR-Library's flow shops.

`n m`, and a line of `machine time` pairs for each order. Then, each optional: `SSD` with a block
`M0`, `M1`, ... of changeovers for each machine, and `Reldue` with `release due deadline weight`
for each order, where -1 means not given.
"""

import re

import numpy as np

from ...errors import InputError, log
from ...model.draft import Draft
from .header import Header, full_header, instances
from .labels import Label, Role, plain
from .layout import Evidence, Layout
from .other_shops import job_shop
from .parts import line_of_times, set_changeovers, set_values, unexpected, without_bounds
from .rows import Numbers, Rows, is_numbering

NOT_GIVEN = -1


def _evidence(rows: Rows) -> Evidence:
    header = full_header(rows)
    if header and (Role.RELDUE in rows.roles or _is_paired(header)):
        return Evidence.SIGNATURE
    return Evidence.NONE


def _is_paired(header: Header) -> bool:
    """Whether the first orders name each machine once. On few machines one could by chance."""
    body, width = header.body, 2 * header.machines
    if not body[: header.orders].mostly(width) and body.count < 2 * header.cells:
        return False
    shown = min(header.orders, body.count // width, 5)
    routes = body.values[: shown * width : 2].reshape(shown, header.machines)
    numbered = [is_numbering(route) for route in routes]
    return 2 * sum(numbered) > shown or (numbered[:1] == [True] and header.machines > 3)


def _read(rows: Rows, name: str) -> list[Draft]:
    return [_draft(header, name) for header in instances(rows, per_cell=2)]


def _draft(header: Header, name: str) -> Draft:
    body = header.body
    full = body.first + body.holding(2 * header.cells)
    labels = [
        label
        for label in body.labels
        if label.role in (Role.CHANGEOVERS, Role.RELDUE)
        or (label.row >= full and label.role is not Role.NOTE)
    ]
    times, route = _line(header, without_bounds(header, body.above(labels), per_cell=2))
    draft = line_of_times(name, times)
    ssd: Label | None = None
    blocks: dict[int, Numbers] = {}
    dated = False
    for label, rows in body.sections(labels):
        number = re.fullmatch(r"m(?:achine)? ?(\d{1,3})", plain(label.text))
        if label.role is Role.CHANGEOVERS and not blocks:
            if rows:
                raise InputError(f"line {rows.line}: expected a machine's label, such as M0")
            ssd = label
        elif number and ssd and int(number[1]) not in blocks:
            what = f"changeovers of {label.text}"
            blocks[int(number[1])] = rows.table(header.orders, header.orders, what)
        elif label.role is Role.RELDUE and not dated:
            _add_dates(draft, rows)
            dated = True
        elif rows:
            raise unexpected(label)
    if ssd:
        set_changeovers(draft, _along(route, blocks, ssd))
    return draft


def _line(header: Header, rows: Rows) -> tuple[Numbers, list[int]]:
    """The orders' times, and the machines that they visit in turn, counted from 0."""
    width = 2 * header.machines
    pairs = rows.table(header.orders, width, "`machine time` pairs")
    routes = pairs[:, ::2]
    in_turn = np.sort(routes[0])
    invalid = (np.sort(routes) != in_turn).any(axis=1) | (not is_numbering(in_turn))
    if invalid.any():
        line = rows.line_of(width * int(invalid.argmax()))
        raise InputError(f"line {line}: expected each of {header.machines} machines once")
    if (differs := (routes != routes[0]).any(axis=1)).any():
        raise InputError(job_shop(rows.line_of(width * int(differs.argmax()))))
    return pairs[:, 1::2], (routes[0] - in_turn[0]).astype(np.int64).tolist()


def _along(route: list[int], blocks: dict[int, Numbers], ssd: Label) -> list[Numbers]:
    if len(blocks) != len(route):
        raise InputError(
            f"line {ssd.line}: SSD has changeovers for {len(blocks)} of {len(route)} machines"
        )
    first = min(1, *blocks)
    for machine in route:
        if machine + first not in blocks:
            raise InputError(f"line {ssd.line}: SSD has no block M{machine + first}")
    return [blocks[machine + first] for machine in route]


def _add_dates(draft: Draft, rows: Rows) -> None:
    table = rows.table(len(draft.orders), 4, Role.RELDUE.value)
    releases, dues, deadlines, weights = table.T.tolist()
    for field, values in (("release", releases), ("due", dues), ("weight", weights)):
        set_values(draft, field, (None if value == NOT_GIVEN else value for value in values))
    if set(deadlines) != {NOT_GIVEN}:
        log.warning("deadlines are ignored: only due dates count")


RUIZ = Layout(
    "ruiz",
    "counts, and `machine time` pairs for each order",
    _evidence,
    _read,
    aliases=("vallada", "minella", "ruiz-sdst"),
)
