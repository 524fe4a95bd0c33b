"""Write an instance in Ruiz's layout."""

from pathlib import Path

import numpy as np

from ...errors import InputError, log
from ...model.features import Feature
from ...model.instance import Instance
from ...output import atomic_write
from .ruiz import NOT_GIVEN

_HELD = {Feature.RELEASES, Feature.CHANGEOVERS}
_SHORT_NAMES = {
    Feature.GRAPH: "branches",
    Feature.SHARED_MACHINES: "shared machines",
    Feature.SKIPS: "skips",
}


def write_ruiz(instance: Instance, path: Path) -> None:
    if extra := beyond_layout(instance):
        raise InputError(f"{path}: this layout cannot hold {extra}; write .json or .xlsx")
    orders = instance.orders
    lines = [f"{len(orders)} {len(instance.operations)}"]
    for order in orders:
        lines.append(" ".join(f"{machine} {time}" for machine, time in enumerate(order.times)))
    if any(operation.changeover for operation in instance.operations):
        lines.append("SSD")
        for machine, operation in enumerate(instance.operations):
            matrix = np.zeros((len(orders),) * 2, np.int64)
            if operation.changeover:
                matrix = instance.changeovers[operation.changeover].matrix
            lines += [f"M{machine}", *(" ".join(map(str, row)) for row in matrix.tolist())]
    has_dues = any(order.due is not None for order in orders)
    if has_dues or any(order.release or order.weight != 1 for order in orders):
        lines.append("Reldue")
        for order in orders:
            due = NOT_GIVEN if order.due is None else order.due
            lines.append(f"{order.release or NOT_GIVEN} {due} {NOT_GIVEN} {order.weight}")
    # Last, so that programs which read just the numbers that they expect never meet it.
    if instance.objective != ("weighted_tardiness" if has_dues else "makespan"):
        lines.append(f"Objective: {instance.objective}")
    atomic_write(path, "\n".join(lines) + "\n")
    if any(order.name != str(number) for number, order in enumerate(orders, 1)):
        log.warning(f"{path}: this layout has no names; the orders are numbered from 1")


def beyond_layout(instance: Instance) -> str:
    tables = instance.changeovers.values()
    beyond = {
        _SHORT_NAMES.get(feature, feature.value): feature in instance.features - _HELD
        for feature in Feature
    } | {
        "decimals": instance.time_scale * instance.weight_scale > 1,
        "family changeovers": any(table.families for table in tables),
        "initial changeovers": any(table.initial.any() for table in tables),
        "a due date of -1": any(order.due == NOT_GIVEN for order in instance.orders),
    }
    return ", ".join(name for name, is_present in beyond.items() if is_present)
