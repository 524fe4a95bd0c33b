"""A run that is yet to be made, and the key under which its outcome is kept."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from shopbench.instances import Instance
from shopbench.instances.catalogue.designs import traits_of
from shopbench.instances.catalogue.references import Reference
from shopbench.instances.model.traits import Traits
from shopbench.solvers import Budget
from shopbench.solvers.core.scope import UNRESTRICTED, Scope
from shopbench.solvers.external.bundle import SourceBundle
from shopbench.solvers.external.pickled import PickledSolver


@dataclass(frozen=True, eq=False)
class Case:
    """An instance in an experiment, with the reference that came with its file, if any."""

    instance: Instance
    family: str
    reference: Reference | None = None
    suite: Path | None = None  # the file that names it

    @cached_property
    def traits(self) -> Traits:
        return traits_of(self.instance)

    @cached_property
    def freed(self) -> "Case":
        """Under free sequencing, for which its file's reference may not hold."""
        if self.instance.sequencing == "free":
            return self
        return Case(self.instance.with_sequencing("free"), self.family)

    @cached_property
    def key(self) -> str:
        """All that a solver can see but the instance's name.

        The fingerprint alone is not enough: under makespan it ignores due dates, and EDD does not.
        """
        instance = self.instance
        orders = [(order.name, order.due, order.weight, order.family) for order in instance.orders]
        operations = [(operation.name, operation.machine) for operation in instance.operations]
        return _hash(instance.fingerprint, orders, operations, instance.weight_scale)


@dataclass(frozen=True)
class SolverInfo:
    """What the runner knows of a solver. A worker tells it, so that it runs no solver's code."""

    spec: str
    canonical: str
    code: str
    free_order: bool
    randomised: bool = False
    default_threads: int = 1
    folder: str = "."  # where paths in the spec start from
    bundle: SourceBundle | None = None
    pickled: PickledSolver | None = None  # then `spec` is only its name
    valid_for: Scope = UNRESTRICTED
    label: str | None = None
    files: tuple[str, ...] = ()  # of a user's solver, for the store to keep

    @property
    def name(self) -> str:
        """What results call it."""
        return self.label or self.spec

    @property
    def key(self) -> str:
        return f"{self.code} {self.canonical}"

    def problem_of(self, case: Case) -> Case:
        return case.freed if self.free_order else case


@dataclass(eq=False, slots=True)  # not frozen, which is slow for 100,000 of them
class PlannedRun:
    case: Case
    solver: SolverInfo
    seed: int
    budget: Budget
    threads: int
    #: A hash of all that decides the outcome. Stores depend on its recipe.
    key: str = field(init=False)

    def __post_init__(self) -> None:
        seconds = self.budget.time_limit and float(self.budget.time_limit)
        effort = seconds, self.budget.iterations, self.threads
        self.key = _hash(self.case.key, self.solver.key, self.seed, *effort)

    @property
    def problem(self) -> Case:
        """The case as its solver takes it. `case` is what the user gave, and what a store keeps."""
        return self.solver.problem_of(self.case)


def family_of(instance: Instance) -> str:
    """The letters that its name starts with: "line" for line-20x5-s1, "ta" for ta001."""
    letters = re.match(r"[^\W\d_]+", instance.name)
    return letters[0] if letters else "other"


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
