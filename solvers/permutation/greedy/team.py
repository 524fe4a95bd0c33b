"""Iterated greedy on every thread, as the portfolio uses it."""

from operator import methodcaller

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.portable import Rng
from shopbench.solvers.runtime.threads import Workers

from ..allowance import Slices, turn_for
from ..problem import Problem
from ..timing.shop import NEVER
from .search import GreedySearch

_PATIENCE = 1000  # it ends after this many iterations without a new best


class GreedyTeam:
    def __init__(
        self, problem: Problem, workers: Workers, rngs: list[Rng], temperature: float
    ) -> None:
        self._problem, self._workers = problem, workers
        self.searches = [GreedySearch(problem, rng, temperature=temperature) for rng in rngs]

    @property
    def leader(self) -> GreedySearch:
        return min(self.searches, key=lambda search: search.cost)

    def search(self, start: Ints, work: float, iterations: int, jointly: bool) -> Slices:
        """All from one sequence. `jointly`, they all go on from each new best.

        Nearly all iterations fail, so then each thread adds its full share of the tries.
        """
        for done in self.search_each([start] * len(self.searches), work, iterations):
            yield done
            leader = self.leader
            for search in self.searches:
                if jointly and iterations > 1 and search.cost > leader.cost:
                    search.start(leader.best, descend=False)

    def search_each(self, starts: list[Ints], work: float, iterations: int = NEVER) -> Slices:
        """Each from its own sequence, until the work or the iterations are done."""
        for search, start in zip(self.searches, starts, strict=True):
            search.start(start)
        while True:
            turn = int(max(1, min(work, turn_for(self._workers))))
            advance = methodcaller("advance", turn, iterations)
            dones, leader = self._workers.map(advance, self.searches), self.leader
            self._problem.offer(leader.best, leader.cost)
            most = max(1, *(done.work for done in dones))
            work, iterations = work - most, iterations - min(done.iterations for done in dones)
            yield most, sum(done.evaluations for done in dones)
            if work <= 0 or not iterations or leader.stalled >= _PATIENCE:
                return
