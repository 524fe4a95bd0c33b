"""Tables as planning systems export them, with a row for each operation of each order."""

import graphlib
import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.sheet import Row
from shopbench.instances.model.builder import check_size
from shopbench.instances.notation.labels import folded

from ..headings import Heading
from ..numbers import is_nothing
from ..vocabulary import MACHINE_HEADINGS
from . import words as said
from .block import Block, Column, says_total
from .claims import claim_of, says_changeover, says_time
from .evidence import may_hold_times
from .roles import order_column

_PIVOT = "pivot the table to a row for each order and a column for each operation"


def pivoted(block: Block) -> Block:
    """With a row for each order and a column for each operation. Any other block stays as it is."""
    order = order_column(block.columns, block.rows)
    free = [column for column in block.columns if column != order]
    steps, machines = _headed(free, said.STEPS, "step"), _headed(free, MACHINE_HEADINGS)
    if order is None or not (steps or machines):
        return block
    step = _step(steps, machines, block.rows)
    groups = _by_order(block.rows, order, step)
    if all(len({row.text(step.index) for row in rows}) < 2 for rows in groups.values()):
        return block
    positions = [*_headed(free, said.POSITIONS), *steps]
    rest = [column for column in free if column not in (*positions, *machines)]
    time, changeover = _times(rest, block.rows)
    routes = {name: _route(rows, step, positions) for name, rows in groups.items()}
    names = _line(routes)
    check_size(len(groups), len(names))
    spelt = {key: row.text(step.index) for route in routes.values() for key, row in route.items()}
    kept = [order, *(c for c in rest if c not in (time, changeover) and _is_kept(c, groups))]
    columns = [replace(column, index=k) for k, column in enumerate(kept)]
    by_product = []
    for source, key in itertools.product(filter(None, (time, changeover)), names):
        name = spelt[key]
        text = name if source is time else f"{source.heading.text}: {name}"
        heading = Heading(text, text, source.heading.unit, pace=source.heading.pace)
        if source is time:
            machine = _machine(key, routes, [c for c in machines if c != step])
            columns.append(Column(len(columns), heading, source.stated, machine))
            by_product += columns[-1:] * (time in block.by_product)
        else:
            columns.append(Column(len(columns), heading, "changeover", name))
    rows = []
    for group, route in zip(groups.values(), routes.values(), strict=True):
        spots = [(next((r for r in group if r.text(c.index)), group[0]), c.index) for c in kept]
        for source, key in itertools.product(filter(None, (time, changeover)), names):
            spots.append((route[key], source.index) if key in route else (_skip(group[0]), 0))
        rows.append(group[0].extended(0, spots))
    log.info(f"a row for each {step} of an order, with its time in {time}")
    return Block(block.titles, columns, rows, [spelt[key] for key in names], by_product)


def _skip(row: Row) -> Row:
    return Row(row.number, ["-"], [row.address(0)])


def _headed(columns: Sequence[Column], headings: frozenset[str], role: str = "") -> list[Column]:
    def fits(column: Column) -> bool:
        words = column.heading.words
        is_named = len(words) > 1 and words[-1] in said.IDENTIFIERS | {"description"}
        return not column.stated and "".join(words[:-1] if is_named else words) in headings

    return [c for c in columns if c.stated == role] or list(filter(fits, columns))


def _number(text: str) -> int | None:
    """As in `20`, `S2` or `Stage 2`."""
    found = re.fullmatch(r"(?i)(?:[os]|op|operation|step|stage)?[ _-]?(\d{1,9})", text)
    return int(found[1]) if found else None


def _step(steps: Sequence[Column], machines: Sequence[Column], rows: Sequence[Row]) -> Column:
    """What names the operations. A step's number says less than its machine does."""
    named = [
        column
        for column in steps
        if column.stated or any(_number(t) is None for r in rows if (t := r.text(column.index)))
    ]
    return (*named, *machines, *steps)[0]


