"""Start from a good sequence, bound the optimum from below, and close the gap."""

import math
from contextlib import suppress
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from shopbench.instances import Instance
from shopbench.solvers.core.run import Budget, Run
from shopbench.solvers.core.scope import Scope
from shopbench.solvers.runtime.threads import Workers

from ..portfolio import Portfolio
from ..problem import SEQUENCES, CompiledSolver, Problem
from ..rules import Edd
from .capacity import CAPACITY, prove_by_surrogates, prove_instantly
from .dp.labels import DOMINANCE, MAX_ORDERS
from .enumeration import MOST_ORDERS
from .loads import loads_of
from .meter import STEPS_PER_UNIT, Finished, Meter
from .methods import TOUR, Method, methods_for

_TOO_FEW_TO_RELAX = 16  # up to here the search is over before that bound would be of use
_MEMORY = 2048  # megabytes


class Exact(CompiledSolver, frozen=True):
    """Proves optima up to about 30 orders, and far beyond in classic cases; else gives a bound."""

    #: Its bounds are for one sequence, so it does not take free sequencing.
    valid_for: ClassVar[Scope] = SEQUENCES
    enumerates_changeovers: ClassVar[int | None] = MOST_ORDERS
    reduces: ClassVar[bool] = True

    #: The first sequence: from the best heuristic, or by due date with no heuristic at all.
    start: Literal["auto", "edd"] = "auto"
    #: Megabytes for the search, on top of the program and the instance.
    memory: Annotated[int, Meta(ge=1)] = _MEMORY

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(time_limit=60.0 if len(instance.orders) <= MAX_ORDERS else 20.0)

    def solve(self, problem: Problem) -> None:
        with Workers(problem.run.threads) as workers:
            self._solve(problem, Portfolio(problem, workers) if self.start == "auto" else None)

    def _solve(self, problem: Problem, heuristic: Portfolio | None) -> None:
        run, budget = problem.run, problem.run.budget
        run.count()
        methods = methods_for(problem, self.memory * 2**20)
        if heuristic:
            usual = methods[0].opening(problem) if methods else 1
            most = min(_iterations_left(run), 1000 * run.remaining) / 5
            heuristic.advance(math.ceil(min(usual, most)), counted=True)
        meter = Meter(run, run.remaining, _iterations_left(run), run.threads)
        meter.heuristic = heuristic.advance if heuristic else None
        _close_gap(problem, meter, methods, self.memory * 2**20)
        run.count(int(min(meter.spent / STEPS_PER_UNIT, _iterations_left(run))))
        if heuristic and (budget.time_limit or budget.iterations):
            heuristic.advance(_iterations_left(run), counted=True)


def prove(
    problem: Problem, *, seconds: float, work: int | None = None, memory_mb: int = _MEMORY
) -> None:
    """Offer better sequences and lower bounds, for at most `seconds` and `work`.

    A unit of work is about a millisecond. Without a limit in seconds the result is repeatable.
    """
    meter = Meter(problem.run, seconds, math.inf if work is None else work, problem.run.threads)
    _close_gap(problem, meter, methods_for(problem, memory_mb * 2**20), memory_mb * 2**20)


def usual_effort(problem: Problem) -> float:
    """Roughly the milliseconds that a proof takes."""
    methods = methods_for(problem, _MEMORY * 2**20)
    return methods[0].effort(problem) if methods else math.inf


def _iterations_left(run: Run) -> float:
    limit = run.budget.iterations
    return math.inf if limit is None else limit - (run.iterations or 0)


def _close_gap(problem: Problem, meter: Meter, methods: list[Method], memory: int) -> None:
    if problem.run.cost is None:
        Edd().solve(problem)
    with suppress(Finished):
        if DOMINANCE.covers(problem.instance) and TOUR not in methods:
            loads = loads_of(problem.shop)
            problem.prove(prove_instantly(problem, loads))
            meter.charge(0)
            if problem.count > _TOO_FEW_TO_RELAX and CAPACITY.covers(problem.instance):
                prove_by_surrogates(problem, loads, meter)
        for method in methods:
            method.prove(problem, meter, memory)
            meter.charge(0)
