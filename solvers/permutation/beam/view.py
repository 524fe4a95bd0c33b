"""The shop as the beam's estimates see it. They only rank children, so they may be rough.

A plant is seen in *working time*, which runs while its busiest machine is open.
"""

import numpy as np

from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import ANY_NUMBERS, MAX_PLUS, PLANT, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..timing.plant import CLOSES, OPENS, WORKED, Plant
from ..timing.shop import SKIP, Shop, is_makespan
from ..timing.step import fronts_of

#: The estimates model these. Elsewhere a beam would be poor, though never wrong.
BEAM = Scope(
    (Property.LINEAR, Property.SUM | Property.STEP), MAX_PLUS | UNDER_WAY | PLANT, ANY_NUMBERS
)

_AIM = 0.8  # of the best maximum tardiness: low enough that several orders pass it


class View:
    """Converts a shop and its times to what the estimates work with."""

    def __init__(self, shop: Shop) -> None:
        self._due, self._aims = shop.due, shop.takes_maximum and not is_makespan(shop)
        #: What the beam minimises.
        self.shop = shop._replace(due=shop.due.copy(), takes_maximum=False) if self._aims else shop
        #: The busiest machine, and each machine's units and how long a tick of its work takes.
        self.main, self.units, self.stretch = 0, np.ones(shop.machines), np.ones(shop.machines)
        self._stretches: Ints | None = None
        if shop.plant is not None:
            self._measure(shop.plant)

    def aim_below(self, cost: int) -> None:
        """For maximum tardiness, set the target that the beam tries to keep all orders under.

        A maximum tells few sequences apart, so the beam sums how far each order passes the target.
        """
        if self._aims:
            self.shop.due[:] = self._due + int(_AIM * cost)

    def working(self, times: Ints | Floats) -> Floats:
        """Times on the wall clock as working time."""
        if self._stretches is None:
            return times.astype(np.float64)
        table = self._stretches
        rows = table[np.searchsorted(table[:, CLOSES], times, side="right")]
        return (rows[..., WORKED] + np.maximum(times - rows[..., OPENS], 0)).astype(np.float64)

    def wall(self, working: Floats) -> Floats:
        """The inverse of `working`."""
        if self._stretches is None:
            return working
        table = self._stretches
        rows = table[np.maximum(np.searchsorted(table[:, WORKED], working) - 1, 0)]
        times: Floats = working + (rows[..., OPENS] - rows[..., WORKED])
        return times

    def flattened(self) -> Shop:
        """The shop without its plant. Several units count as a faster one, and a wait as a skip."""
        shop = self.shop
        if shop.plant is None:
            return shop
        speed = np.where(self.units > 0, self.stretch / np.maximum(self.units, 1), 0)[shop.machine]
        times = np.where((shop.times == SKIP) | (speed == 0), SKIP, np.rint(shop.times * speed))
        changeovers = shop.changeovers.astype(np.float64)
        starts, users = np.unique(shop.row.min(axis=0), return_index=True)
        for first, stop, k in zip(starts, [*starts[1:], None], users, strict=True):
            changeovers[first:stop] *= speed[k]
        free = self.machine_times(shop.first_front[None])[0]
        count, operations = shop.times.shape
        return shop._replace(
            times=times.astype(np.int64),
            release=self.working(shop.release).astype(np.int64),
            due=self.working(shop.due).astype(np.int64),
            changeovers=np.rint(changeovers).astype(np.int64),
            first_front=np.array([*free, *[count] * shop.machines, *[0] * operations], np.int64),
            units=shop.machines,
            state_size=2 * shop.machines,
            plant=None,
        )

    def machine_times(self, fronts: Ints) -> Floats:
        """[front, machine]: when its units are free on average, in working time; 0 for a wait."""
        free = self.working(fronts[:, : self.shop.units])
        if self.shop.plant is None:
            return free
        sums = np.cumsum(np.pad(free, ((0, 0), (1, 0))), axis=1)[:, self.shop.plant.unit_start]
        means: Floats = np.diff(sums) / np.maximum(self.units, 1)
        return means

    def timed(self, sequence: Ints) -> tuple[Ints, Floats, Floats]:
        """The fronts, and in working time the machines' times and the orders' completions."""
        fronts = fronts_of(self.shop, sequence)
        completions = fronts[1:, self.shop.state_size :].max(axis=1)
        return fronts, self.machine_times(fronts[1:]), self.working(completions)

    def _measure(self, plant: Plant) -> None:
        shop, calendars = self.shop, plant.calendars[: self.shop.machines]
        self.units = np.diff(plant.unit_start).astype(np.float64)
        closes = calendars["period"] > 0
        share = np.where(
            closes, calendars["open_per_period"] / np.maximum(calendars["period"], 1), 1
        )
        work = np.bincount(shop.machine, np.maximum(shop.times, 0).sum(axis=0))
        self.main = int((work * (self.units > 0) / np.maximum(self.units, 1) / share).argmax())
        self.stretch = share[self.main] / share
        if closes[self.main]:
            self._stretches = plant.stretches_of(self.main)
