"""Branch and cut with pricing (after Fischetti and Toth 1997), the node of least bound first.

A node is the set of arcs that a better tour may still use. Arcs go when a branch forbids them, or
when their excess lifts the bound to the incumbent. Only the cheap ones are in the programme, and
the others join it when their reduced cost is negative.
"""

import heapq
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime import clock
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.portable import rng_for

from ...no_wait.assignment import Assignment
from ...no_wait.local_search import TourSearch
from ...problem import SLICE, Problem
from ..meter import Meter

with clock.paused():  # importing SciPy is no more a run's time than compiling is
    from .relaxation import SCALE, Relaxation, Unsolved
    from .subtours import TOLERANCE

_FIRST_ARCS = 4  # for each city, in the first programme; and the most that join it at a time
_STEPS_PER_WORK = 2  # the searches count their work in larger units
_BYTES_PER_PAIR = 100  # of cities, for the costs and for pricing all arcs


class _Node(NamedTuple):
    bound: int  # on the makespan, less the assignment's
    rank: int  # of equal bounds, the latest goes first
    arcs: Ints
    columns: Ints  # the arcs that are in the programme
    sets: Ints


def prove(problem: Problem, meter: Meter, memory: int) -> None:
    assignment = Assignment(problem)
    for work in assignment.solve():
        meter.charge(_STEPS_PER_WORK * work)
    problem.prove(assignment.bound)
    with suppress(Unsolved):
        _Tree(problem, assignment, meter).search(memory - _BYTES_PER_PAIR * assignment.costs.size)


class _Tree:
    def __init__(self, problem: Problem, assignment: Assignment, meter: Meter) -> None:
        self._problem, self._assignment, self._meter = problem, assignment, meter
        self._size, self._ranks = len(assignment.costs), count(0, -1)
        self._relaxation = Relaxation(assignment.costs, meter)
        self._tours = TourSearch(assignment, rng_for(problem.run.seed, 1))

    @property
    def _most(self) -> int:
        """That a tour may cost, and still be better than the incumbent."""
        return self._problem.incumbent - 1 - self._assignment.bound

    def search(self, memory: int) -> None:
        self._offer(self._assignment.successors)
        waiting, held = [self._root()], 0
        while waiting and waiting[0].bound <= self._most:
            self._problem.prove(self._assignment.bound + waiting[0].bound)
            node = heapq.heappop(waiting)
            for child in self._children(node, waiting[0].bound if waiting else self._most + 1):
                heapq.heappush(waiting, child)
                held += child.arcs.nbytes + child.columns.nbytes
            held -= node.arcs.nbytes + node.columns.nbytes
            if held > memory:
                return
        self._problem.prove(self._problem.incumbent)

    def _root(self) -> _Node:
        costs, size = self._assignment.costs, self._size
        arcs = np.flatnonzero(costs <= self._most)
        assigned = np.arange(size) * size + self._assignment.successors
        columns = np.union1d(assigned, self._cheapest(arcs, costs.ravel()[arcs]))
        return _Node(0, next(self._ranks), arcs, columns, np.zeros(0, np.int64))

    def _children(self, node: _Node, others: int) -> list[_Node]:
        """Tighten the node's bound, and split it if it stays open. `others` bounds the rest."""
        relaxation, (least, _, arcs, columns, sets) = self._relaxation, node
        while self._could_hold_tour(arcs):
            solution = relaxation.solve(columns, sets, dear=2 * self._most + 2)
            bound, excess, reduced = relaxation.bound(arcs, sets, solution)
            least = max(least, -(-bound // SCALE))
            self._problem.prove(self._assignment.bound + min(least, others, self._most + 1))
            if least > self._most:
                break
            is_useful = excess <= min(SCALE * self._most - bound, 2**62)
            is_wanted = is_useful & (reduced < -SCALE // 256) & ~np.isin(arcs, columns)
            joining = self._cheapest(arcs[is_wanted], reduced[is_wanted])
            violated = np.setdiff1d(relaxation.violated(columns, solution.flows), sets)
            arcs, used, flows = arcs[is_useful], columns, solution.flows
            columns = np.union1d(np.intersect1d(columns, arcs, assume_unique=True), joining)
            if not len(joining) and not len(violated):
                self._offer(self._rounded(used, flows))
                sets = sets[solution.penalties > 0]
                return self._split(_Node(least, 0, arcs, columns, sets), used, flows)
            sets = np.union1d(sets, violated)
        return []

    def _could_hold_tour(self, arcs: Ints) -> bool:
        ends = np.divmod(arcs, self._size)
        return all(np.bincount(cities, minlength=self._size).all() for cities in ends)

    def _cheapest(self, arcs: Ints, costs: Ints) -> Ints:
        """A few of the arcs for each city that they leave, and for each that they enter."""
        chosen = []
        for cities in np.divmod(arcs, self._size):
            spread = (arcs // self._size - arcs) % self._size  # so that ties do not pile up
            order = np.lexsort((spread, costs, cities))
            turn = np.arange(len(arcs)) - np.searchsorted(cities[order], cities[order])
            chosen.append(arcs[order[turn < _FIRST_ARCS]])
        return np.union1d(*chosen)

    def _split(self, node: _Node, used: Ints, flows: Floats) -> list[_Node]:
        """Tours without some arc, and tours with it. The arc is dear, and about half used."""
        arcs = node.arcs
        if not self._could_hold_tour(arcs):
            return []
        tails, heads = np.divmod(arcs, self._size)
        has_rival = np.bincount(tails)[tails] > 1
        if not has_rival.any():  # one arc leaves each city, and one enters it
            self._offer(heads)
            return []
        flow = np.zeros(len(arcs))
        flow[np.isin(arcs, used)] = flows[np.isin(used, arcs)]
        merit = np.minimum(flow, 1 - flow) * (1 + self._assignment.costs.ravel()[arcs])
        at = int(np.where(has_rival, merit + TOLERANCE * flow, -1).argmax())
        without, with_it = arcs != arcs[at], (tails == tails[at]) == (heads == heads[at])
        return [
            _Node(node.bound, next(self._ranks), own, np.intersect1d(own, node.columns), node.sets)
            for own in (arcs[without], arcs[with_it])
        ]

    def _rounded(self, arcs: Ints, flows: Floats) -> Ints:
        """Each city's successor, by the fullest arcs."""
        successors, unentered = np.full(self._size, -1), set(range(self._size))
        fullest = np.argsort(-flows, kind="stable")[: np.count_nonzero(flows > TOLERANCE)]
        for arc in arcs[fullest].tolist():
            tail, head = divmod(arc, self._size)
            if successors[tail] < 0 and head in unentered:
                successors[tail] = head
                unentered.remove(head)
        successors[successors < 0] = sorted(unentered)
        return successors

    def _offer(self, successors: Ints) -> None:
        """Join the cycles to a tour, and improve it for a moment."""
        self._tours.start(self._assignment.patched(successors))
        self._tours.advance(SLICE)
        self._problem.offer(self._tours.sequence, self._tours.makespan)
        self._meter.charge(_STEPS_PER_WORK * SLICE)
