"""Construction by insertion (Nawaz, Enscore and Ham 1983)."""

from shopbench.instances import Instance
from shopbench.solvers.core.run import Budget
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.portable import rng_for

from ..problem import SLICE, CompiledSolver, Problem
from ..rules import insertion_order
from .search import GreedySearch


class Neh(CompiledSolver, frozen=True):
    """Insert each order where it costs least: by due date, or for makespan longest first."""

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(time_limit=60)

    def solve(self, problem: Problem) -> None:
        problem.offer(constructed(problem, problem.run.remaining))


def constructed(problem: Problem, seconds: float) -> Ints:
    """The NEH sequence. Orders for which there was no time follow at the end."""
    run = problem.run
    greedy, deadline = GreedySearch(problem, rng_for(0), reach=problem.count), run.elapsed + seconds
    greedy.start_empty(insertion_order(problem))
    while greedy.is_building and run.elapsed < deadline:
        run.count(evaluations=greedy.advance(SLICE, iterations=0).evaluations)
    return greedy.built()