def _by_order(rows: Sequence[Row], order: Column, step: Column) -> dict[str, list[Row]]:
    """An order's name may stand in its first row alone."""
    groups: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        if row.text(step.index) or not says_total(row):
            name = row.label(order.index) or name
            groups.setdefault(name, []).append(row)
    return groups


def _times(columns: Sequence[Column], rows: Sequence[Row]) -> tuple[Column, Column | None]:
    """The one column of processing times, and that of changeovers if there is one."""
    timed = [column for column in columns if may_hold_times(column, rows)]
    own = [
        c
        for c in timed
        if c.stated == "changeover" or (not c.stated and says_changeover(c.heading))
    ]
    timed = [column for column in timed if column not in own]
    timed = [c for c in timed if c.stated] or [c for c in timed if says_time(c.heading)] or timed
    if len(timed) != 1 or len(own) > 1:
        found = (
            f"{listing([*timed, *own])} could hold the times" if timed else "no column has times"
        )
        raise InputError(
            f'each row is one operation, but {found}; give --column "HEADING=operation" or '
            f'"HEADING=ignore", or {_PIVOT}'
        )
    return timed[0], own[0] if own else None


def _route(rows: Sequence[Row], step: Column, positions: Sequence[Column]) -> dict[str, Row]:
    """An order's rows by operation, in the order of their numbers or else of the sheet."""
    for column in positions:
        if all(_number(row.text(column.index)) is not None for row in rows):
            rows = sorted(rows, key=lambda row: _number(row.text(column.index)) or 0)
            break
    route: dict[str, Row] = {}
    for row in rows:
        key = folded(row.label(step.index))
        if not key or route.setdefault(key, row) is not row:
            fault = f"the order has {row.text(step.index)!r} twice" if key else "it is empty"
            raise InputError(
                f"{step.place(row)}: {fault}; name each of its operations, or {_PIVOT}"
            )
    return route


def _line(routes: Mapping[str, Mapping[str, Row]]) -> list[str]:
    """The one order of operations that all routes keep to."""
    before: dict[str, list[str]] = {key: [] for route in routes.values() for key in route}
    witness = {}
    for name, route in routes.items():
        for first, second in itertools.pairwise(route):
            before[second].append(first)
            witness[first, second] = name
    try:
        return list(graphlib.TopologicalSorter(before).static_order())
    except graphlib.CycleError as error:
        names = dict.fromkeys(repr(witness[pair]) for pair in itertools.pairwise(error.args[1]))
        raise InputError(
            f"a job shop: the orders {listing(names)} visit the machines in different orders, "
            "but a flow shop has one route for all"
        ) from None


def _machine(key: str, routes: Mapping[str, Mapping[str, Row]], machines: Sequence[Column]) -> str:
    if not machines:
        return ""
    rows = [route[key] for route in routes.values() if key in route]
    named = {folded(text): row for row in rows if (text := row.label(machines[0].index))}
    if len(named) > 1:
        raise InputError(
            f"{machines[0].place([*named.values()][1])}: one operation is on several machines, as "
            f"in a job shop; give {machines[0].flag('ignore')}, and its units on a sheet 'machines'"
        )
    return next((row.text(machines[0].index) for row in named.values()), "")


def _is_kept(column: Column, groups: Mapping[str, Sequence[Row]]) -> bool:
    """Whether it says one thing of each order. One that counts must do so."""
    for name, rows in groups.items():
        if len({cell for cell in column.cells(rows) if not is_nothing(cell)}) > 1:
            claim = claim_of(column.heading)
            is_quantity = "".join(column.heading.words) in said.QUANTITIES[0]
            counts = column.stated or is_quantity or (claim and claim.role != "order")
            if counts and column.stated != "ignore":
                raise InputError(
                    f"{column.place(rows[-1])}: the rows of order {name!r} differ here; make them "
                    f"agree, give {column.flag('ignore')}, or {_PIVOT}"
                )
            return False
    return True
