"""What the runner and a worker say to each other."""

from dataclasses import dataclass

import msgspec

from shopbench.solvers import Budget

from ..group import Spec
from ..outcome import Outcome
from ..planned_run import PlannedRun, SolverInfo
from .limits import Limits


@dataclass(frozen=True)
class Describe:
    spec: Spec
    folder: str


@dataclass(frozen=True)
class AskBudgets:
    runs: list[PlannedRun]


@dataclass(frozen=True)
class Solve:
    run: PlannedRun
    limits: Limits


class Described(msgspec.Struct, tag=True):
    solver: SolverInfo


class DefaultBudgets(msgspec.Struct, tag=True):
    budgets: list[Budget]


class Finished(msgspec.Struct, tag=True):
    outcome: Outcome


class Countdown(msgspec.Struct, tag=True):
    """The run's clock has started, gone on or stopped."""

    elapsed: float
    deadline: float
    stopped: bool


class Found(msgspec.Struct, tag=True):
    """The run's new best, in case it never ends. One without a cost takes back all so far."""

    solution: Outcome


class Note(msgspec.Struct, tag=True):
    level: int
    text: str


Request = Describe | AskBudgets | Solve
Answer = Described | DefaultBudgets | Finished  # a request that fails is Finished, with the error
Reply = Answer | Countdown | Found | Note
