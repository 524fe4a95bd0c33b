"""The method of Tanaka, Fujikuma and Araki (2009), and with changeovers of Tanaka and Araki (2013).

A relaxed path may leave orders out or repeat them. Its network is pruned by the bound, and made
exact for more and more orders, until the cheapest path is a sequence or no path is left.
"""

import numpy as np

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.runtime.kernels.arrays import Ints

from ..cutoffs import Cutoffs
from ..meter import Meter
from .full import costs_to_go, network_within
from .machine import NO_PATH, SCALE, machine_of
from .multipliers import Subgradient, first_multipliers
from .network import Network, Room, TooLarge, cheapest_path, label_backwards
from .sublimation import sublimate

_ARC_BYTES, _STATE_BYTES = 32, 100  # with all that is held beside the largest network
_FIRST_STEP = 1 / 32  # of the gap
_MOST_AT_ONCE = 3  # orders that are made exact
_ROOT_ITERATIONS = 1000
_PRUNE_EVERY = 10  # steps of the ascent
_NO_ORDERS = np.zeros(0, np.int64)


def prove(problem: Problem, meter: Meter, memory: int) -> None:
    machine = machine_of(problem.shop)
    room = Room(min(memory // _ARC_BYTES, 2**30), min(memory // _STATE_BYTES, 2**30))
    multipliers = first_multipliers(problem, machine, meter)
    values, earned = costs_to_go(machine, multipliers, meter), int(multipliers.sum())
    bound = -(-(int(values[0, -1]) + earned) // SCALE)
    problem.prove(min(bound, problem.incumbent))
    cutoff = problem.incumbent - 1
    while cutoff >= bound:
        meter.charge(0)
        try:
            limit = cutoff * SCALE - earned
            network = network_within(machine, multipliers, values, limit, room, meter)
            root = _Relaxation(
                problem, meter, room, machine.latest_end, network, multipliers, cutoff
            )
            _search_up_to(problem, meter, root, bound)
        except TooLarge:  # a lower cutoff may still raise the bound
            cutoff = (bound + cutoff - 1) // 2
        else:
            bound, cutoff = cutoff + 1, problem.incumbent - 1


def _search_up_to(problem: Problem, meter: Meter, root: "_Relaxation", bound: int) -> None:
    root.ascend(iterations=_ROOT_ITERATIONS, pace=0.3, least_pace=0.01)
    cutoffs, cutoff = Cutoffs(problem, meter, max(bound, root.bound), _FIRST_STEP), -1
    while root.open and cutoff < root.cutoff:
        cutoff, began = min(cutoffs.next(), root.cutoff), meter.spent
        slices = [root.network.costs]
        while slices:
            slices += root.below(cutoff, slices.pop()).close()
        cutoffs.clear(cutoff, meter.spent - began)


class _Relaxation:
    """A network that holds the best sequence within a cutoff, if there is any."""

    def __init__(
        self,
        problem: Problem,
        meter: Meter,
        room: Room,
        longest: int,
        network: Network,
        multipliers: Ints,
        cutoff: int,
    ) -> None:
        self._problem, self._meter, self._room, self._cutoff = problem, meter, room, cutoff
        self.network, self._multipliers, self.bound = network, multipliers, 0
        self._labels, self._path = np.zeros((0, 3), np.int64), np.empty(longest, np.int64)
        self._visits = np.ones(problem.count, np.int64)

    @property
    def cutoff(self) -> int:
        return min(self._cutoff, self._problem.incumbent - 1)

    @property
    def open(self) -> bool:
        return self.bound <= self.cutoff

    def below(self, cutoff: int, costs: Ints) -> "_Relaxation":
        network, shared = (
            self.network._replace(costs=costs),
            (self._problem, self._meter, self._room),
        )
        return _Relaxation(*shared, len(self._path), network, self._multipliers, cutoff)

    def close(self) -> list[Ints]:
        """Sublimate to the end. If that does not fit, return two slices to search instead."""
        whole, orders = self.network, _NO_ORDERS
        try:
            self._solve(self._multipliers)
            while self.open:
                self._sublimate(self._multipliers, orders)
                self.ascend(iterations=_PRUNE_EVERY, pace=0.1)
                orders = self._next_orders() if self.open else orders
        except TooLarge:
            return _halves(whole)
        return []

    def ascend(self, iterations: int, pace: float, least_pace: float = 0) -> None:
        ascent = Subgradient(self._multipliers, len(self._path), pace)
        for number in range(iterations):
            multipliers = ascent.multipliers
            bound = self._solve(multipliers)
            if not self.open:
                return
            ascent.step(bound, self._visits, (self.cutoff + 1) * SCALE)
            if number % _PRUNE_EVERY == 1:
                self._sublimate(multipliers, _NO_ORDERS)
            if ascent.pace < least_pace:
                break
        self._multipliers = ascent.best
        self._solve(self._multipliers)

    def _solve(self, multipliers: Ints) -> int:
        """Return the bound under these multipliers, times SCALE."""
        network = self.network
        if len(self._labels) != len(network.orders):
            self._labels = np.empty((len(network.orders), 3), np.int64)
        bound = label_backwards(network, multipliers, self._labels, self._meter)
        bound += int(multipliers.sum())
        if bound <= self.cutoff * SCALE:
            path = self._path[: cheapest_path(network, self._labels, self._path)]
            self._visits = np.bincount(path, minlength=len(multipliers))
            if (self._visits == 1).all():
                self._problem.offer(path)
        self.bound = max(self.bound, min(-(-bound // SCALE), self.cutoff + 1))
        self._meter.charge(70_000)
        return bound

    def _sublimate(self, multipliers: Ints, orders: Ints) -> None:
        limit = self.cutoff * SCALE - int(multipliers.sum())
        self.network = sublimate(
            self.network, multipliers, self._labels, orders, limit, self._room, self._meter
        )

    def _next_orders(self) -> Ints:
        """Of those that the cheapest path gets wrong, the ones with the fewest nodes."""
        width = min(_MOST_AT_ONCE, (self._room.states // len(self._labels)).bit_length() - 1)
        if width < 1:
            raise TooLarge
        wrong = np.flatnonzero(self._visits != 1)
        nodes = np.bincount(self.network.orders, minlength=len(self._visits))[wrong]
        return wrong[np.argsort(nodes, kind="stable")[:width]]


def _halves(network: Network) -> list[Ints]:
    """The nodes' costs with one order kept to its earlier times, and to its later ones."""
    allowed = network.costs < NO_PATH
    order = np.bincount(network.orders[1:-1], allowed[1:-1]).argmax()
    nodes = np.flatnonzero(allowed & (network.orders == order))
    if len(nodes) < 2:
        raise TooLarge
    halves = [network.costs.copy() for _ in range(2)]
    for costs, barred in zip(halves, np.array_split(nodes, 2), strict=True):
        costs[barred] = NO_PATH
    return halves
