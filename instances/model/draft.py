"""An instance as a file states it: by name, in the user's units, not yet checked.

These are the keys of the `shopbench/1` format. Every reader and generator makes a Draft, and
every writer starts from one.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Final, Literal

from numpy.typing import NDArray

from ..errors import InputError, suggestion
from .instance import ChangeoverTable, Instance, Operation, Order
from .plant import Hours, Resource
from .scale import Number, unscale

UNLIMITED: Final = "unlimited"

#: None is a skip. A dict has the time by unit's name, and other units cannot take the order.
Time = Number | dict[str, Number] | None
Stretches = Sequence[Sequence[Number]]  # each [from, to]

#: The field's variants, as what they set on every operation.
VARIANTS: dict[str, dict[str, Any]] = {"no-wait": {"max_wait": 0}, "blocking": {"blocking": True}}


@dataclass
class OperationDraft:
    name: str
    after: Sequence[str] = ()
    machine: str | None = None
    changeover: str | None = None
    max_wait: Number | None = None
    blocking: bool = False
    pausable: bool = True


@dataclass
class OrderDraft:
    name: str
    times: Sequence[Time]
    due: Number | None = None
    weight: Number = 1
    release: Number = 0
    family: str | None = None
    attributes: Mapping[str, str] | None = None


@dataclass
class TableDraft:
    matrix: Sequence[Sequence[Number]] | NDArray[Any]
    initial: Sequence[Number] | NDArray[Any] | None = None
    families: Sequence[str] | None = None
    by: str | None = None  # the attribute that `families` are values of. None: the orders' family


@dataclass
class UnitDraft:
    """What it leaves at None is its machine's. Its closures and overtime add to its machine's."""

    name: str
    ready: Number | None = None
    shifts: Sequence[str] | None = None
    closed: Stretches = ()
    overtime: Stretches = ()
    set_up_for: str | None = None
    running: str | None = None  # the order that is on it now


@dataclass
class MachineDraft:
    units: int | Literal["unlimited"] | Sequence[UnitDraft] = 1
    ready: Number = 0
    shifts: Sequence[str] | None = None  # None: the plant's
    closed: Stretches = ()
    overtime: Stretches = ()
    set_up_for: str | None = None
    running: str | Sequence[str] | None = None  # with several units, an order for each busy one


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
    closed: Stretches = ()
    fixed: Sequence[str] = ()
    machines: dict[str, MachineDraft] = field(default_factory=dict)
    sequencing: str = "common"
    overtime: Stretches = ()
    #: By the order's name, what a table says besides the problem. No format writes these.
    #: A status is "open" or "running", or one that leaves the order out, such as "done".
    statuses: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # cells by heading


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


def variant_named(name: str) -> str:
    spelt = name.strip().lower().replace("_", "-").replace("nowait", "no-wait")
    if spelt not in VARIANTS:
        raise InputError(f"unknown variant {name!r}{suggestion(name, VARIANTS)}")
    return spelt


def as_variant(draft: Draft, name: str) -> Draft:
    keys = VARIANTS[variant_named(name)]
    return replace(draft, operations=[replace(op, **keys) for op in draft.operations])


def draft_of(instance: Instance) -> Draft:
    """The inverse of `build`."""
    fixed = instance.stated_fixed if instance.running else instance.fixed
    return Draft(
        instance.name,
        [_operation_draft(instance, operation) for operation in instance.operations],
        [_order_draft(instance, order) for order in instance.orders],
        {name: _table_draft(instance, table) for name, table in instance.changeovers.items()},
        instance.objective,
        instance.time_unit,
        instance.start,
        fixed=instance.names_of(fixed) or (),
        machines=_machine_drafts(instance),
        sequencing=instance.sequencing,
        statuses=instance.statuses,
        details=instance.details,
        **_hours_keys(instance, instance.plant.hours if instance.plant else Hours()),
    )


def _operation_draft(instance: Instance, operation: Operation) -> OperationDraft:
    return OperationDraft(
        operation.name,
        [instance.operations[k].name for k in operation.after],
        operation.machine,
        operation.changeover,
        None if operation.max_wait is None else instance.to_time(operation.max_wait),
        operation.blocking,
        operation.pausable,
    )


def _machine_drafts(instance: Instance) -> dict[str, MachineDraft]:
    """Those that differ from the default."""
    pairs = zip(instance.machines, instance.resources, strict=True)
    drafts = {name: _machine_draft(instance, name, resource) for name, resource in pairs}
    return {name: draft for name, draft in drafts.items() if draft != MachineDraft()}


def _machine_draft(instance: Instance, name: str, resource: Resource) -> MachineDraft:
    def hours_of(unit: str | None) -> dict[str, Any]:
        stated = instance.plant.own_hours if instance.plant else {}
        return _hours_keys(instance, stated.get((name, unit), Hours()))

    running = {
        unit: instance.orders[order].name
        for (order, operation), unit in sorted(instance.running.items(), key=lambda item: item[1])
        if instance.machines[instance.machine_of[operation]] == name
    }
    units = [
        UnitDraft(
            label,
            None if unit.ready == resource.ready else instance.to_time(unit.ready),
            set_up_for=None if unit.set_up_for == resource.set_up_for else unit.set_up_for,
            running=running.get(number),
            **hours_of(label),
        )
        for number, (label, unit) in enumerate(zip(resource.labels, resource.named, strict=False))
    ]
    unnamed = [] if units else list(running.values())
    return MachineDraft(
        units or resource.units or UNLIMITED,
        instance.to_time(resource.ready),
        set_up_for=resource.set_up_for,
        running=unnamed[0] if len(unnamed) == 1 else unnamed or None,
        **hours_of(None),
    )


def _hours_keys(instance: Instance, hours: Hours) -> dict[str, Any]:
    def in_time(stretches: Sequence[tuple[int, int]]) -> Stretches:
        return [[instance.to_time(edge) for edge in stretch] for stretch in stretches] or ()

    return {
        "shifts": None if hours.shifts is None else [*map(str, hours.shifts)],
        "closed": in_time(hours.closed),
        "overtime": in_time(hours.overtime),
    }


def _order_draft(instance: Instance, order: Order) -> OrderDraft:
    times: list[Time] = [None if time is None else instance.to_time(time) for time in order.times]
    for operation, by_unit in order.unit_times.items():
        labels = instance.resources[instance.machine_of[operation]].labels
        pairs = zip(labels, by_unit, strict=True)
        times[operation] = {unit: instance.to_time(t) for unit, t in pairs if t is not None}
    return OrderDraft(
        order.name,
        times,
        None if order.due is None else instance.to_time(order.due),
        unscale(order.weight, instance.weight_scale),
        instance.to_time(order.release),
        order.family,
        dict(order.attributes) or None,
    )


def _table_draft(instance: Instance, table: ChangeoverTable) -> TableDraft:
    rows = [*table.matrix.tolist(), table.initial.tolist()]
    if instance.time_scale > 1:
        rows = [[instance.to_time(ticks) for ticks in row] for row in rows]
    return TableDraft(
        rows[:-1], rows[-1] if table.initial.any() else None, table.families, table.by
    )
