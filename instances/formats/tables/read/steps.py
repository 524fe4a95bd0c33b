"""Bring the rows to one for each order, and find the cells of each operation.

An operation is a column, or, as planning systems export it, one of an order's several rows.
"""

import graphlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from shopbench.instances.errors import InputError, listing, log, suggestion
from shopbench.instances.formats.numbers import is_nothing
from shopbench.instances.model.builder import check_size
from shopbench.instances.notation.labels import Labels, folded, key_of
from shopbench.instances.options import TIME_ROLES

from ..table import Column, Table
from .rows import OF_THE_ORDER, names_of

#: By the folded name of each operation, an order's rows for it: one for each machine.
_Route = dict[str, list[int]]


@dataclass(eq=False)
class Step:
    """An operation, with a row for each order. That of an order that skips it is empty."""

    name: str
    table: Table
    time: Column
    changeover: Column | None = None
    machine: str | None = None
    #: Where the times differ by unit: the unit that these are for, and the steps of the others.
    unit: str | None = None
    others: list["Step"] = field(default_factory=list)
    #: The operations that have the same number in the routing, and so run beside it.
    beside: set[str] = field(default_factory=set)

    @property
    def parts(self) -> list["Step"]:
        return [self, *self.others]


def orders_and_steps(table: Table) -> tuple[Table, list[Step]]:
    groups: dict[str, list[int]] = {}
    for position, name in enumerate(names_of(table)):
        groups.setdefault(name, []).append(position)
    if step := table.one("step"):
        steps = _steps_in_rows(table, step, groups)
    else:
        table = table.taken([_only_row(table, rows) for rows in groups.values()])
        return table, _steps_in_columns(table)
    columns = [column.taken(_agreed(column, groups)) for column in table.columns]
    rows = [table.rows[rows[0]] for rows in groups.values()]
    return replace(table, columns=columns, rows=rows), steps


def _steps_in_columns(table: Table) -> list[Step]:
    steps: list[Step] = []
    for column in table.having(*TIME_ROLES):
        owner = column.spec.of
        step = Step(owner or column.name, table, column, unit=column.name if owner else None)
        first = next((one for one in steps if one.unit and one.name == owner), None)
        (first.others if first else steps).append(step)
    check_size(len(table.rows), len(steps))
    names = Labels((step.name for step in steps), key_of)
    for column in table.having("changeover"):
        owner = column.spec.of or (steps[0].name if len(steps) == 1 else "")
        if (position := names.find(owner)) is None:
            raise InputError(f"{column}: no operation {owner!r}{suggestion(owner, names.all)}")
        if other := steps[position].changeover:
            raise InputError(f"both {other} and {column} are changeovers of {owner!r}")
        steps[position].changeover = column
    return steps


def _only_row(table: Table, rows: Sequence[int]) -> int:
    """Rows may be repeated for each component, and otherwise not."""
    if len(rows) == 1:
        return rows[0]
    differing = [c for c in table.columns if len({_spelling(c.texts[k]) for k in rows} - {""}) > 1]
    is_alike = all(column.role in ("ignore", "component", "position") for column in differing)
    if is_alike and table.having("component"):
        return rows[0]
    step, name = table.one("step"), names_of(table)[rows[0]]
    column = step or table.having("order")[0]
    fault = f"{name!r} has {step.texts[rows[0]]!r} twice" if step else f"duplicate name {name!r}"
    readings = {"step": "one operation", "order-line": "an order", "component": "a component"}
    advice = [
        f"if each row is {meaning}, give {other.flag(role)}"
        for other in [c for c in differing if c.role == "ignore"][:1]
        for role, meaning in readings.items()
        if (role != "component" or is_alike) and (role != "order-line" or not table.having(role))
    ]
    raise InputError(
        f"{column.place(rows[1])}: {fault}, also in {column.rows[rows[0]]}; "
        + ("; ".join(advice) or "give each its own name")
    )


def _spelling(text: str) -> str:
    """The same for cells that were meant to be."""
    return folded(text).rstrip(".") or text


def _agreed(column: Column, groups: dict[str, list[int]]) -> list[int]:
    """For each order, a row that has its value in the column."""
    chosen = []
    for name, rows in groups.items():
        filled = [k for k in rows if not is_nothing(column.cells[k])]
        other = next((k for k in filled if column.cells[k] != column.cells[filled[0]]), None)
        if other is not None and column.role in OF_THE_ORDER and column.role != "order":
            raise InputError(
                f"{column.place(other)}: the rows of order {name!r} differ here; make them agree, "
                f"or give {column.flag('ignore')}"
            )
        chosen.append((filled or rows)[0])
    return chosen


