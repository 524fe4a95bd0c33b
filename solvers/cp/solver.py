"""CP-SAT as a solver: find a hint, then let the engine improve on it and prove a bound."""

from collections import Counter
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from shopbench.instances import Instance, Schedule, earliest_schedule
from shopbench.instances.errors import log
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property

from ..core.run import Budget, Run
from ..core.scope import ANY_NUMBERS, BETWEEN_OPERATIONS, MAX_PLUS, PLANT, UNDER_WAY, Scope
from ..core.solver import Solver
from ..permutation.rules import Atcs, Edd
from ..permutation.tabu.solver import Tabu
from .engine import delegate

_HINT_SHARE = 0.1  # of the time limit
_HINT_OPERATIONS = 10**8  # timed by the tabu search at most, for runs without a time limit
_BYTES_PER_PAIR = 1500  # the least that building and presolving take
#: With times near 2^59, CP-SAT 9.15 has called a worse solution optimal. Parts of it use doubles.
_SAFE_TIMES = 2**48


class CpSat(Solver, frozen=True):
    """OR-Tools CP-SAT, hinted from a heuristic; proves optima of about 10 orders."""

    default_threads: ClassVar[int] = 2
    valid_for: ClassVar[Scope] = Scope(
        (Property.LINEAR, Property.STEP, Property.CHANGEOVERS),
        MAX_PLUS | UNDER_WAY | PLANT | BETWEEN_OPERATIONS | {Feature.FREE_SEQUENCING},
        ANY_NUMBERS,
        only_if_free={Feature.CHOICE_OF_UNITS},  # the model has no rule that chooses a unit
    )

    #: With "free", it takes every instance under free sequencing.
    order: Literal["common", "free"] = "common"
    #: The last of EDD, ATCS and the paper's tabu search to be tried for the first solution.
    hint: Literal["edd", "atcs", "tabu"] = "tabu"
    #: CP-SAT is stopped, and its best result kept, when it takes more megabytes than this.
    memory: Annotated[int, Meta(ge=1)] = 2048

    @property
    def randomised(self) -> bool:
        return True

    @property
    def free_order(self) -> bool:
        return self.order == "free"

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(time_limit=60.0)

    def search(self, run: Run) -> None:
        run.iterations = 0
        self._find_hint(run)
        if not run.running():
            return
        if model_megabytes(run.instance) > self.memory:
            log.warning(
                f"{run.instance.name}: CP-SAT's model would not fit in memory={self.memory}, "
                "so this is the heuristic's result"
            )
            return
        if not is_safe(run.instance):
            log.warning(
                f"{run.instance.name}: the numbers are too large for CP-SAT, which was not run"
            )
            return
        improve(run, run.best_schedule(), self.memory)

    def _find_hint(self, run: Run) -> None:
        instance, limit = run.instance.with_sequencing("common"), run.budget.time_limit
        neighbourhood = len(instance.orders) ** 2 * len(instance.operations)
        budget = Budget(limit and limit * _HINT_SHARE, _HINT_OPERATIONS // neighbourhood)
        trial = Run(instance, budget, run.seed, threads=1, initial=run.initial)
        try:
            for name, heuristic in {"edd": Edd(), "atcs": Atcs(), "tabu": Tabu()}.items():
                heuristic.search(trial)
                if name == self.hint or trial.proven or trial.remaining == 0:
                    break
        finally:
            if trial.sequence is not None and trial.cost is not None:
                _offer(run, earliest_schedule(instance, trial.sequence), trial.cost)


def _offer(run: Run, schedule: Schedule, cost: int) -> None:
    is_free = run.instance.sequencing == "free"
    run.offer_schedule(replace(schedule, sequence=None) if is_free else schedule, cost)


def is_safe(instance: Instance) -> bool:
    """Whether CP-SAT's proofs can be trusted with numbers of this size."""
    return instance.magnitude.time < _SAFE_TIMES


def improve(run: Run, hint: Schedule, memory_mb: int) -> None:
    """Let CP-SAT go on from a schedule."""
    delegate(run, f"{__package__}.model", hint, memory_mb)


def model_megabytes(instance: Instance) -> float:
    """The model has a constraint for each ordered pair of turns on a unit."""
    operations, pairs = Counter(instance.machine_of), 0
    for machine, resource in enumerate(instance.resources):
        each = operations[machine] if instance.sequencing == "free" else 1
        pairs += (resource.units or 0) * (each * len(instance.orders)) ** 2
    return pairs * _BYTES_PER_PAIR / 2**20
