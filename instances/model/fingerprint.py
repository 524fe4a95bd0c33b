"""The hash of what an instance means, whatever its labels.

Users' stores, baselines and references depend on this recipe. A new key adds to the content only
where an instance uses it, so that all others keep their fingerprints.
"""

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .features import Feature
from .plant import Resource, Unit

if TYPE_CHECKING:
    from .instance import ChangeoverTable, Instance


def fingerprint_of(instance: "Instance") -> str:
    tables = {name: _table_digest(table) for name, table in instance.changeovers.items()}
    routing = [
        (sorted(op.after), machine, tables[op.changeover] if op.changeover else None)
        for op, machine in zip(instance.operations, instance.machine_of, strict=True)
    ]
    work = [(order.times, order.release) for order in instance.orders]
    content = (instance.objective, instance.time_scale, routing, work, _dues_and_weights(instance))
    return hashlib.sha256(repr((*content, *_extensions(instance))).encode()).hexdigest()[:20]


def _extensions(instance: "Instance") -> Iterator[object]:
    """What the optional keys mean, however they were stated."""
    features, machines = instance.features, [*map(_machine, instance.resources)]
    if instance.fixed or set(machines) != {_machine(Resource())}:
        yield instance.fixed
        yield machines
    if instance.sequencing != "common":
        yield instance.sequencing
    if Feature.UNEQUAL_UNITS in features:
        yield "unit times", [sorted(order.unit_times.items()) for order in instance.orders]
    if Feature.SET_UP in features:
        yield "set up", [_first_rows(instance, k) for k in range(len(instance.operations))]
    if instance.running:
        yield "running", sorted(instance.running.items())
    if Feature.UNBROKEN in features:
        yield "pausable", [op.pausable for op in instance.operations]
    if Feature.LONGEST_WAITS in features:
        yield "max wait", [op.max_wait if op.after else None for op in instance.operations]
    if Feature.BLOCKING in features:
        yield "blocking", [*map(instance.blocks, range(len(instance.operations)))]


def _machine(resource: Resource) -> tuple[object, ...]:
    if resource.is_uniform:
        return resource.units, *_availability(resource.unit(0))
    return tuple(map(_availability, resource.named))


def _availability(unit: Unit) -> tuple[object, ...]:
    hours = unit.calendar
    return unit.ready, hours and (hours.stretches, hours.repeats_from, hours.period)


def _first_rows(instance: "Instance", operation: int) -> list[int | None]:
    """For each unit, the row of its table that its first changeover comes from."""
    resource = instance.resources[instance.machine_of[operation]]
    if (name := instance.operations[operation].changeover) is None:
        return []
    units = map(resource.unit, range(resource.units or 0))
    return [instance.changeovers[name].row_of(unit.set_up_for) for unit in units]


def _dues_and_weights(instance: "Instance") -> object:
    """As far as the objective depends on them."""
    dated, weighted = instance.criterion.uses_due_dates, instance.criterion.weighted
    if not (dated or weighted):
        return None
    return instance.weight_scale if weighted else 1, [
        (order.due if dated else None, order.weight if weighted else 1) for order in instance.orders
    ]


def _table_digest(table: "ChangeoverTable") -> str | None:
    matrix = table.matrix.astype("<i8")
    if table.families is None:
        np.fill_diagonal(matrix, 0)  # an order never follows itself; files hold anything there
    if not matrix.any() and not table.initial.any():
        return None
    digest = hashlib.sha256(matrix.data)
    digest.update(repr((table.initial.tolist(), table.index)).encode())
    return digest.hexdigest()
