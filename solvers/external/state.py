"""A hash of what Python objects hold, functions' code and the globals that they use included.

It tells whether a run has left something behind in a solver's modules, and whether a function from
a notebook is still the one whose runs were stored. Pickles cannot: they hold file names and random
identifiers, and say nothing of what they take by name.
"""

import copyreg
import dis
import hashlib
import sys
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

_PLAIN = frozenset([type(None), bool, int, float, complex, str, bytes])
#: What Python itself keeps in a module or a class.
_BOOKKEEPING = frozenset(
    "__builtins__ __loader__ __spec__ __cached__ __warningregistry__ __dict__ __weakref__ "  # noqa: SIM905
    "__module__ __slotnames__ __firstlineno__ _abc_impl __annotations__ __annotations_cache__ "
    "__annotate__ __annotate_func__".split()
)


class State:
    """What the modules of some files hold now, and what another object does."""

    def __init__(self, files: Iterable[Path], other: object = None) -> None:
        self._files, self._other = list(files), other
        self.modules = modules_of(self._files)
        self._digest = self._taken(self.modules)

    def has_changed(self) -> bool:
        later = modules_of(self._files) if len(self.modules) < len(self._files) else {}
        return self._taken(later | self.modules) != self._digest

    def _taken(self, modules: Mapping[str, ModuleType]) -> str:
        held = [_own(vars(modules[name])) for name in sorted(modules)]
        return Contents((held, self._other), modules).digest


def modules_of(files: Iterable[Path]) -> dict[str, ModuleType]:
    """Those that have been imported, by name."""
    paths = set(map(str, files))
    return {
        name: module
        for name, module in list(sys.modules.items() if paths else ())
        if type(module) is ModuleType and module.__dict__.get("__file__") in paths
    }


class Contents:
    """Code counts by its name where it can be imported by that, unless it is in `own` modules."""

    def __init__(self, value: object, own: Collection[str] = ()) -> None:
        self.modules: set[str] = set()  # those that it takes things from
        self._own = own
        self._seen: dict[int, tuple[int, object]] = {}  # holding an object keeps its id taken
        self._hash = hashlib.sha256()
        try:
            self._add(value)
        except Exception:  # what cannot be looked into, such as an open file, is never the same
            self._hash.update(uuid.uuid4().bytes)
        self.digest = self._hash.hexdigest()[:20]

    def _add(self, value: Any) -> None:
        kind = type(value)
        if kind in _PLAIN:
            self._hash.update(f"{value!a},".encode())
        elif kind is tuple:  # equal ones may or may not be one object
            self._add_all(value)
        elif id(value) in self._seen:
            self._hash.update(b"#%d" % self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            if kind is np.ndarray and not value.dtype.hasobject:
                self._add((str(value.dtype), value.shape))
                self._hash.update(value.tobytes())
            else:
                self._add_all([kind.__name__, *self._parts(value)])

    def _add_all(self, values: Collection[object]) -> None:
        self._hash.update(b"(%d" % len(values))
        if _PLAIN.issuperset(map(type, values)):
            self._hash.update(ascii(values).encode())
            return
        for value in values:
            self._add(value)

    def _parts(self, value: Any) -> Iterable[object]:
        if type(value) is list:
            return value
        if type(value) in (dict, MappingProxyType):
            return value.items()  # type: ignore[no-any-return]
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return [value.__name__]
        if isinstance(value, CodeType):
            self.modules.update(_named_by(value, "IMPORT_NAME"))
            return value.co_code, value.co_consts, value.co_names, value.co_varnames
        if self._goes_by_name(value):
            self.modules.add(value.__module__)
            return value.__module__, value.__qualname__
        return _inside(value)

    def _goes_by_name(self, value: Any) -> bool:
        if not (callable(value) and isinstance(getattr(value, "__qualname__", None), str)):
            return False
        module = getattr(value, "__module__", None)
        found: object = sys.modules.get(module or "")
        for name in value.__qualname__.split("."):
            found = getattr(found, name, None)
        is_built_in = isinstance(value, type) and module == "builtins"
        return is_built_in or (found is value and module not in self._own)


def _inside(value: Any) -> Iterable[object]:
    if isinstance(value, FunctionType):
        names = sorted(set(_globals_used(value.__code__)).intersection(value.__globals__))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        defaults = value.__defaults__, value.__kwdefaults__
        used = {name: value.__globals__[name] for name in names}
        return value.__code__, defaults, cells, used, vars(value)
    if isinstance(value, type):
        return value.__name__, value.__bases__, sorted(_own(vars(value)).items())
    if isinstance(value, property):
        return value.fget, value.fset
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if hasattr(value, "cache_info"):  # from functools
        return value.__wrapped__, value.cache_info().currsize
    if hasattr(value, "py_func"):  # from Numba
        return value.py_func, getattr(value, "targetoptions", None)
    reduce = copyreg.dispatch_table.get(type(value))
    reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _own(namespace: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in namespace.items() if name not in _BOOKKEEPING}


def _globals_used(code: CodeType) -> Iterator[str]:
    yield from code.co_names  # attributes' names too, which is quicker and does no harm
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_used(constant)


def _named_by(code: CodeType, operation: str) -> list[str]:
    if dis.opmap[operation] not in code.co_code[::2]:
        return []
    return [step.argval for step in dis.get_instructions(code) if step.opname == operation]
