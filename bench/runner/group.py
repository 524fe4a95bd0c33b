"""Instances that share their solvers, seeds and budget."""

import math
import operator
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

from shopbench.instances import InputError, Instance
from shopbench.solvers import Budget
from shopbench.solvers.api import check_threads
from shopbench.solvers.external.pickled import PickledSolver

from .planned_run import Case

_MOST_SEEDS = 10**6

#: A spec, or a solver that was given as a Python object.
Spec = str | PickledSolver

#: No spec has an equals sign before its first colon, space or slash, unless it is a file's name.
_LABELLED = re.compile(r"([^\s:=/\\{]+)=(.+)", re.DOTALL)


@dataclass(frozen=True)
class Labelled:
    """A spec with a short name for tables and figures."""

    label: str
    spec: str


def label_of(text: str) -> Labelled | None:
    """Read `LABEL=SPEC`."""
    match = _LABELLED.fullmatch(text)
    return Labelled(*match.groups()) if match and not os.path.exists(text) else None  # noqa: PTH110


@dataclass(frozen=True)
class Effort:
    """A budget that may grow with the instance. Of two time limits, the shorter holds."""

    time_limit: float | None = None
    iterations: int | None = None
    ms_per_operation: float | None = None  # × orders × operations

    def __post_init__(self) -> None:
        Budget(self.time_limit, self.iterations)
        if self.iterations is not None and self.iterations >= 2**63:
            raise InputError(f"iterations must be below 2^63, not {self.iterations}")
        if self.ms_per_operation is not None and not 0 < self.ms_per_operation < math.inf:
            raise InputError(
                f"ms per operation must be a positive number, not {self.ms_per_operation}"
            )

    def __bool__(self) -> bool:
        return self != Effort()

    def budget(self, instance: Instance) -> Budget:
        size = len(instance.orders) * len(instance.operations)
        scaled = self.ms_per_operation and self.ms_per_operation * size / 1000
        limits = [float(limit) for limit in (self.time_limit, scaled) if limit]
        return Budget(min(limits, default=None), self.iterations)


@dataclass(frozen=True)
class Solvers:
    specs: tuple[Spec | Labelled, ...]
    suite: Path | None = None  # the file that names them, which their paths are relative to


@dataclass(frozen=True)
class Settings:
    """How to run. What is not set is left to a suite file, or to the defaults."""

    solvers: Solvers | None = None
    seeds: tuple[int, ...] | None = None
    effort: Effort | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        check_threads(self.threads)

    @classmethod
    def given(
        cls,
        specs: Iterable[Spec | Labelled] | None,
        seeds: int | Iterable[int] | None,
        effort: Effort,
        threads: int | None,
        suite: Path | None = None,
    ) -> "Settings":
        named = tuple(specs or ())
        return cls(Solvers(named, suite) if named else None, _seeds(seeds), effort, threads)

    def over(self, other: "Settings") -> "Settings":
        """These settings, and the other's where these say nothing."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(other, **{name: value for name, value in given.items() if value})


@dataclass(frozen=True)
class Group:
    cases: Sequence[Case]
    settings: Settings


def _seeds(seeds: int | Iterable[int] | None) -> tuple[int, ...] | None:
    """A number N stands for the seeds 1 to N."""
    if seeds is None:
        return None
    if not isinstance(seeds, Iterable):
        if not 1 <= seeds <= _MOST_SEEDS:
            raise InputError(f"the number of seeds must be from 1 to {_MOST_SEEDS}, not {seeds}")
        seeds = range(1, seeds + 1)
    chosen = tuple(dict.fromkeys(map(operator.index, seeds)))
    if not chosen or not all(0 <= seed < 2**63 for seed in chosen):
        raise InputError("seeds must be one or more numbers from 0 to 2^63 - 1")
    return chosen
