"""Decide what each column of the orders is: a role, an operation, or nothing that counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from shopbench.instances.errors import InputError, listing, suggestion
from shopbench.instances.formats.sheet import Row
from shopbench.instances.notation.labels import Labels, key_of

from ..headings import bare_name, heading_of
from ..numbers import is_numeric
from . import own_changeovers
from .block import Block, Column
from .claims import claim_of, names_process, says_changeover, says_time
from .clocks import date_of
from .evidence import check_unheaded, may_hold_times, operations_among
from .quantities import check_not_per_piece, quantity_for, with_pace_of_titles
from .roles import find_roles


@dataclass
class Columns:
    roles: dict[str, Column]
    operations: list[Column]
    #: By operation, the column of its quantity, and that of the orders' own changeovers.
    quantities: dict[Column, Column]
    changeovers: dict[Column, Column]
    ignored: list[Column]


def assign(block: Block, rows: Sequence[Row], listed: Sequence[str], as_written: bool) -> Columns:
    """With operations `listed`, no other column is one. `as_written`: shopbench named them."""
    named = _listed_operations(block.columns, listed, as_written)
    free = _without(block.columns, named)
    roles = find_roles(block, free, rows)
    free = _without(free, list(roles.values()))
    candidates = [
        c for c in free if may_hold_times(c, rows) and not date_of(c, block.columns, rows)
    ]
    own = own_changeovers.changeovers_among(candidates, named or candidates)
    if named and (extra := [c for c in _without(candidates, own) if c.stated]):
        raise InputError(f"{extra[0]} is not among the operations {listing(listed, 8)}")
    operations = with_pace_of_titles(block, named or _without_rates(_without(candidates, own)))
    counts = [*_without(free, own), *(c for c in roles.values() if c.stated == "quantity")]
    quantities = {
        column: quantity_for(column, pace, _without(counts, [column]), rows)
        for column in operations
        if (pace := column.heading.pace)
    }
    if not named:
        operations = operations_among(_without(operations, [*quantities.values()]), roles, rows)
    if not operations:
        ignored = f" (ignored: {listing(free, 8)})" if free else ""
        raise InputError(f"no column holds processing times{ignored}")
    changeovers = own_changeovers.by_operation(own, operations, may_ignore=bool(named))
    free = _without(free, [*operations, *quantities.values(), *changeovers.values()])
    if not as_written:
        check_not_per_piece(block, operations, _without(counts, operations), rows)
    for column in () if named else free:
        if not column.heading.text and not column.stated:
            check_unheaded(column, rows)
    if "order" not in roles:
        _check_may_be_numbered(block, rows)
    ignored_columns = [column for column in free if column.heading.text or column.filled(rows)]
    return Columns(roles, operations, quantities, changeovers, ignored_columns)


def _without(columns: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    taken = {column.index for column in others}
    return [column for column in columns if column.index not in taken]


def _without_rates(columns: Sequence[Column]) -> list[Column]:
    """Where an operation has both a pace and the whole order's time, the time counts."""
    timed = {bare_name(column.heading.name) for column in columns if not column.heading.pace}
    return [
        column
        for column in columns
        if column.stated or not column.heading.pace or bare_name(column.heading.name) not in timed
    ]


def _listed_operations(
    columns: Sequence[Column], listed: Sequence[str], as_written: bool
) -> list[Column]:
    # Of equal headings the last is the operation's, so one may be called `release`.
    usable = [column for column in columns if column.stated in (None, "operation", "wait")]
    by_text = {column.heading.text: column for column in usable}
    choices = list(by_text.values())
    names = Labels((column.heading.name for column in choices), key_of, _without_fillers)
    found: list[Column] = []
    for name in listed:
        position = names.find(name)
        column = by_text.get(name) or (None if position is None else choices[position])
        if column is None or column.index in (other.index for other in found):
            raise InputError(f"no column for operation {name!r}{suggestion(name, names.all)}")
        twins = [other for other in usable if other.heading.text == column.heading.text]
        if len(twins) > 1 + bool(claim_of(column.heading)):
            raise InputError(f"{len(twins)} columns are headed {column}")
        if as_written and column.heading.text == name and column.heading.pace:
            column = replace(column, heading=replace(column.heading, pace=None, unit=None))
        found.append(column)
    return found


def _without_fillers(name: str) -> str:
    """`Cut time` is the column of `Cut`, but `Cut setup` is not."""
    return "" if says_changeover(heading_of(name)) else bare_name(name)


def _check_may_be_numbered(block: Block, rows: Sequence[Row]) -> None:
    """Orders without names go by their position, unless the first column could be their names."""
    first = next((column for column in block.columns if column.filled(rows)), block.columns[0])
    heading = first.heading
    is_known = first.stated or claim_of(heading) or says_time(heading) or names_process(heading)
    if not is_known and (len(heading.text) > 2 or not all(map(is_numeric, first.filled(rows)))):
        raise InputError(
            f"no column names the orders; head one 'order', or give {first.flag('order')}"
        )
