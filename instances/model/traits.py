"""What papers group instances by, besides their size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .instance import ChangeoverTable, Instance


class Traits(NamedTuple):
    #: The mean changeover over the mean processing time.
    setup_ratio: float | None
    #: Potts and Van Wassenhove's T: due dates centre on (1 − T) × the makespan ...
    tightness: float | None
    #: ... and their R: due dates spread over R × the makespan.
    due_range: float | None


def measured_traits(instance: Instance) -> Traits:
    """The makespan is estimated by Taillard's bound, with mean changeovers and shared by units."""
    times = np.array([[time or 0 for time in order.times] for order in instance.orders], float)
    tables = (instance.changeovers.get(op.changeover or "") for op in instance.operations)
    setups = np.array([_mean_changeover(table) if table else 0.0 for table in tables])
    ratio = float(setups.mean() / times.mean()) if times.any() else None
    dues = [order.due for order in instance.orders if order.due is not None]
    if not dues or not times.any():
        return Traits(ratio, None, None)
    units = [instance.resources[machine].units or len(times) for machine in instance.machine_of]
    makespan = taillard_bound(times, (times + setups).sum(axis=0) / units)
    return Traits(ratio, 1 - sum(dues) / len(dues) / makespan, (max(dues) - min(dues)) / makespan)


def taillard_bound(times: NDArray[np.float64], loads: NDArray[np.float64]) -> float:
    """The longest order, or an operation's load with the least work before it and after it.

    `times` has a row for each order. On a line this bounds the makespan (Taillard 1993). On any
    other shop it is only an estimate.
    """
    done = times.cumsum(axis=1)
    before, after = (done - times).min(axis=0), (done[:, -1:] - done).min(axis=0)
    return float(max(done[:, -1].max(), (before + loads + after).max()))


def _mean_changeover(table: ChangeoverTable) -> float:
    """Over the pairs of different orders."""
    counts = np.bincount(table.index, minlength=len(table.matrix)).astype(float)
    total = counts @ table.matrix @ counts - counts @ table.matrix.diagonal()
    return float(total / max(1, len(table.index) * (len(table.index) - 1)))
