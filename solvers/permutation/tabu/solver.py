"""Tabu search. Its defaults are the method of the case study (Nhu and Thi 2024)."""

from collections import deque
from collections.abc import Iterator
from typing import Annotated, Literal

from msgspec import Meta

from shopbench.instances import Instance
from shopbench.solvers.core.run import Budget
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.portable import rng_for

from ..population import perturbed
from ..problem import CompiledSolver, Problem, seconds_for
from ..rules import Atcs, Edd, Lpt, Spt, Wmdd
from ..timing.step import sequence_cost
from .neighbourhood import Attribute, Moves, Neighbourhood

Start = Literal["best", "edd", "spt", "lpt", "wmdd", "atcs"]

_RULES = {"edd": Edd(), "spt": Spt(), "lpt": Lpt(), "wmdd": Wmdd(), "atcs": Atcs()}
_PERTURBED = 6  # orders moved at random for a restart


class Tabu(CompiledSolver, frozen=True):
    """Tabu search; by default exactly the paper's."""

    #: The rule to start from. "best" is the best of edd, spt and lpt.
    start: Start = "best"
    #: Swap two neighbours, swap any two orders, or move one order.
    moves: Moves = "adjacent"
    #: For how many iterations a move stays tabu.
    tenure: Annotated[int, Meta(ge=0, le=10**6)] = 5
    #: Stop after this many iterations in a row without a new best.
    patience: Annotated[int, Meta(ge=1)] = 10
    #: Allow a tabu move that gives a new best.
    aspiration: bool = False
    #: Instead of stopping, perturb the best sequence and go on until the budget is spent.
    #: Unless set, it is on for every kind of move but the paper's.
    restarts: bool | None = None

    @property
    def randomised(self) -> bool:
        return self.moves != "adjacent" if self.restarts is None else self.restarts

    def default_budget(self, instance: Instance) -> Budget:
        return seconds_for(instance) if self.randomised else Budget(time_limit=60)

    def solve(self, problem: Problem) -> None:
        run, rng = problem.run, rng_for(problem.run.seed)
        neighbourhood = Neighbourhood(problem, self.moves)
        cost = neighbourhood.start(self._first_sequence(problem))
        run.count()
        problem.offer(neighbourhood.sequence, cost)
        while run.within_budget():
            for reached in self.descend(neighbourhood, cost):
                run.count(iterations=1)
                problem.offer(neighbourhood.sequence, reached)
                problem.trace(neighbourhood.sequence, reached)
                if not (run.running() if self.randomised else run.within_budget()):
                    return
            if not self.randomised or problem.count < 2:
                return
            cost = neighbourhood.start(perturbed(rng, problem.best, _PERTURBED))

    def descend(self, neighbourhood: Neighbourhood, best: int) -> Iterator[int]:
        """Move on from a sequence that costs `best`, and yield the cost after each move."""
        tabu: deque[Attribute] = deque(maxlen=self.tenure)
        stalled = 0
        while stalled < self.patience:
            move = neighbourhood.best_move(tabu, aspire=best if self.aspiration else 0)
            if move is None:
                return
            tabu.append(neighbourhood.make(move))  # even if it is worse
            stalled = 0 if move.cost < best else stalled + 1
            best = min(best, move.cost)
            yield move.cost

    def _first_sequence(self, problem: Problem) -> Ints:
        if problem.initial is not None:
            return problem.initial
        names = ("edd", "spt", "lpt") if self.start == "best" else (self.start,)
        sequences = (_RULES[name].sequence(problem) for name in names)
        return min(sequences, key=lambda sequence: sequence_cost(problem.shop, sequence))


class TunedTabu(Tabu, frozen=True):
    """Tabu search with the parameters that a designed experiment chose."""

    start: Start = "atcs"
    moves: Moves = "insert"
    tenure: Annotated[int, Meta(ge=0, le=10**6)] = 12
    patience: Annotated[int, Meta(ge=1)] = 100
    aspiration: bool = True
    restarts: bool | None = True
