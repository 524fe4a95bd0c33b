"""Make a solver of a user's Python function, or of their own subclass of Solver."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any, ClassVar

import msgspec

from shopbench.instances import InputError
from shopbench.instances.model.instance import Order

from ..core.run import Run
from ..core.solver import Solver
from .answers import AnswerError, Answers, time_limit
from .guards import searching
from .warm_up import WarmingUp

#: A function is given those of these that it names. Its other arguments are its parameters.
_PROVIDED = ("time_limit", "seed", "iterations", "threads", "initial")
_PARAMETER_TYPES = (bool, int, float, str)

_MOST_GIVEN_BACK = 0.25  # of the time limit


class FunctionSolver(Solver, frozen=True):
    _label: ClassVar[str]
    _function: ClassVar[Callable[..., object]]
    _wanted: ClassVar[tuple[str, ...]]
    _warming_up: ClassVar[WarmingUp]

    @property
    def randomised(self) -> bool:
        return "seed" in self._wanted

    def search(self, run: Run) -> None:
        counts = "iterations" in self._wanted or inspect.isgeneratorfunction(self._function)
        seconds = time_limit(run.budget, counts) or math.inf
        answers = Answers(run)
        if inspect.isgeneratorfunction(self._function):
            answers.expect(most_answers(run))
        call = functools.partial(self._call, run, answers, seconds)
        with searching(self._label):
            if "time_limit" in self._wanted:
                self._warming_up.call(call, run, seconds)
            else:
                call()

    def _call(self, run: Run, answers: Answers, seconds: float) -> None:
        provided = {
            "time_limit": seconds,
            "seed": run.seed,
            "iterations": run.budget.iterations,
            "threads": run.threads,
            "initial": None if run.initial is None else list(run.initial),
        }
        arguments = msgspec.structs.asdict(self) | {key: provided[key] for key in self._wanted}
        answer = type(self)._function(run.instance, **arguments)
        if inspect.isgenerator(answer):
            follow(run, answers, answer)
        else:
            returned = run.elapsed
            answers.accept(answer, returned)
            run.leave_out(run.elapsed - returned)


def solver_class_of(target: object, label: str) -> type[Solver]:
    if isinstance(target, type) and issubclass(target, Solver):
        return _without_proofs(target, label)
    if not callable(target):
        raise InputError("it is neither a function nor a subclass of Solver")
    _, *arguments = _arguments(target)
    wanted = tuple(argument.name for argument in arguments if _is_provided(argument))
    return msgspec.defstruct(
        "UsersFunction",
        [field for argument in arguments if (field := _parameter(argument))],
        bases=(FunctionSolver,),
        namespace={
            "__doc__": inspect.getdoc(target),
            "_label": label,
            "_function": staticmethod(target),
            "_wanted": wanted,
            "_warming_up": WarmingUp(),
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


def _is_provided(argument: inspect.Parameter) -> bool:
    """An `initial` such as "neh" or 0.5 is a parameter of the function's own."""
    if argument.name == "initial":
        is_open = argument.default is argument.empty or argument.default is None
        return is_open and _declared_type(argument.annotation) is None
    return argument.name in _PROVIDED


def _parameter(argument: inspect.Parameter) -> tuple[Any, ...] | None:
    """The field for an argument that a spec can set: one with a plain type or default."""
    variadic = argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    if variadic or _is_provided(argument):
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


def _without_proofs(kind: type[Solver], label: str) -> type[Solver]:
    """A bound cannot be checked, and would make a proven reference of whatever meets it."""

    def search(self: Solver, run: Run) -> None:
        try:
            with searching(label):
                kind.search(self, run)
        finally:
            run.bound, run.in_time = None, run.in_time and run.in_time._replace(bound=None)

    return type(kind.__name__, (kind,), {"search": search, "__doc__": kind.__doc__})


def most_answers(run: Run) -> float:
    return math.inf if run.budget.iterations is None else run.budget.iterations


def follow(run: Run, answers: Answers, given: Generator[object, Any, object]) -> None:
    """Until it ends, the budget does, or nothing is left to gain.

    The time that we spend on its answers is given back. If it yields faster than we can look, that
    would drag the run out without end, so there is a cap.
    """
    seconds = time_limit(run.budget, counts_iterations=True) or math.inf
    most, count, credit = most_answers(run), 0, seconds * _MOST_GIVEN_BACK
    while True:
        try:
            answer = next(given)
        except StopIteration as end:
            with suppress(AnswerError):  # what it returns may be a last answer, or anything else
                answers.accept(end.value, run.elapsed)
            return
        if count == 0 and isinstance(answer, str | numbers.Integral | Order):
            answers.accept([answer, *given], run.elapsed)  # it yields the orders of one sequence
            return
        arrived, count = run.elapsed, count + 1
        if count == 2:
            answers.expect(most)
        answers.accept(answer, arrived)
        ours = min(credit, run.elapsed - arrived)
        run.leave_out(ours)
        credit -= ours
        if run.proven or arrived >= seconds or count >= most:
            return