def _steps_in_rows(table: Table, step: Column, groups: dict[str, list[int]]) -> list[Step]:
    time, *others = table.having(*TIME_ROLES)
    if others:
        raise InputError(
            f"each row is one operation, but both {time} and {others[0]} hold its time; "
            f"give {others[0].flag('ignore')}"
        )
    numbers = [step_number(text) for text in (table.one("position") or step).texts]
    routes = {name: _route(table, step, rows, numbers) for name, rows in groups.items()}
    line = _line(routes, numbers)
    check_size(len(groups), len(line))
    used = [c for c in table.columns if c.role not in (*OF_THE_ORDER, "ignore")]
    table = replace(table, columns=[_for_each_row(column, groups) for column in used])
    steps = {}
    for key in line:
        steps[key] = _step(table, [route.get(key, []) for route in routes.values()])
    for route in routes.values():
        for a, b in itertools.permutations(route, 2):
            if _is_tie(route[a], route[b], numbers):
                steps[a].beside.add(steps[b].name)
    choices = (own for route in routes.values() for own in route.values() if len(own) > 1)
    if own := next((own for own in choices if numbers[own[0]] is None), None):
        log.warning(
            f"{step.address(own[0])} and {step.address(own[1])} are read as a choice of machines "
            f"for {step.texts[own[0]]!r}; if the order needs both, give them different names"
        )
    log.info(f"a row for each {step} of an order, with its time in {time}")
    return list(steps.values())


def _for_each_row(column: Column, groups: dict[str, list[int]]) -> Column:
    """A quantity may stand in one of an order's rows alone."""
    if column.role != "quantity":
        return column
    first = {
        k: at
        for at, rows in zip(_agreed(column, groups), groups.values(), strict=True)
        for k in rows
    }
    return column.taken(k if text else first[k] for k, text in enumerate(column.texts))


def step_number(text: str) -> int | None:
    """As in `20`, `S2` or `Stage 2`."""
    found = re.fullmatch(r"(?i)(?:[os]|op|operation|step|stage)?[ _-]?(\d{1,9})", text)
    return int(found[1]) if found else None


def _route(table: Table, step: Column, rows: list[int], numbers: list[int | None]) -> _Route:
    """In the order of the rows' numbers, or else of the sheet."""
    if all(numbers[k] is not None for k in rows):
        rows = sorted(rows, key=lambda k: numbers[k] or 0)
    machine = table.one("machine")
    visits: dict[str, dict[str, list[int]]] = {}
    for position in rows:
        if not (name := step.rows[position].label(step.index)):
            raise InputError(f"{step.place(position)}: it is empty; name the operation")
        earlier = [k for same in visits.get(_spelling(name), {}).values() for k in same]
        if earlier and numbers[earlier[0]] != numbers[position]:
            _only_row(table, [earlier[0], position])  # a second visit is no choice of machines
        choices = visits.setdefault(_spelling(name), {})
        choices.setdefault(folded(machine.texts[position]) if machine else "", []).append(position)
    return {key: [_only_row(table, same) for same in own.values()] for key, own in visits.items()}


def _is_tie(these: list[int], those: list[int], numbers: list[int | None]) -> bool:
    return numbers[these[0]] is not None and numbers[these[0]] == numbers[those[0]]


def _line(routes: dict[str, _Route], numbers: list[int | None]) -> list[str]:
    """The one order of operations that all routes keep to."""
    before: dict[str, list[str]] = {key: [] for route in routes.values() for key in route}
    witness = {}
    for name, route in routes.items():
        for first, second in itertools.combinations(route, 2):
            is_tie = _is_tie(route[first], route[second], numbers)
            if not is_tie and (first, second) not in witness:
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


def _step(table: Table, rows: list[list[int]]) -> Step:
    """From each order's rows for one operation. Several machines there are its units."""
    every, machine = [k for own in rows for k in own], table.one("machine")
    name = table.having("step")[0].texts[every[0]]
    labels = machine.labels() if machine else [""] * len(table.rows)
    units = {folded(labels[k]): labels[k] for k in reversed(every) if labels[k]}

    def part(unit: str | None) -> Step:
        fitting = [
            [k for k in own if not unit or folded(labels[k]) in (folded(unit), "")] for own in rows
        ]
        own = table.taken([found[0] if found else None for found in fitting])
        return Step(name, own, own.having(*TIME_ROLES)[0], own.one("changeover"), unit=unit)

    if len(units) < 2:
        return replace(part(None), machine=next(iter(units.values()), None))
    first, *others = (part(units[key]) for key in sorted(units))
    return replace(first, others=others)
