"""Check a draft and scale it to an instance. All formats and generators pass through here."""

import graphlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, located, suggestion
from .draft import Draft, OperationDraft, OrderDraft, TableDraft, check_names
from .instance import ChangeoverTable, Instance, Operation, Order, sequencing_named
from .objectives import objective_named
from .plant import Plant
from .plant_builder import PlantBuilder
from .running import with_running
from .scale import LARGEST, Column, Number, scale
from .timing import check_that_orders_fit

MAX_ORDERS = 2000
MAX_OPERATIONS = 100

_UnitTime = tuple[int, int, str, Number]  # an order, an operation, a unit's name and the time

_TOO_LARGE = (
    "the numbers are too large: the worst schedule would overflow 64-bit integers; "
    "use a coarser time unit, smaller weights or fewer decimals"
)


def build(draft: Draft, least_scale: int = 1) -> Instance:
    """Raise InputError, naming the place and the cause, unless the draft is a valid instance.

    Its `time_scale` is a multiple of `least_scale`.
    """
    objective = objective_named(draft.objective).name
    check_size(len(draft.orders), len(draft.operations))
    check_names("order", (order.name for order in draft.orders))
    _check_operations(draft)
    plant, machines = PlantBuilder(draft), [op.machine or op.name for op in draft.operations]
    by_unit = list(_times_by_unit(draft))
    columns = [
        _column(list(plant.times())),
        _column(
            [(f"operation {op.name!r}, max_wait", op.max_wait or 0) for op in draft.operations]
        ),
        _column([(_unit_place(draft, *one[:3]), one[3]) for one in by_unit]),
        *_order_columns(draft),
    ]
    indices = {}
    for name, table in draft.changeovers.items():
        with located(f"changeovers {name!r}"):
            _check_shape(table, len(draft.orders))
            indices[name] = _table_index(draft, name)
        columns += _table_columns(name, table, draft.orders)
    scaled, time_scale = _scaled(columns, math.lcm(least_scale, plant.least_scale(machines)))
    plant_times, waits, unit_times, times, dues, releases, *changeovers = scaled
    (weights,), weight_scale = scale([_order_column(draft.orders, "weight")])

    rows = times.reshape(len(draft.orders), -1).tolist()
    orders = map(_order, draft.orders, rows, dues.tolist(), weights.tolist(), releases.tolist())
    tables = {
        name: _scaled_table(draft.changeovers[name], indices[name], matrix, initial)
        for name, matrix, initial in zip(indices, changeovers[::2], changeovers[1::2], strict=True)
    }
    instance = Instance(
        draft.name,
        objective,
        draft.time_unit,
        _operations(draft, waits.tolist()),
        tuple(orders),
        tables,
        time_scale,
        weight_scale,
        start=draft.start and draft.start.replace(microsecond=0),
        sequencing=sequencing_named(draft.sequencing),
        statuses=draft.statuses,
        details=draft.details,
    )
    built = plant.plant(instance.machines, plant_times.tolist(), time_scale)
    if built != Plant(instance.resources):
        instance = replace(instance, plant=built)
    if by_unit:
        instance = _with_unit_times(instance, by_unit, unit_times.tolist())
    instance = with_running(instance, draft).with_fixed(draft.fixed)
    if instance.magnitude.cost >= LARGEST:
        raise InputError(_TOO_LARGE)
    check_that_orders_fit(instance)
    return instance


def check_size(orders: int, operations: int) -> None:
    """Readers call this as soon as they know the size, before they allocate for it."""
    for what, count, limit in (
        ("orders", orders, MAX_ORDERS),
        ("operations", operations, MAX_OPERATIONS),
    ):
        if count < 1:
            raise InputError(f"there are no {what}")
        if count > limit:
            raise InputError(f"{count:,} {what}, but the limit is {limit:,}")


def _scaled(columns: Sequence[Column], least: int) -> tuple[list[NDArray[np.int64]], int]:
    """Like `scale`, with a scale that is a multiple of `least`."""
    scaled, own = scale(columns)
    factor = math.lcm(own, least) // own
    if factor == 1:
        return scaled, own
    if any(int(abs(ticks).max(initial=0)) * factor >= LARGEST for ticks in scaled):
        raise InputError(_TOO_LARGE)
    return [ticks * factor for ticks in scaled], own * factor


