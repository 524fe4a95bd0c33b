"""The hybrid that the case study asks for: a genetic algorithm with tabu search inside."""

from collections.abc import Iterator
from typing import Annotated

from msgspec import Meta

from ..runtime.kernels.arrays import Ints
from ..runtime.kernels.portable import Rng, rng_for
from .population import Population, perturbed
from .problem import OpenEnded, Problem
from .rules import Atcs, Edd, Wmdd
from .tabu.neighbourhood import Neighbourhood
from .tabu.solver import Tabu


class Memetic(OpenEnded, frozen=True):
    """A genetic algorithm whose offspring are improved by tabu search."""

    population: Annotated[int, Meta(ge=2, le=1000)] = 8
    #: How many orders of each offspring are moved at random.
    mutation: Annotated[int, Meta(ge=0, le=2000)] = 2
    #: The tabu search's; it moves single orders, with aspiration.
    tenure: Annotated[int, Meta(ge=0, le=10**6)] = 5
    patience: Annotated[int, Meta(ge=1)] = 5

    def solve(self, problem: Problem) -> None:
        run, population = problem.run, Population(self.population)
        neighbourhood = Neighbourhood(problem, "insert")
        tabu = Tabu(tenure=self.tenure, patience=self.patience, aspiration=True)
        for child in self._children(problem, population, rng_for(run.seed)):
            best, least = child, neighbourhood.start(child)
            problem.offer(best, least)
            if not run.running():
                return
            for cost in tabu.descend(neighbourhood, least):
                if cost < least:
                    best, least = neighbourhood.sequence.copy(), cost
                    problem.offer(best, least)
            population.add(best, least)
            run.count(iterations=1)

    def _children(self, problem: Problem, population: Population, rng: Rng) -> Iterator[Ints]:
        """First the dispatch rules' sequences and their variations, then offspring without end."""
        if problem.initial is not None:
            yield problem.initial
        for rule in (Atcs(), Wmdd(), Edd()):
            yield rule.sequence(problem)
        while True:
            child = population.offspring(rng)
            room = population.capacity - len(population.members)
            yield perturbed(rng, child, self.mutation + room)
