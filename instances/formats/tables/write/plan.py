"""An instance as the sheets of a plan."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from shopbench.instances.formats.base import REFERENCES
from shopbench.instances.formats.native import FORMAT
from shopbench.instances.formats.sheet import Tables, Value
from shopbench.instances.model.draft import Draft, TableDraft, draft_of
from shopbench.instances.model.instance import Instance
from shopbench.instances.model.scale import Number
from shopbench.instances.notation.labels import SEPARATORS, key_of
from shopbench.instances.notation.time_units import unit_named

from ..infer.titles import role_by_title
from ..read.changeovers import NAME_ROW, corner_for
from ..read.plan import USUAL_OBJECTIVE
from .plant import Moments, plant_tables, units_of, without_empty

_ROLES = ("order", "due", "weight", "release", "family")
_SHEET_NAME = re.compile(r"\w(?:[\w -]{0,29}\w)?")  # valid for a sheet and for a file
_RESERVED = {"history", REFERENCES.stem}  # Excel keeps the first for itself


def plan_tables(instance: Instance) -> Tables:
    draft = draft_of(instance)
    moments = Moments(draft)
    tables = {"orders": _orders(draft, moments), "operations": _operations(draft)}
    tables |= plant_tables(draft, moments)
    for number, (name, table) in enumerate(draft.changeovers.items(), 1):
        rows = _matrix(table, [order.name for order in draft.orders])
        taken = _RESERVED | {key_of(title) for title in tables}
        is_free = key_of(name) not in taken and role_by_title(name) in (None, "changeovers")
        if is_free and _SHEET_NAME.fullmatch(name):
            tables[name] = rows
        else:
            tables[f"changeovers ({number})"] = [[NAME_ROW, name], *rows]
    tables["settings"] = [
        ["setting", "value"],
        ["format", FORMAT],
        ["name", draft.name],
        ["objective", draft.objective],
        ["time unit", draft.time_unit],
    ]
    if draft.sequencing != "common":
        tables["settings"].append(["sequencing", draft.sequencing])
    if draft.start:
        tables["settings"].append(
            ["start", str(draft.start) if draft.start.tzinfo else draft.start]
        )
    if moments.has_calendar:
        tables["settings"].append(["due at", "24:00"])
    tables["settings"] += [["fixed", name] for name in draft.fixed]
    return tables


def single_table(instance: Instance) -> Tables:
    """The orders alone, which is all there is to a line without changeovers."""
    draft = draft_of(instance)
    header, *rows = _orders(draft, Moments(replace(draft, start=None)))
    if unit := unit_named(draft.time_unit or ""):
        roles = [f"{role} ({unit})" if role in ("due", "release") else role for role in _ROLES]
        header = [*roles, *(f"{operation.name} ({unit})" for operation in draft.operations)]
    has_dues = any(order.due is not None for order in draft.orders)
    above: list[list[Value]] = [["start", str(draft.start)]] if draft.start else []
    if draft.objective != USUAL_OBJECTIVE[has_dues]:
        above.append(["objective", draft.objective])
    if draft.sequencing != "common":
        above.append(["sequencing", draft.sequencing])
    return {"orders": [*above, header, *rows]}


def _orders(draft: Draft, moments: Moments) -> list[list[Value]]:
    attributes = list(
        dict.fromkeys(key for order in draft.orders for key in order.attributes or ())
    )
    columns = {
        heading: times for k in range(len(draft.operations)) for heading, times in _times(draft, k)
    }
    rows: list[list[Value]] = [[*_ROLES, *attributes, *columns]]
    dues = moments.column([order.due for order in draft.orders], ends_of_days=True)
    releases = moments.column([order.release or None for order in draft.orders])
    for k, (order, due, release) in enumerate(zip(draft.orders, dues, releases, strict=True)):
        release = 0 if release is None and not moments.has_calendar else release
        values = map((order.attributes or {}).get, attributes)
        times = ("-" if own[k] is None else own[k] for own in columns.values())
        rows.append([order.name, due, order.weight, release, order.family, *values, *times])
    return rows


def _times(draft: Draft, position: int) -> Iterator[tuple[str, list[Number | None]]]:
    """An operation's column, or one for each unit if they differ."""
    operation, times = draft.operations[position], [order.times[position] for order in draft.orders]
    if not any(isinstance(time, dict) for time in times):
        yield operation.name, cast(list[Number | None], times)
        return
    for name in (unit.name for unit in units_of(draft, operation.machine or operation.name)):
        yield (
            f"{operation.name} on {name}",
            [t.get(name) if isinstance(t, dict) else t for t in times],
        )


def _operations(draft: Draft) -> list[list[Value]]:
    names = "".join(operation.name for operation in draft.operations)
    separator = next((mark for mark in SEPARATORS if mark not in names), ",")
    rows: list[list[Value]] = [
        ["operation", "after", "machine", "changeover", "max wait", "can pause", "blocking"]
    ]
    for op in draft.operations:
        rules = op.max_wait, None if op.pausable else "no", "yes" if op.blocking else None
        rows.append([op.name, f"{separator} ".join(op.after), op.machine, op.changeover, *rules])
    return without_empty(rows, "max wait", "can pause", "blocking")


def _matrix(table: TableDraft, orders: Sequence[str]) -> list[list[Value]]:
    labels = orders if table.families is None else table.families
    kind = "order" if table.families is None else table.by or "family"
    rows: list[list[Value]] = [[corner_for(kind), *labels]]
    rows += [[label, *row] for label, row in zip(labels, table.matrix, strict=True)]
    if table.initial is not None:
        is_taken = any(label.lower() == "initial" for label in labels)
        rows.append(["(initial)" if is_taken else "initial", *table.initial])
    return rows
