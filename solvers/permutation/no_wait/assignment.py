"""Makespan on a no-wait line as a tour, and the assignment that bounds it.

The cities are the orders, and one more for the empty line. In an assignment each city has one
successor and one predecessor, but there may be several cycles. The cheapest is found by shortest
augmenting paths (Jonker and Volgenant 1987), and its duals are taken off the costs.
"""

from collections.abc import Iterator

import numpy as np

from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.instances.model.scale import Magnitude
from shopbench.solvers.core.scope import UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..problem import SLICE, Problem

#: For the one machine that stands in. exact/tour multiplies times by 2^12, and adds up many:
#: all of that must fit 64 bits.
TOUR = Scope(
    (Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO,),
    UNDER_WAY | {Feature.CHANGEOVERS},
    Magnitude(time=2**38),
)
FEWEST_ORDERS = 4

_FORBIDDEN = 2**50  # the cost from a city to itself
_NONE = -1


def is_tour(problem: Problem) -> bool:
    return problem.is_reduced and problem.count >= FEWEST_ORDERS and TOUR.covers(problem.instance)


class Assignment:
    """A tour's makespan is `bound` plus the `costs` of its arcs. No cost is ever negative."""

    def __init__(self, problem: Problem) -> None:
        shop, count = problem.shop, problem.count
        self.costs = np.zeros((count + 1, count + 1), np.int64)
        self.costs[:, :count] = shop.changeovers[shop.row[: count + 1] + shop.column.T]
        np.fill_diagonal(self.costs, _FORBIDDEN)
        self.bound = int(shop.first_front[0] + shop.times.sum())
        self.successors = np.full(count + 1, _NONE)
        self._take_off(self.costs.min(axis=1), np.zeros(count + 1, np.int64))
        self._take_off(np.zeros(count + 1, np.int64), self.costs.min(axis=0))

    def solve(self) -> Iterator[int]:
        """Raise the bound to that of the cheapest assignment. It yields its work in slices."""
        size, city = len(self.costs), 0
        leaving, entering = np.zeros((2, size), np.int64)
        predecessors, scratch = np.full(size, _NONE), np.zeros((3, size), np.int64)
        while city < size:
            city, work = _augment(
                self.costs, leaving, entering, self.successors, predecessors, scratch, city
            )
            yield work
        self._take_off(leaving, entering)

    def _take_off(self, leaving: Ints, entering: Ints) -> None:
        """Every tour leaves and enters each city once, so it pays these whatever its arcs."""
        self.costs -= leaving[:, None]
        self.costs -= entering
        self.bound += int(leaving.sum() + entering.sum())

    def makespan(self, tour: Ints) -> int:
        return self.bound + int(self.costs[tour, np.roll(tour, -1)].sum())

    def greedy_tour(self) -> Ints:
        """From the empty line, always to the cheapest city that is left."""
        tour, visited = [len(self.costs) - 1], np.zeros(len(self.costs), np.int64)
        for _ in range(len(self.costs) - 1):
            visited[tour[-1]] = 2 * _FORBIDDEN
            tour.append(int((self.costs[tour[-1]] + visited).argmin()))
        return np.array(tour, np.int64)

    def patched(self, successors: Ints) -> Ints:
        """A tour from cycles: the shortest joins another where that costs least (Karp 1979)."""
        successors, cities = successors.copy(), np.arange(len(successors))
        cycles = cycles_of(successors)
        cycle_of = np.zeros(len(successors), np.int64)
        for number, cycle in enumerate(cycles):
            cycle_of[cycle] = number
        for number in range(len(cycles) - 1):
            inside, outside = cities[cycle_of == number, None], cities[cycle_of != number]
            kept = self.costs[cities, successors]
            added = self.costs[inside, successors[outside]] - kept[inside]
            added += self.costs[outside, successors[inside]] - kept[outside]
            row, column = np.unravel_index(added.argmin(), added.shape)
            one, other = inside[row, 0], outside[column]
            successors[one], successors[other] = successors[other], successors[one]
            cycle_of[inside] = cycle_of[other]
        return np.array(cycles_of(successors)[0], np.int64)


def cycles_of(successors: Ints) -> list[list[int]]:
    """The shortest first."""
    left, cycles = dict(enumerate(successors.tolist())), []
    for city in range(len(successors)):
        cycle = []
        while city in left:
            cycle.append(city)
            city = left.pop(city)
        if cycle:
            cycles.append(cycle)
    return sorted(cycles, key=len)


def sequence_of(tour: Ints) -> Ints:
    """The orders that follow the empty line."""
    return np.roll(tour, -1 - int(tour.argmax()))[:-1]


@kernel
def _augment(
    costs: Ints,
    leaving: Ints,
    entering: Ints,
    successors: Ints,
    predecessors: Ints,
    scratch: Ints,
    first: int,
) -> tuple[int, int]:
    """Give cities from `first` on a successor, for a slice. Return the next city and the work.

    `leaving` and `entering` are the duals. Each city takes one run of Dijkstra's method.
    """
    size, work = len(costs), 0
    distance, source, is_reached = scratch[0], scratch[1], scratch[2]
    while first < size and work < SLICE:
        for head in range(size):
            distance[head], is_reached[head] = 4 * _FORBIDDEN, 0
        tail, length, nearest = first, 0, _NONE
        while tail != _NONE:
            least = 8 * _FORBIDDEN
            for head in range(size):
                if not is_reached[head]:
                    through = length + costs[tail, head] - leaving[tail] - entering[head]
                    if through < distance[head]:
                        distance[head], source[head] = through, tail
                    rank = 2 * distance[head] + (predecessors[head] != _NONE)  # free ones first
                    if rank < least:
                        least, nearest = rank, head
            is_reached[nearest], length = 1, distance[nearest]
            tail, work = predecessors[nearest], work + 2 * size
        leaving[first] += length
        for head in range(size):
            if is_reached[head] and head != nearest:
                entering[head] -= length - distance[head]
                leaving[predecessors[head]] += length - distance[head]
        while nearest != _NONE:
            tail = predecessors[nearest] = source[nearest]
            successors[tail], nearest = nearest, successors[tail]
        first += 1
    return first, work
