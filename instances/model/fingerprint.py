"""The hash of what an instance means, whatever its labels.

Users' stores, baselines and references depend on this recipe. A new key adds to the content only
where an instance uses it, so that all others keep their fingerprints.
"""

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .plant import Resource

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
    if instance.fixed or any(resource != Resource() for resource in instance.resources):
        yield instance.fixed
        yield [
            (r.units, r.ready, (c := r.calendar) and (c.stretches, c.repeats_from, c.period))
            for r in instance.resources
        ]
    if instance.sequencing != "common":
        yield instance.sequencing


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
