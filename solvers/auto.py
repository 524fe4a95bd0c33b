"""The default solver: the strongest search, and a proof where one is within reach."""

import math
from contextlib import suppress
from typing import ClassVar

from shopbench.instances import Instance

from .core.run import Budget, Run
from .permutation.exact.enumeration import ENUMERATION, enumerate_sequences
from .permutation.exact.meter import STEPS_PER_UNIT, Finished, Meter
from .permutation.exact.solver import prove, usual_effort
from .permutation.portfolio import Portfolio
from .permutation.problem import OpenEnded, Problem, seconds_for
from .permutation.rules import Edd
from .runtime.compiler.helpers import compiling_ahead
from .runtime.threads import Workers

_PROVABLE = 25  # orders, up to which the default budget leaves time for a proof
_FEW = 8  # orders, up to which enumeration is as quick, and saves compiling all the rest


class Auto(OpenEnded, frozen=True):
    """The best search for the instance; proves small ones optimal."""

    enumerates_changeovers: ClassVar[int | None] = 12
    reduces: ClassVar[bool] = True

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(10.0) if len(instance.orders) <= _PROVABLE else seconds_for(instance)

    def search(self, run: Run) -> None:
        if run.instance.sequencing == "common":
            return super().search(run)
        from .overtaking import search_freely  # which common sequencing need not load

        search_freely(run, _Sequences(), self)

    def solve(self, problem: Problem) -> None:
        run = problem.run
        effort = run.effort_left
        if problem.count <= _FEW and ENUMERATION.covers(problem.instance):
            return _enumerate(problem, effort)
        run.count()
        budget, proof = min(effort, 1000 * run.remaining), usual_effort(problem)  # milliseconds
        is_provable = proof <= 2 * budget
        later = ["proof", "beam"] if is_provable else ["beam"]
        with compiling_ahead(run.instance, later, run.threads), Workers(run.threads) as workers:
            search = Portfolio(problem, workers)
            if is_provable:
                search.advance(math.ceil(min(proof / 8, budget / 3)), counted=True)
                _try_to_prove(problem, run.effort_left)
            search.advance(run.effort_left, counted=True)


class _Sequences(OpenEnded, frozen=True):
    """The portfolio alone. A proof for one sequence says nothing under free sequencing."""

    enumerates_changeovers: ClassVar[int | None] = Auto.enumerates_changeovers
    reduces: ClassVar[bool] = True

    def solve(self, problem: Problem) -> None:
        run = problem.run
        if problem.count <= _FEW and ENUMERATION.covers(problem.instance):
            return _enumerate(problem, run.effort_left)
        with compiling_ahead(run.instance, ["beam"], run.threads), Workers(run.threads) as workers:
            Portfolio(problem, workers).advance(run.effort_left, counted=True)


def _enumerate(problem: Problem, effort: float) -> None:
    meter = Meter(problem.run, math.inf, effort)
    Edd().solve(problem)
    with suppress(Finished):
        enumerate_sequences(problem, meter)
    problem.run.count(int(min(meter.spent / STEPS_PER_UNIT, effort)))


def _try_to_prove(problem: Problem, effort: float) -> None:
    run, work = problem.run, None if effort == math.inf else int(effort) // 2
    if not run.proven:
        prove(problem, seconds=run.remaining * 0.6, work=work)
    run.count(0 if run.proven else work or 0)
