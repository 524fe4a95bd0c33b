"""Check a draft and scale it to an instance. All formats and generators pass through here."""

import graphlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, located, suggestion
from .draft import Draft, OperationDraft, OrderDraft, TableDraft, check_names
from .instance import ChangeoverTable, Instance, Operation, Order, sequencing_named
from .objectives import objective_named
from .plant import Plant
from .plant_builder import PlantBuilder
from .scale import LARGEST, Column, scale

MAX_ORDERS = 2000
MAX_OPERATIONS = 100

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
    operations = _operations(draft)
    plant = PlantBuilder(draft)
    machines = [op.machine or op.name for op in operations]

    stated = list(plant.times())
    columns = [Column([time for _, time in stated], lambda i: stated[i][0]), *_order_columns(draft)]
    indices = {}
    for name, table in draft.changeovers.items():
        with located(f"changeovers {name!r}"):
            _check_shape(table, len(draft.orders))
            indices[name] = _table_index(table, draft.orders)
        columns += _table_columns(name, table, draft.orders)
    scaled, time_scale = _scaled(columns, math.lcm(least_scale, plant.least_scale(machines)))
    plant_times, times, dues, releases, *changeovers = scaled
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
        operations,
        tuple(orders),
        tables,
        time_scale,
        weight_scale,
        start=draft.start and draft.start.replace(microsecond=0),
        sequencing=sequencing_named(draft.sequencing),
    ).with_fixed(draft.fixed)
    built = plant.plant(instance.machines, plant_times.tolist(), time_scale)
    if built != Plant(instance.resources):
        instance = replace(instance, plant=built)
    if instance.magnitude.cost >= LARGEST:
        raise InputError(_TOO_LARGE)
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


def _operations(draft: Draft) -> tuple[Operation, ...]:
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
    return tuple(
        Operation(
            op.name,
            tuple(positions[name] for name in dict.fromkeys(op.after)),
            op.machine or None,
            op.changeover,
        )
        for op in draft.operations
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
        [time or 0 for order in orders for time in order.times],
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
    return Order(draft.name, tuple(visits), given_due, weight, release, draft.family)


def _check_shape(table: TableDraft, orders: int) -> None:
    size, what = (orders, "orders") if table.families is None else (len(table.families), "families")
    if len(table.matrix) != size:
        raise InputError(f"the matrix has {len(table.matrix)} rows for {size} {what}")
    for number, row in enumerate(table.matrix, 1):
        if len(row) != size:
            raise InputError(f"matrix row {number} has {len(row)} values for {size} {what}")
    if table.initial is not None and len(table.initial) != size:
        raise InputError(f"initial has {len(table.initial)} values for {size} {what}")


def _table_index(table: TableDraft, orders: Sequence[OrderDraft]) -> tuple[int, ...]:
    """Each order's row in the table."""
    if table.families is None:
        return tuple(range(len(orders)))
    check_names("family", table.families)
    rows = {family: row for row, family in enumerate(table.families)}
    for order in orders:
        if order.family is None:
            raise InputError(f"the table is by family, but order {order.name!r} has none")
        if order.family not in rows:
            hint = suggestion(order.family, rows)
            raise InputError(f"no family {order.family!r}, of order {order.name!r}{hint}")
    return tuple(rows[str(order.family)] for order in orders)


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
    return ChangeoverTable(flat.reshape(len(initial), -1), initial, families, index)
