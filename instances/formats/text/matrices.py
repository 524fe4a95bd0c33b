"""Write an instance in Taillard's or Naderi's layout, for a program that reads nothing else."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...model.features import Feature
from ...model.instance import Instance
from ...output import atomic_write
from .writing import beyond_layout


def write_taillard(instance: Instance, path: Path) -> None:
    """The counts of orders and machines, and a row of times for each machine."""
    beyond = {
        "changeovers": Feature.CHANGEOVERS in instance.features,
        "due dates": instance.criterion.uses_due_dates,
    }
    _refuse(instance, path, beyond)
    by_machine = zip(*(order.times for order in instance.orders), strict=True)
    _write(path, [(len(instance.orders), len(instance.operations)), *by_machine])


def write_naderi(instance: Instance, path: Path) -> None:
    """A line for each count, any due dates, a row of times for each order, and any matrices."""
    orders, has_dues = instance.orders, instance.criterion.uses_due_dates
    dues = [order.due for order in orders]
    _refuse(instance, path, {"orders without a due date": has_dues and None in dues})
    rows: list[Iterable[object]] = [[len(orders)], [len(instance.operations)]]
    if has_dues:
        rows.append(dues)
    rows += [order.times for order in orders]
    if Feature.CHANGEOVERS in instance.features:
        for operation in instance.operations:
            table = instance.changeovers.get(operation.changeover or "")
            rows += (table.matrix if table else np.zeros((len(orders),) * 2, np.int64)).tolist()
    _write(path, rows)


def _refuse(instance: Instance, path: Path, beyond: dict[str, bool]) -> None:
    is_weighted = any(order.weight != 1 for order in instance.orders)
    beyond |= {
        "weights": instance.criterion.weighted and is_weighted,
        "releases": Feature.RELEASES in instance.features,
    }
    names = [beyond_layout(instance), *(name for name in beyond if beyond[name])]
    if any(names):
        raise InputError(f"{path}: this layout cannot hold {', '.join(filter(None, names))}")


def _write(path: Path, rows: Iterable[Iterable[object]]) -> None:
    atomic_write(path, "".join(" ".join(map(str, row)) + "\n" for row in rows))
