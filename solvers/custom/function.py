"""Make a solver of a user's Python function, or of their own subclass of Solver."""

import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import msgspec

from shopbench.instances import InputError
from shopbench.instances.model import Order

from ..base import Solver
from ..run import Run
from .answer import accept, time_limit
from .guarding import searching

#: A function is given those of these that it names. Its other arguments are its parameters.
_PROVIDED = ("time_limit", "seed", "iterations", "threads")
_PARAMETER_TYPES = (bool, int, float, str)


class FunctionSolver(Solver, frozen=True):
    _label: ClassVar[str]
    _function: ClassVar[Callable[..., object]]
    _wanted: ClassVar[tuple[str, ...]]

    @property
    def randomised(self) -> bool:
        return "seed" in self._wanted

    def search(self, run: Run) -> None:
        counts = "iterations" in self._wanted or inspect.isgeneratorfunction(self._function)
        provided = {
            "time_limit": time_limit(run.budget, counts) or math.inf,
            "seed": run.seed,
            "iterations": run.budget.iterations,
            "threads": run.threads,
        }
        arguments = msgspec.structs.asdict(self) | {key: provided[key] for key in self._wanted}
        with searching(self._label):
            answer = type(self)._function(run.instance, **arguments)
            if inspect.isgenerator(answer):
                _follow(run, answer)
            else:
                accept(run, answer)


def solver_class_of(target: object, label: str) -> type[Solver]:
    if isinstance(target, type) and issubclass(target, Solver):
        return _without_proofs(target, label)
    if not callable(target):
        raise InputError("it is neither a function nor a subclass of Solver")
    _, *arguments = _arguments(target)
    wanted = tuple(argument.name for argument in arguments if argument.name in _PROVIDED)
    return msgspec.defstruct(
        "UsersFunction",
        [field for argument in arguments if (field := _parameter(argument))],
        bases=(FunctionSolver,),
        namespace={
            "__doc__": inspect.getdoc(target),
            "_label": label,
            "_function": staticmethod(target),
            "_wanted": wanted,
        },
        frozen=True,
        kw_only=True,
    )  # type: ignore[return-value]


def _arguments(function: Callable[..., object]) -> list[inspect.Parameter]:
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except ValueError:  # compiled code may not tell
        arguments = []
    if not arguments:
        raise InputError("it must take the instance as its first argument")
    return arguments


def _parameter(argument: inspect.Parameter) -> tuple[Any, ...] | None:
    """The field for an argument that a spec can set: one with a plain type or default."""
    variadic = argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    if variadic or argument.name in _PROVIDED:
        return None
    name, default, declared = argument.name, argument.default, _declared_type(argument.annotation)
    if default is argument.empty:
        if declared is None:
            raise InputError(
                f"its argument {name!r} needs a default or a type, "
                f"unless it is one of {', '.join(_PROVIDED)}"
            )
        return name, declared
    if type(default) in _PARAMETER_TYPES:
        return name, declared or type(default), default
    return (name, declared | None, None) if declared and default is None else None


def _declared_type(annotation: object) -> type | None:
    """An annotation may be text, as with `from __future__ import annotations`."""
    for kind in _PARAMETER_TYPES:
        if annotation in (kind, kind | None, kind.__name__, f"{kind.__name__} | None"):
            return kind
    return None


def _follow(run: Run, answers: Iterator[object]) -> None:
    """Take a generator's answers until it ends, the budget does, or nothing is left to gain."""
    seconds = time_limit(run.budget, counts_iterations=True) or math.inf
    iterations = math.inf if run.budget.iterations is None else run.budget.iterations
    for count, answer in enumerate(answers, 1):
        if isinstance(
            answer, str | numbers.Integral | Order
        ):  # it yields the orders of one sequence
            accept(run, list(itertools.chain([answer], answers)))
            return
        accept(run, answer)
        if run.proven or run.elapsed >= seconds or count >= iterations:
            return


def _without_proofs(kind: type[Solver], label: str) -> type[Solver]:
    """A bound cannot be checked, and would make a proven reference of whatever meets it."""

    def search(self: Solver, run: Run) -> None:
        try:
            with searching(label):
                kind.search(self, run)
        finally:
            run.bound = None

    return type(kind.__name__, (kind,), {"search": search, "__doc__": kind.__doc__})
