"""What the compiled solvers work on: the orders that are not fixed, numbered from 0."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import CHANGEOVER_TIME, Property

from ..core.run import Budget, Run
from ..core.scope import Scope
from ..core.solver import Solver
from ..runtime.kernels.arrays import Ints
from .secondary.search import ChangeoverTimes, SecondSearch
from .secondary.tour import as_one_machine, is_a_tour
from .timing.forms import SHOP, Model, behind, fastest_form, shop_of
from .timing.one_machine import reduced
from .timing.shop import NEVER, Shop
from .timing.step import sequence_cost

#: The work between two looks at the clock, about a millisecond. Work is counted, not timed, so
#: that an iteration budget gives the same result on every machine.
SLICE = 500_000

#: What a search over sequences can take: any Shop, and changeover time by way of `secondary`.
SEQUENCES = replace(SHOP, needs=(*SHOP.needs, Property.CHANGEOVERS))


class Problem:
    """Sequences and costs here leave out the fixed orders. They are put back for the run."""

    def __init__(self, run: Run, reducing: bool = False) -> None:
        self.run = run
        #: With `reducing`, one machine stands in for a no-wait line. Every sequence costs the same.
        self.instance = reduced(run.instance, run.remaining) if reducing else run.instance
        self.is_reduced = self.instance is not run.instance
        self._fixed = np.array(self.instance.fixed, np.int64)
        #: Each order's position in the instance.
        self.positions: Ints = np.delete(np.arange(len(self.instance.orders)), self._fixed)
        self.unfixed_orders = [self.instance.orders[position] for position in self.positions]
        self.count = len(self.positions)
        self.shop: Shop = shop_of(self.instance)
        self._sunk = 0
        if self.instance.fixed:
            self.shop, self._sunk = behind(self.shop, self.instance.fixed, self.positions)
            self.prove(0)

    def reporting_to(self, run: Run) -> "Problem":
        other = copy.copy(self)
        other.run = run
        return other

    @cached_property
    def model(self) -> Model:
        return fastest_form(self.shop, self.instance, self.run.remaining)

    @property
    def initial(self) -> Ints | None:
        """The sequence that the user gave to start from."""
        return None if self.run.initial is None else self._free(self.run.initial)

    @property
    def best(self) -> Ints:
        return self._free(self.run.sequence or ())

    @property
    def incumbent(self) -> int:
        """The cost to beat."""
        if self.run.cost is None:
            return NEVER
        return self.run.cost if self.shop.takes_maximum else self.run.cost - self._sunk

    def offer(self, sequence: Ints, cost: int | None = None) -> None:
        cost = sequence_cost(self.shop, sequence) if cost is None else cost
        if cost < self.incumbent:
            self.run.offer(self._whole(sequence), self._total(cost))

    def trace(self, sequence: Ints, cost: int) -> None:
        if self.run.trace is not None:
            self.run.step(self._whole(sequence), self._total(cost))

    def prove(self, bound: int) -> None:
        self.run.prove(self._total(bound))

    def _total(self, cost: int) -> int:
        return self.instance.criterion.combine((self._sunk, int(cost)))

    def _whole(self, sequence: Ints) -> list[int]:
        return [*self.instance.fixed, *self.positions[sequence].tolist()]

    def _free(self, sequence: tuple[int, ...]) -> Ints:
        return np.searchsorted(self.positions, sequence[len(self._fixed) :])


class CompiledSolver(Solver, frozen=True):
    """A solver that is made of kernels."""

    #: A sequence also gives a schedule under free sequencing, though not always the best.
    valid_for: ClassVar[Scope] = replace(
        SEQUENCES, handles=SHOP.handles | {Feature.FREE_SEQUENCING}
    )
    #: Where changeover time is no tour's length, it minimises that with `SecondSearch`, and
    #: enumerates up to so many orders. With None it searches the tour all the same.
    enumerates_changeovers: ClassVar[int | None] = None
    #: Whether it works on a no-wait line as on one machine. Rules that look at the work do not.
    reduces: ClassVar[bool] = False

    def search(self, run: Run) -> None:
        if run.instance.sequencing == "free":
            with run.restricted_to(run.instance.with_sequencing("common")) as one_sequence:
                return self.search(one_sequence)
        if run.instance.criterion is CHANGEOVER_TIME:
            return self._minimise_changeovers(run)
        problem = Problem(run, self.reduces)
        if problem.count:
            self.solve(problem)
        else:
            problem.offer(problem.positions)

    def solve(self, problem: Problem) -> None:
        raise NotImplementedError

    def _minimise_changeovers(self, run: Run) -> None:
        instance = run.instance
        if self.enumerates_changeovers and not is_a_tour(instance):
            listed = dict.fromkeys([*instance.fixed, *range(len(instance.orders))])
            search = SecondSearch(run, run.initial or list(listed))
            run.offer(search.best, search.cost)
            for _ in search.slices(self.enumerates_changeovers):
                run.offer(search.best, search.cost)
            return run.prove(search.cost if search.is_complete else 0)
        single, work = as_one_machine(instance)
        times = None if is_a_tour(instance) else ChangeoverTimes(instance)
        with run.restricted_to(single) as tour:

            def pass_on() -> None:
                sequence, length = tour.sequence or (), (tour.cost or 0) - work
                run.offer(sequence, times.of(sequence) if times else length)

            tour.on_change, tour.trace = pass_on, None
            tour.prove(work)
            self.search(tour)
            run.prove(0 if times else (tour.bound or 0) - work)


class OpenEnded(CompiledSolver, frozen=True):
    """A randomised search that goes on until its budget is spent."""

    @property
    def randomised(self) -> bool:
        return True

    def default_budget(self, instance: Instance) -> Budget:
        return seconds_for(instance)


def seconds_for(instance: Instance) -> Budget:
    """The default for a search that would never end by itself: from 1 s to 30 s."""
    size = len(instance.orders) * (len(instance.operations) + 10)
    return Budget(min(30.0, max(1.0, size / 500)))
