"""Iterated local search for short tours, from the patched assignment.

The move lets two neighbouring stretches trade places, which is the one way to change three arcs
without reversing any (Kanellakis and Papadimitriou 1980). It is costed in constant time. The first
two new arcs come from lists of each city's cheapest successors, by the assignment's reduced costs.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential

from ..allowance import Allowance, Slices
from ..problem import SLICE, Problem
from .assignment import Assignment, sequence_of

_ORDERS_PER_SLICE = 50  # of the search from a greedy tour, before the assignment is solved
_NEIGHBOURS = 10
_KICKS = 2  # random moves before each descent
_TEMPERATURE = 0.3  # as a share of the mean cost of a city's third cheapest successor


class _Search(NamedTuple):
    costs: Ints
    neighbours: Ints  # [city]: its cheapest successors, in rising order
    tour: Ints
    position: Ints  # [city]
    kept: Ints  # the tour that was last accepted
    best: Ints
    lengths: Ints  # of those two
    active: Ints  # a count, and then the cities to try
    moved: Ints  # scratch


def search_tours(problem: Problem, rng: Rng, start: Ints, allowance: Allowance) -> Slices:
    """It never ends. The assignment is a better beginning than `start`, but takes a while."""
    assignment = Assignment(problem)
    opening = _improving(problem, assignment, assignment.greedy_tour(), rng)
    yield from islice(opening, 1 + problem.count // _ORDERS_PER_SLICE)
    for work in assignment.solve():
        yield work, 0
    problem.prove(assignment.bound)
    yield from _improving(problem, assignment, assignment.patched(assignment.successors), rng)


def _improving(problem: Problem, assignment: Assignment, tour: Ints, rng: Rng) -> Slices:
    tours = TourSearch(assignment, rng)
    tours.start(tour)
    while True:
        tried = tours.advance(SLICE)
        problem.offer(tours.sequence, tours.makespan)
        yield SLICE, tried


class TourSearch:
    def __init__(self, assignment: Assignment, rng: Rng) -> None:
        self._assignment, self._rng, costs = assignment, rng, assignment.costs
        size = len(costs)
        count = min(_NEIGHBOURS, size - 1)
        # Ties go by the distance in number, so that equal orders do not all list the same few.
        offsets = (np.arange(size) - np.arange(size)[:, None]) % size
        ranks = np.sort(np.partition(costs * size + offsets, count - 1)[:, :count])
        neighbours = (ranks + np.arange(size)[:, None]) % size
        self._temperature = _TEMPERATURE * int((ranks[:, 2] // size).sum()) / size
        tour, position, kept, best, moved = np.zeros((5, size), np.int64)
        lengths, active = np.zeros(2, np.int64), np.zeros(2 * size + 8, np.int64)
        self._search = _Search(
            costs, neighbours, tour, position, kept, best, lengths, active, moved
        )

    def start(self, tour: Ints) -> None:
        search = self._search
        search.tour[:] = search.kept[:] = search.best[:] = tour
        search.position[tour] = np.arange(len(tour))
        search.lengths[:] = self._assignment.makespan(tour) - self._assignment.bound
        search.active[0], search.active[1 : len(tour) + 1] = len(tour), tour

    def advance(self, work: int) -> int:
        """Return how many moves were tried."""
        return _iterate(self._search, self._rng, self._temperature, work)

    @property
    def sequence(self) -> Ints:
        return sequence_of(self._search.best)

    @property
    def makespan(self) -> int:
        return self._assignment.bound + int(self._search.lengths[1])


@inlined
def _city_at(search: _Search, position: int) -> int:
    """For a position from −1 to below twice the number of cities."""
    size = len(search.tour)
    return int(search.tour[position - size if position >= size else position])


@inlined
def _ahead(search: _Search, origin: int, city: int) -> int:
    """The steps along the tour from position `origin` to the city: from 1 to a full round."""
    steps = search.position[city] - origin
    return int(steps if steps > 0 else steps + len(search.tour))


@inlined
def _change(search: _Search, origin: int, middle: int, stop: int) -> int:
    """In length, if the stretches that begin 1 and `middle` steps behind `origin` trade places."""
    costs = search.costs
    a, after_a = _city_at(search, origin), _city_at(search, origin + 1)
    b, after_b = _city_at(search, origin + middle - 1), _city_at(search, origin + middle)
    c, after_c = _city_at(search, origin + stop - 1), _city_at(search, origin + stop)
    added = costs[a, after_b] + costs[c, after_a] + costs[b, after_c]
    return int(added - costs[a, after_a] - costs[b, after_b] - costs[c, after_c])


@internal
def _exchange(search: _Search, origin: int, middle: int, stop: int) -> None:
    """Make that move, and try the cities in front of its three cuts again."""
    size, active = len(search.tour), search.active
    for steps in (1, middle, stop):
        if active[0] + 1 < len(active):
            active[0] += 1
            active[active[0]] = _city_at(search, origin + steps - 1)
    for i in range(stop - 1):
        steps = middle + i if middle + i < stop else middle + i - stop + 1
        search.moved[i] = _city_at(search, origin + steps)
    for i in range(stop - 1):
        position = origin + 1 + i - (size if origin + 1 + i >= size else 0)
        search.tour[position], search.position[search.moved[i]] = search.moved[i], position


@inlined
def _improve(search: _Search, a: int) -> tuple[int, int]:
    """Make the best move that gives `a` a cheaper successor. Return the change, and the tries."""
    costs, origin, count = search.costs, search.position[a], search.neighbours.shape[1]
    best, tried = (0, 0, 0), 0
    for i in range(count):
        after_b = search.neighbours[a, i]
        gain = costs[a, _city_at(search, origin + 1)] - costs[a, after_b]
        if gain <= 0:
            break
        middle = _ahead(search, origin, after_b)
        b = _city_at(search, origin + middle - 1)
        for j in range(count):
            after_c = search.neighbours[b, j]
            if gain + costs[b, after_b] <= costs[b, after_c]:
                break
            stop, tried = _ahead(search, origin, after_c), tried + 1
            change = _change(search, origin, middle, stop) if stop > middle else 0
            if change < best[0]:
                best = (change, middle, stop)
    if best[0] < 0:
        _exchange(search, origin, best[1], best[2])
    return best[0], tried


@inlined
def _kick(search: _Search, rng: Rng) -> int:
    """Make a random move along the lists, from a city to be tried if any. Return the change."""
    size, count, active = len(search.tour), search.neighbours.shape[1], search.active
    a = active[1 + below(rng, active[0])] if active[0] else below(rng, size)
    origin = search.position[a]
    for _ in range(count):
        middle = _ahead(search, origin, search.neighbours[a, below(rng, count)])
        b = _city_at(search, origin + middle - 1)
        stop = _ahead(search, origin, search.neighbours[b, below(rng, count)])
        if 1 < middle < stop:
            change = _change(search, origin, middle, stop)
            _exchange(search, origin, middle, stop)
            return change
    return 0


@kernel
def _iterate(search: _Search, rng: Rng, temperature: float, work: int) -> int:
    size, active, lengths = len(search.tour), search.active, search.lengths
    tried = done = 0
    while done < work:
        length = lengths[0]
        for _ in range(0 if active[0] else _KICKS):
            length += _kick(search, rng)
        while active[0]:
            active[0] -= 1
            change, tries = _improve(search, active[active[0] + 1])
            length, tried = length + change, tried + tries
            done += 10 + 5 * tries + (size // 2 if change else 0)
        if length <= lengths[0] + temperature * exponential(rng):
            lengths[0] = length
            for i in range(size):
                search.kept[i] = search.tour[i]
        else:
            for i in range(size):
                search.tour[i], search.position[search.kept[i]] = search.kept[i], i
        if lengths[0] < lengths[1]:
            lengths[1] = lengths[0]
            for i in range(size):
                search.best[i] = search.kept[i]
        done += 100 + 2 * size
    return tried
