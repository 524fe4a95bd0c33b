"""The hybrid that the case study asks for: a genetic algorithm with tabu search inside."""

from collections.abc import Iterator
from typing import Annotated

from msgspec import Meta

from .kernels.portable import Dice, dice_for
from .kernels.shop import Ints, Shop, shop_of
from .rules import Atcs, Edd, Wmdd
from .run import Run
from .search.neighbourhood import Neighbourhood
from .search.population import Population
from .search.setting import OpenEnded, model_for
from .search.shuffling import shaken
from .tabu import Tabu


class Memetic(OpenEnded, frozen=True):
    """A genetic algorithm whose offspring are improved by tabu search."""

    population: Annotated[int, Meta(ge=2, le=1000)] = 8
    #: How many orders of each offspring are moved at random.
    mutation: Annotated[int, Meta(ge=0, le=2000)] = 2
    #: The tabu search's; it moves single orders, with aspiration.
    tenure: Annotated[int, Meta(ge=0, le=10**6)] = 5
    patience: Annotated[int, Meta(ge=1)] = 5

    def search(self, run: Run) -> None:
        shop, population = shop_of(run.instance), Population(self.population)
        neighbourhood = Neighbourhood(run, model_for(run, shop), "insert")
        tabu = Tabu(tenure=self.tenure, patience=self.patience, aspiration=True)
        for child in self._children(run, shop, population, dice_for(run.seed)):
            best, least = child, neighbourhood.start(child)
            run.offer(best, least)
            if not run.running():
                return
            for cost in tabu.descend(neighbourhood, least):
                if cost < least:
                    best, least = neighbourhood.sequence.copy(), cost
                    run.offer(best, least)
            population.add(best, least)
            run.count(iterations=1)

    def _children(self, run: Run, shop: Shop, population: Population, dice: Dice) -> Iterator[Ints]:
        """Founders from dispatch rules and their variations, then offspring without end."""
        for rule in (Atcs(), Wmdd(), Edd()):
            yield rule.sequence(shop, run)
        while True:
            child = population.offspring(dice)
            room = population.capacity - len(population.members)
            yield shaken(dice, child, self.mutation + room)