def _check_operations(draft: Draft) -> None:
    check_names("operation", (op.name for op in draft.operations))
    _check_acyclic(draft.operations)
    positions = {op.name: position for position, op in enumerate(draft.operations)}
    for op in draft.operations:
        with located(f"operation {op.name!r}"):
            for name in op.after:
                if name not in positions:
                    raise InputError(f"after: no operation {name!r}{suggestion(name, positions)}")
                if positions[name] > positions[op.name]:
                    raise InputError(f"after: {name!r} must be listed before it")
            if op.changeover is not None and op.changeover not in draft.changeovers:
                hint = suggestion(op.changeover, draft.changeovers)
                raise InputError(f"no changeover table {op.changeover!r}{hint}")
            is_shared = (
                op.machine and sum(op.machine == other.machine for other in draft.operations) > 1
            )
            if is_shared and (op.blocking or op.max_wait is not None):
                key = "blocking" if op.blocking else "max_wait"
                raise InputError(f"{key}: its machine {op.machine!r} does several operations")


def _operations(draft: Draft, waits: Sequence[int]) -> tuple[Operation, ...]:
    positions = {op.name: position for position, op in enumerate(draft.operations)}
    return tuple(
        Operation(
            op.name,
            tuple(positions[name] for name in dict.fromkeys(op.after)),
            op.machine or None,
            op.changeover,
            None if op.max_wait is None else wait,
            op.blocking,
            op.pausable,
        )
        for op, wait in zip(draft.operations, waits, strict=True)
    )


def _check_acyclic(operations: Sequence[OperationDraft]) -> None:
    try:
        graphlib.TopologicalSorter({op.name: op.after for op in operations}).prepare()
    except graphlib.CycleError as error:
        cycle = " -> ".join(map(repr, error.args[1]))
        raise InputError(f"operations: precedence cycle {cycle}") from None


def _order_columns(draft: Draft) -> list[Column]:
    """Times, due dates and releases. What is not given stands as 0."""
    orders, width = draft.orders, len(draft.operations)
    for order in orders:
        if len(order.times) != width:
            raise InputError(
                f"order {order.name!r}: {len(order.times)} times for {width} operations"
            )
    times = Column(
        [0 if type(time) is dict else time or 0 for order in orders for time in order.times],
        lambda i: (
            f"order {orders[i // width].name!r}, time of {draft.operations[i % width].name!r}"
        ),
    )
    dues = _order_column(orders, "due")
    return [times, dues._replace(values=[*map(abs, dues.values)]), _order_column(orders, "release")]


def _order_column(orders: Sequence[OrderDraft], key: str) -> Column:
    values = [getattr(order, key) or 0 for order in orders]
    return Column(values, lambda i: f"order {orders[i].name!r}, {key}")


def _order(draft: OrderDraft, times: list[int], due: int, weight: int, release: int) -> Order:
    visits = (None if given is None else t for given, t in zip(draft.times, times, strict=True))
    given_due = None if draft.due is None else -due if draft.due < 0 else due
    attributes = dict(draft.attributes or {})
    return Order(
        draft.name, tuple(visits), given_due, weight, release, draft.family, {}, attributes
    )


def _column(stated: Sequence[tuple[str, Number]]) -> Column:
    """From each number with its place."""
    return Column([number for _, number in stated], lambda i: stated[i][0])


def _times_by_unit(draft: Draft) -> Iterator[_UnitTime]:
    for position, order in enumerate(draft.orders):
        for operation, times in enumerate(order.times[: len(draft.operations)]):
            if type(times) is not dict:
                continue
            if not times:
                name = draft.operations[operation].name
                raise InputError(f"order {order.name!r}: no unit can take it for {name!r}")
            yield from ((position, operation, unit, time) for unit, time in times.items())


