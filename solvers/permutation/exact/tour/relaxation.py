"""The linear programme of Dantzig, Fulkerson and Johnson 1954, and a bound that does not trust it.

Each city is left once and entered once, and a set S of cities holds at most |S| − 1 arcs. Take any
price v for entering each city, and any penalty λ ≥ 0 for each set. Let an arc be *priced* at its
cost, less the v of its head, plus the λ of each set that holds it. Then every tour costs at least

    Σ v − Σ λ (|S| − 1) + the sum, over cities, of the least priced arc that leaves it.

A tour with some arc costs that arc's excess over the least more. HiGHS works in floating point, so
it only proposes v and λ. They are rounded, and the bound is worked out in whole numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..meter import Meter
from .subtours import TOLERANCE, Sets, subtours

SCALE = 2**12  # the prices' unit is a tick divided by this, so that rounding loses less than a tick

_STEPS_PER_CALL, _STEPS_PER_ARC, _STEPS_PER_PIVOT = 2_000_000, 2000, 20_000


class Unsolved(Exception):
    """HiGHS has found no optimum."""


class Solution(NamedTuple):
    """Of the programme on some arcs."""

    flows: Floats
    leaving: Ints  # the prices, times SCALE
    entering: Ints
    penalties: Ints  # [set]


class Relaxation:
    """An arc is the number tail × cities + head. Arrays of arcs are sorted."""

    def __init__(self, costs: Ints, meter: Meter) -> None:
        self._costs, self._meter, self.size = costs.ravel(), meter, len(costs)
        self._sets: Sets = np.zeros((0, self.size), np.bool_)  # all that were ever found
        self._numbers: dict[bytes, int] = {}

    def solve(self, arcs: Ints, sets: Ints, dear: int) -> Solution:
        """A city may go without an arc at the cost `dear`, so that there is always a solution."""
        tails, heads = np.divmod(arcs, self.size)
        count, cities, members = len(arcs), 2 * self.size, self._sets[sets]
        rows = np.concatenate([tails, self.size + heads, np.arange(cities)])
        columns = np.concatenate([np.arange(count), np.arange(count + cities)])
        inside = np.nonzero(members[:, tails] & members[:, heads])
        result = linprog(
            np.append(self._costs[arcs], np.full(cities, dear)),
            sparse.coo_array((np.ones(len(inside[0])), inside), (len(sets), count + cities)),
            members.sum(axis=1) - 1,
            sparse.coo_array((np.ones(len(rows)), (rows, columns))),
            np.ones(cities),
            method="highs-ds",
            options={"presolve": False, "time_limit": min(self._meter.seconds_left, 1e9)},
        )
        self._meter.charge(_STEPS_PER_CALL + _STEPS_PER_ARC * count + _STEPS_PER_PIVOT * result.nit)
        if result.status:
            raise Unsolved
        most = 2**61 // (len(sets) + 2)  # so that no priced arc overflows
        prices = np.rint(SCALE * result.eqlin.marginals).clip(-most, most).astype(np.int64)
        penalties = np.rint(-SCALE * result.ineqlin.marginals).clip(0, most).astype(np.int64)
        return Solution(result.x[:count], prices[: self.size], prices[self.size :], penalties)

    def bound(self, arcs: Ints, sets: Ints, solution: Solution) -> tuple[int, Ints, Ints]:
        """For tours on these arcs, of which one must leave each city. All is times SCALE.

        Return the bound, each arc's excess, and its reduced cost in the programme.
        """
        tails, heads = np.divmod(arcs, self.size)
        priced = SCALE * self._costs[arcs] - solution.entering[heads]
        bound = sum(solution.entering.tolist())
        for members, penalty in zip(self._sets[sets], solution.penalties.tolist(), strict=True):
            if penalty:
                priced += penalty * (members[tails] & members[heads])
                bound -= penalty * (int(members.sum()) - 1)
                self._meter.charge(4 * len(arcs))
        least = np.minimum.reduceat(priced, np.searchsorted(tails, np.arange(self.size)))
        return bound + sum(least.tolist()), priced - least[tails], priced - solution.leaving[tails]

    def violated(self, arcs: Ints, flows: Floats) -> Ints:
        """The numbers of sets that hold too much of the flow, both known and new."""
        is_used = flows > TOLERANCE
        (tails, heads), flows = np.divmod(arcs[is_used], self.size), flows[is_used]
        self._remember(subtours(self.size, tails, heads, flows))
        held = ((self._sets[:, tails] & self._sets[:, heads]) * flows).sum(axis=1)
        return np.flatnonzero(held > self._sets.sum(axis=1) - 1 + 100 * TOLERANCE)

    def _remember(self, sets: NDArray[np.bool_]) -> None:
        """A set and the rest say the same, and the smaller has fewer arcs."""
        for members in sets:
            smaller = members if 2 * members.sum() <= self.size else ~members
            if smaller.sum() > 1 and smaller.tobytes() not in self._numbers:
                self._numbers[smaller.tobytes()] = len(self._sets)
                self._sets = np.vstack([self._sets, smaller])
