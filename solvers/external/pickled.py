"""A solver that is given as a Python object, on its way to a worker process."""

import functools
import inspect
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType
from typing import Any

import cloudpickle
import msgspec

from shopbench.instances.errors import InputError, located
from shopbench.instances.parameters import validated

from ..core.solver import Solver
from ..runtime.digest import solver_digest, uninstalled_files
from .function import solver_class_of
from .guards import importing
from .state import Contents

_SHOWN = (bool, int, float, str)


@dataclass(frozen=True)
class PickledSolver:
    """A function, be it from a notebook or a lambda, or a Solver or its class."""

    name: str
    data: bytes

    @classmethod
    def of(cls, target: object, name: str) -> "PickledSolver":
        if not (callable(target) or isinstance(target, Solver)):
            raise TypeError(f"a solver is a spec, a function or a Solver, not {target!r:.60}")
        try:
            return cls(name, dumps(target, getattr(_unwrapped(target), "__module__", "")))
        except Exception as error:
            raise InputError(
                f"solver {name}: it cannot be sent to a worker process ({error}); "
                "open files, locks and connections inside the function"
            ) from error

    def target(self) -> object:
        """A new copy each time, with the globals that it had when it was sent."""
        with located(f"solver {self.name}"), importing():
            return pickle.loads(self.data)

    def solver(self, target: object) -> Solver:
        with located(f"solver {self.name}"):
            if not isinstance(target, Solver):
                return validated(solver_class_of(target, self.name), {})
            return solver_class_of(type(target), self.name)(**msgspec.structs.asdict(target))

    def files(self) -> list[Path]:
        """Those of the user's own modules that it takes things from."""
        return uninstalled_files(Contents(self.target()).modules)

    def code_digest(self) -> str:
        """Of what it holds, then of its libraries. Only those can differ between two workers."""
        contents = Contents(self.target())
        return f"{contents.digest}+{solver_digest([], contents.modules)}"


def name_of(target: object) -> str:
    """With a partial's or a Solver's parameters, as in a spec."""
    inner, parameters = _unwrapped(target), {}
    if isinstance(target, functools.partial):
        parameters = target.keywords
    elif isinstance(target, Solver):
        parameters = msgspec.structs.asdict(target)
    name = str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")
    plain = [f"{key}={value}" for key, value in parameters.items() if type(value) in _SHOWN]
    return f"{name}:{','.join(plain)}" if plain else name


def _unwrapped(target: object) -> object:
    return target.func if isinstance(target, functools.partial) else target


def dumps(target: object, module: str | None) -> bytes:
    """`module` is where it was defined."""
    stream = io.BytesIO()
    with _by_value(module):
        _Pickler(stream).dump(target)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle cannot make a class of msgspec's again, and a Solver is one."""
        is_solver = isinstance(value, type) and issubclass(value, Solver)
        if not is_solver or ("<locals>" not in value.__qualname__ and _is_there(value.__module__)):
            return super().reducer_override(value)
        fields = [
            (one.name, one.type) if one.required else (one.name, one.type, one.default)
            for one in msgspec.structs.fields(value)
        ]
        members = {
            name: member
            for name, member in vars(value).items()
            if name not in value.__struct_fields__
            and (isinstance(member, FunctionType) or not name.startswith("__"))
        }
        kinds = {one.kind for one in inspect.signature(value).parameters.values()}
        shape = value.__name__, fields, value.__bases__, inspect.Parameter.KEYWORD_ONLY in kinds
        return _solver_class, shape, members, None, None, _fill


def _solver_class(name: str, fields: list[Any], bases: tuple[type, ...], kw_only: bool) -> type:
    return msgspec.defstruct(
        name, fields, bases=bases, module="__main__", frozen=True, kw_only=kw_only
    )


def _fill(kind: type, members: dict[str, object]) -> None:
    for name, member in members.items():
        setattr(kind, name, member)


@contextmanager
def _by_value(name: str | None) -> Iterator[None]:
    """cloudpickle sends only the name of what is in a module, though no worker could import it.

    That goes for one that was loaded from its path, as pytest does.
    """
    module = sys.modules.get(name or "")
    if module is None or name == "__main__" or _is_there(module.__name__):
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def _is_there(name: str) -> bool:
    """Whether a new process could import it."""
    top = name.partition(".")[0]
    return top != "__main__" and any(finder.find_spec(top, None) for finder in sys.meta_path)
