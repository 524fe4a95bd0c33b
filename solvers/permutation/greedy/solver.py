"""Iterated greedy (Ruiz and Stützle 2007). The loop is in `kernel`."""

from typing import Annotated, ClassVar

from msgspec import Meta

from shopbench.solvers.runtime.kernels.portable import rng_for

from ..problem import SLICE, OpenEnded, Problem
from ..timing.shop import NEVER
from .neh import constructed
from .search import DESTROY, TEMPERATURE, GreedySearch


class IteratedGreedy(OpenEnded, frozen=True):
    """Iterated greedy: take orders out, put them back at their best, descend, and repeat."""

    reduces: ClassVar[bool] = True

    #: An iteration takes out between half this many orders and this many, or a family's batch.
    destroy: Annotated[int, Meta(ge=1, le=2000)] = DESTROY
    #: How readily a worse sequence is kept, as a share of the usual worsening.
    temperature: Annotated[float, Meta(ge=0)] = TEMPERATURE

    def solve(self, problem: Problem) -> None:
        run, start = problem.run, problem.initial
        greedy = GreedySearch(problem, rng_for(run.seed), self.destroy, self.temperature)
        greedy.start(constructed(problem, run.remaining / 2) if start is None else start)
        problem.offer(greedy.best, greedy.cost)
        limit = NEVER if run.budget.iterations is None else run.budget.iterations
        while run.running():
            done = greedy.advance(SLICE, limit - (run.iterations or 0))
            run.count(done.iterations, done.evaluations)
            problem.offer(greedy.best, greedy.cost)
