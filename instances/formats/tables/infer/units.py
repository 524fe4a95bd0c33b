"""Guess what the sheets say of a machine's units: their names, their times and their limits."""

from collections.abc import Sequence

from shopbench.instances.errors import listing
from shopbench.instances.formats.numbers import is_numeric
from shopbench.instances.formats.sheet import text_of
from shopbench.instances.notation.headings import bare_name
from shopbench.instances.notation.labels import Labels, folded, key_of, unpadded, words_of
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import LIMIT_ROLES

from ..read.changeover_list import says_every
from ..read.eligibility import listed_values
from ..read.units import unit_names
from ..table import Column, Table
from .doubts import Doubts, flags
from .evidence import may_hold_times


def guess_unit_lists(operations: Table, machines: Sequence[Table]) -> None:
    """`Press 1, Press 2` are two units, unless a sheet of machines has that very name."""
    names = {folded(t) for table in machines for c in table.having("machine") for t in c.texts}
    for column in operations.having("machine"):
        if any(len(unit_names(text)) > 1 and folded(text) not in names for text in column.texts):
            column.spec.role = "unit-list"


def named_units(tables: Sequence[Table]) -> dict[str, list[str]]:
    """By the name of an operation or a machine, the units that these sheets give it."""
    found: dict[str, list[str]] = {}
    for table in tables:
        roles = {column.role: column for column in table.columns}
        for owner, units in (
            ("operation", "unit-list"),
            ("machine", "unit-name"),
            ("operation", "machine"),
        ):
            is_own = table.spec.role == "machines" or units == "unit-list"
            if is_own and owner in roles and units in roles:
                for name, text in zip(roles[owner].texts, roles[units].texts, strict=True):
                    listed = unit_names(text) if units == "unit-list" else [text] * bool(text)
                    found.setdefault(name, []).extend(listed)
                break
    return {name: own for name, own in found.items() if own}


def guess_unit_times(orders: Table, units: dict[str, list[str]]) -> None:
    """In place of `Print`, columns such as `Press 1` or `Print on Press 1` may have its times."""
    free = orders.having("")
    columns = Labels((column.name for column in free), key_of, bare_name)
    for operation, names in units.items():
        has_own = columns.find(operation) is not None and key_of(operation) not in map(
            key_of, names
        )
        for name in () if has_own else names:
            spellings = (f"{operation} on {name}", f"{name} {operation}", name)
            position = next((k for k in map(columns.find, spellings) if k is not None), None)
            if position is not None and not (column := free[position]).role:
                column.spec.role, column.spec.of, column.spec.name = "operation", operation, name


def guess_speeds(orders: Table, machines: Table, are_listed: bool, doubts: Doubts) -> None:
    """A column such as `Speed (m/h)` gives the times of operations that the orders do not."""
    own = Labels((column.name for column in orders.columns), key_of, bare_name)
    names = [*dict.fromkeys(t for column in machines.having("operation") for t in column.texts)]
    if machines.having("rate", "per-piece") or any(own.find(name) is not None for name in names):
        return
    for column in machines.having("", "efficiency") if names else ():
        if pace := column.heading.pace:
            column.spec.role = "rate" if pace.is_rate else "per-piece"
            column.spec.per = None if pace.count == 1 else pace.count
            if not are_listed and any(map(may_hold_times, orders.having(""))):
                doubts.stop(
                    column,
                    f"where does {listing(map(repr, names))} come among the orders' operations? "
                    "List them all in turn on a sheet 'operations'",
                )
            return


def guess_choices(orders: Table, units: dict[str, list[str]]) -> None:
    """A column of the orders whose cells name units says which of them may take each order."""
    names = Labels({name for own in units.values() for name in own}, key_of)
    for column in orders.having("") if units else ():
        parts = {
            p for cell in column.filled for p in unit_names(text_of(cell)) if not says_every(p)
        }
        found = [part for part in parts if not is_numeric(part) and names.find(part) is not None]
        if found and 2 * len(found) >= len(parts):
            column.spec.role = "unit-list"


def guess_limits(machines: Table, orders: Table, doubts: Doubts) -> None:
    """Each limit of a unit is about the column of the orders that its values or its heading fit."""
    for column in machines.having("", *LIMIT_ROLES):
        if column.spec.of or not column.filled:
            continue
        is_size = column.role in ("at-least", "at-most")
        about = _same_size(column, orders) if is_size else _same_values(column, orders)
        if about and (column.role or _is_named_alike(column, about)):
            column.spec.role, column.spec.of = column.role or "allowed", about.label
        elif is_size:
            column.spec.role = ""
        elif column.role:
            advice = flags(column, f"{column.role}:{orders.columns[0].label}", "ignore")
            doubts.stop(column, f"no column of the orders has the values in {column}; {advice}")


def _same_values(limit: Column, orders: Table) -> Column | None:
    named = {unpadded(part) for text in limit.texts for part in (text, *listed_values(text))} - {""}
    merits = {
        column: (_is_named_alike(limit, column), shared)
        for column in orders.columns
        if (shared := len(named.intersection(map(unpadded, column.texts))))
    }
    alike = (column for column in orders.columns if limit.role and _is_named_alike(limit, column))
    return max(merits, key=merits.__getitem__, default=None) or next(alike, None)


def _same_size(limit: Column, orders: Table) -> Column | None:
    """`Max width (mm)` is about `Width (mm)`, and not about `Width (cm)`."""
    words = set(limit.heading.words) - known(
        "columns.machines.at-least", "columns.machines.at-most"
    )
    for column in orders.columns:
        remarks = {key_of(one.heading.remark) or one.heading.unit for one in (limit, column)}
        is_alike = column.heading.words and set(column.heading.words) <= words
        if is_alike and len(remarks - {None}) < 2 and any(map(is_numeric, column.filled)):
            return column
    return None


def _is_named_alike(limit: Column, column: Column) -> bool:
    stems = [{word.rstrip("s") for word in words_of(one.heading.name)} for one in (limit, column)]
    return bool(stems[0] & stems[1])