def _unit_place(draft: Draft, order: int, operation: int, unit: str) -> str:
    name = draft.operations[operation].name
    return f"order {draft.orders[order].name!r}, time of {name!r} on {unit!r}"


def _with_unit_times(
    instance: Instance, stated: Sequence[_UnitTime], ticks: Sequence[int]
) -> Instance:
    by_task: dict[tuple[int, int], dict[str, int]] = {}
    for (position, operation, unit, _), time in zip(stated, ticks, strict=True):
        by_task.setdefault((position, operation), {})[unit] = time
    orders = list(instance.orders)
    for (position, operation), by_name in by_task.items():
        order, machine = orders[position], instance.machine_of[operation]
        labels = instance.resources[machine].labels
        for unit in sorted(by_name.keys() - set(labels)):
            raise InputError(
                f"order {order.name!r}, time of {instance.operations[operation].name!r}: machine "
                f"{instance.machines[machine]!r} has no unit {unit!r}{suggestion(unit, labels)}"
            )
        times, by_unit = list(order.times), tuple(map(by_name.get, labels))
        times[operation] = min(by_name.values())
        differing = {operation: by_unit} if len(set(by_unit)) > 1 else {}
        unit_times = {**order.unit_times, **differing}
        orders[position] = replace(order, times=tuple(times), unit_times=unit_times)
    return replace(instance, orders=tuple(orders))


def _check_shape(table: TableDraft, orders: int) -> None:
    size, what = (orders, "orders") if table.families is None else (len(table.families), "families")
    if len(table.matrix) != size:
        raise InputError(f"the matrix has {len(table.matrix)} rows for {size} {what}")
    for number, row in enumerate(table.matrix, 1):
        if len(row) != size:
            raise InputError(f"matrix row {number} has {len(row)} values for {size} {what}")
    if table.initial is not None and len(table.initial) != size:
        raise InputError(f"initial has {len(table.initial)} values for {size} {what}")


def _table_index(draft: Draft, name: str) -> tuple[int, ...]:
    """Each order's row in the table."""
    table = draft.changeovers[name]
    if table.families is None:
        if table.by:
            raise InputError(f"it goes by {table.by!r}, so it needs their values as `families`")
        return tuple(range(len(draft.orders)))
    check_names("family", table.families)
    rows, kind = {family: row for row, family in enumerate(table.families)}, table.by or "family"
    users = [k for k, op in enumerate(draft.operations) if op.changeover == name]

    def row_of(order: OrderDraft) -> int:
        attributes = {"family": order.family, **(order.attributes or {})}
        family = attributes.get(table.by) if table.by else order.family
        if family is None and users and all(order.times[k] is None for k in users):
            return 0  # no machine will ever look it up
        if family is None:
            raise InputError(f"the table is by {kind}, but order {order.name!r} has none")
        if family not in rows:
            hint = suggestion(family, rows)
            raise InputError(f"no {kind} {family!r}, of order {order.name!r}{hint}")
        return rows[family]

    return tuple(map(row_of, draft.orders))


def _table_columns(name: str, table: TableDraft, orders: Sequence[OrderDraft]) -> list[Column]:
    """The matrix, flat, and the initial changeovers."""
    labels = table.families or [order.name for order in orders]
    size = len(labels)
    flat = (
        table.matrix.ravel()
        if isinstance(table.matrix, np.ndarray)
        else list(itertools.chain.from_iterable(table.matrix))
    )
    place = f"changeovers {name!r}"
    return [
        Column(flat, lambda i: f"{place}, from {labels[i // size]!r} to {labels[i % size]!r}"),
        Column(
            [0] * size if table.initial is None else table.initial,
            lambda i: f"{place}, initial of {labels[i]!r}",
        ),
    ]


def _scaled_table(
    draft: TableDraft, index: tuple[int, ...], flat: NDArray[np.int64], initial: NDArray[np.int64]
) -> ChangeoverTable:
    flat.flags.writeable = initial.flags.writeable = False
    families = None if draft.families is None else tuple(draft.families)
    return ChangeoverTable(flat.reshape(len(initial), -1), initial, families, index, draft.by)
