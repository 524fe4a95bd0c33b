"""An instance as a file states it: by name, in the user's units, not yet checked.

These are the keys of the `shopbench/1` format. Every reader and generator makes a Draft, and
every writer starts from one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final, Literal

from numpy.typing import NDArray

from ..errors import InputError
from .instance import ChangeoverTable, Instance, Order
from .plant import Hours
from .scale import Number, unscale

UNLIMITED: Final = "unlimited"


@dataclass
class OperationDraft:
    name: str
    after: Sequence[str] = ()
    machine: str | None = None
    changeover: str | None = None


@dataclass
class OrderDraft:
    name: str
    times: Sequence[Number | None]
    due: Number | None = None
    weight: Number = 1
    release: Number = 0
    family: str | None = None


@dataclass
class TableDraft:
    matrix: Sequence[Sequence[Number]] | NDArray[Any]
    initial: Sequence[Number] | NDArray[Any] | None = None
    families: Sequence[str] | None = None


@dataclass
class MachineDraft:
    units: int | Literal["unlimited"] = 1
    ready: Number = 0
    shifts: Sequence[str] | None = None  # None: the plant's
    closed: Sequence[Sequence[Number]] = ()


@dataclass
class Draft:
    name: str
    operations: list[OperationDraft]
    orders: list[OrderDraft]
    changeovers: dict[str, TableDraft] = field(default_factory=dict)
    objective: str = "weighted_tardiness"
    time_unit: str | None = None
    start: datetime | None = None
    shifts: Sequence[str] | None = None  # None: always
    closed: Sequence[Sequence[Number]] = ()
    fixed: Sequence[str] = ()
    machines: dict[str, MachineDraft] = field(default_factory=dict)
    sequencing: str = "common"


def check_names(kind: str, names: Iterable[str]) -> None:
    seen: set[str] = set()
    for position, name in enumerate(names, 1):
        if not name:
            raise InputError(f"{kind} number {position} has an empty name")
        if name in seen:
            raise InputError(f"{kind} number {position}: duplicate name {name!r}")
        seen.add(name)


def line_of(names: Sequence[str]) -> list[OperationDraft]:
    """Operations in series, without changeovers."""
    return [OperationDraft(name, [names[k - 1]] if k else []) for k, name in enumerate(names)]


def numbered_line(name: str, times: Sequence[Sequence[Number]]) -> Draft:
    """A line for makespan from times[order][machine], with orders and operations from 1."""
    operations = line_of([f"O{number}" for number in range(1, len(times[0]) + 1)])
    orders = [OrderDraft(str(number), row) for number, row in enumerate(times, 1)]
    return Draft(name, operations, orders, objective="makespan")


def draft_of(instance: Instance) -> Draft:
    """The inverse of `build`."""
    names = [op.name for op in instance.operations]
    return Draft(
        instance.name,
        [
            OperationDraft(op.name, [names[k] for k in op.after], op.machine, op.changeover)
            for op in instance.operations
        ],
        [_order_draft(instance, order) for order in instance.orders],
        {name: _table_draft(instance, table) for name, table in instance.changeovers.items()},
        instance.objective,
        instance.time_unit,
        instance.start,
        *_hours_draft(instance, instance.plant.hours if instance.plant else Hours()),
        instance.names_of(instance.fixed) or (),
        _machine_drafts(instance),
        instance.sequencing,
    )


def _machine_drafts(instance: Instance) -> dict[str, MachineDraft]:
    """Those that differ from the default."""
    own_hours = instance.plant.own_hours if instance.plant else {}
    drafts = {
        name: MachineDraft(
            resource.units or UNLIMITED,
            instance.to_time(resource.ready),
            *_hours_draft(instance, own_hours.get(name, Hours())),
        )
        for name, resource in zip(instance.machines, instance.resources, strict=True)
    }
    return {name: draft for name, draft in drafts.items() if draft != MachineDraft()}


def _hours_draft(
    instance: Instance, hours: Hours
) -> tuple[list[str] | None, Sequence[Sequence[Number]]]:
    closed = [[instance.to_time(edge) for edge in stretch] for stretch in hours.closed]
    return None if hours.shifts is None else [*map(str, hours.shifts)], closed or ()


def _order_draft(instance: Instance, order: Order) -> OrderDraft:
    return OrderDraft(
        order.name,
        [None if time is None else instance.to_time(time) for time in order.times],
        None if order.due is None else instance.to_time(order.due),
        unscale(order.weight, instance.weight_scale),
        instance.to_time(order.release),
        order.family,
    )


def _table_draft(instance: Instance, table: ChangeoverTable) -> TableDraft:
    rows = [*table.matrix.tolist(), table.initial.tolist()]
    if instance.time_scale > 1:
        rows = [[instance.to_time(ticks) for ticks in row] for row in rows]
    return TableDraft(rows[:-1], rows[-1] if table.initial.any() else None, table.families)
