"""The branch and bound of Gmys, Mezmaz, Melab and Tuyttens (2020), on any number of threads."""

import math
from functools import partial

import numpy as np

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.threads import Workers

from ..cutoffs import Cutoffs
from ..meter import SLICE, Meter
from .line import FORWARD, Path, line_of, root_path
from .subsets import NO_SUBSETS, Subsets, subsets_bytes, subsets_of
from .tree import NOT_FOUND, explore

_FIRST_STEP = 1 / 64  # of the gap
_EXACT_SUFFIXES = (5, 6, 7)  # the orders that each table in turn times exactly
_MOST_TABULATED = 24  # orders


def prove(problem: Problem, meter: Meter, memory: int) -> None:
    with Workers(meter.threads) as workers:
        _Search(problem, meter, workers, memory).close_gap()


class _Search:
    def __init__(self, problem: Problem, meter: Meter, workers: Workers, memory: int) -> None:
        self._problem, self._meter, self._workers = problem, meter, workers
        self._line, self._subsets = line_of(problem.shop, problem.instance.horizon), NO_SUBSETS
        count = problem.count
        fits = count <= _MOST_TABULATED and subsets_bytes(count) <= memory / 2
        self._tables = [*_EXACT_SUFFIXES] if fits and self._line.changeovers.size else []

    def close_gap(self) -> None:
        problem, root = self._problem, root_path(self._line)
        explore(self._line, NO_SUBSETS, problem.incumbent, 1, root)  # the incumbent is a descendant
        bound = int(root.child_bounds[0, root.untried[0] - 1])
        cutoffs = Cutoffs(problem, self._meter, bound, _FIRST_STEP)
        while True:
            cutoff = cutoffs.next()
            cutoffs.clear(cutoff, steps := self._search(self._subsets, cutoff))
            if self._tables:
                cutoffs.rescale(self._try_a_table(cutoff, steps))

    def _try_a_table(self, cutoff: int, steps: float) -> float:
        """Make the next table once a search takes about as long, and keep it if it does better.

        Return the steps that the last search takes now.
        """
        count, exact = self._problem.count, min(self._tables[0], self._problem.count)
        work = 60 * math.perm(count, exact) + 12 * subsets_bytes(count) / 8
        if work < 3 * steps and work < self._meter.left / 3:
            self._meter.charge(0)
            del self._tables[0]
            subsets = subsets_of(self._line, exact, self._meter)
            if (fewer := self._search(subsets, cutoff, steps)) < steps:
                self._subsets, steps = subsets, fewer
        return steps

    def _search(self, subsets: Subsets, cutoff: int, most_steps: float = math.inf) -> float:
        """Search all sequences within the cutoff.

        Return the steps taken. It is complete if they are under `most_steps`.
        """
        problem, workers, steps = self._problem, self._workers, 0
        paths, allowed = [root_path(self._line)], SLICE * min(workers.count, 3)
        while paths and steps < most_steps:
            cutoff = min(cutoff, problem.incumbent - 1)
            outcomes = workers.map(partial(explore, self._line, subsets, cutoff, allowed), paths)
            for path, (_, makespan) in zip(paths, outcomes, strict=True):
                if makespan != NOT_FOUND:
                    problem.offer(_sequence(path))
            steps += (taken := sum(steps for steps, _ in outcomes))
            self._meter.charge(taken)
            paths = [path for path in paths if path.depth[0] >= 0]
            for path in paths:  # which grows, so that a new path may be split in its turn
                if len(paths) < workers.count and (other := _split(path)):
                    paths.append(other)
        return steps


def _split(path: Path) -> Path | None:
    """Move the best untried child that is nearest to the root onto a path of its own."""
    open_depths = np.flatnonzero(path.untried[: path.depth[0]] > 0)
    if not len(open_depths):
        return None
    depth, other = open_depths[0], Path._make(array.copy() for array in path)
    path.untried[depth] -= 1
    other.untried[:] = 0  # it climbs back to that depth, and finds one child left
    other.untried[depth], rank = 1, path.untried[depth]
    other.children[depth, 0] = path.children[depth, rank]
    other.child_bounds[depth, 0] = path.child_bounds[depth, rank]
    return other


def _sequence(path: Path) -> Ints:
    placed, forward = path.orders[::-1], path.direction[:-1] == FORWARD
    return np.concatenate([placed[forward], placed[~forward][::-1]])
