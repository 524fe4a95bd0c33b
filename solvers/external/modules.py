"""Import a user's solver from a file or from an installed module."""

import functools
import importlib
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from shopbench.instances.errors import InputError, suggestion

from ..runtime.digest import digest_of, with_imports
from . import by_path
from .guards import importing
from .state import State, modules_of


class _Loaded(NamedTuple):
    module: ModuleType
    source: str  # a digest of the files that it was run from
    state: State


_loaded: dict[Path, _Loaded] = {}
_neighbours: set[Path] = set()


def files_of(file: Path) -> list[Path]:
    """The file, and the modules beside it that it imports."""
    if not file.is_file():
        raise InputError("no such file")
    file = file.resolve()
    return with_imports([file], {"": file.parent})


def from_file(file: Path, attribute: str) -> object:
    """Run the file, unless that has been done and nothing has changed since, and get from it."""
    files, file = files_of(file), file.resolve()
    source, loaded = digest_of(files), _loaded.get(file)
    # As for a script, its folder comes first, and stays for the imports inside its functions.
    sys.path[:] = [str(file.parent), *(entry for entry in sys.path if entry != str(file.parent))]
    if loaded:
        switch_to(loaded.state)
    if loaded is None or loaded.source != source or loaded.state.has_changed():
        _loaded.pop(file, None)
        forget(_neighbours)  # they may have been edited, or share a name with this file's
        _neighbours.update(set(files) - {file})
        loaded = _loaded[file] = _Loaded(_run(file), source, State(files))
    return _attribute(loaded.module, attribute)


def from_module(name: str, attribute: str) -> object:
    with importing():
        module = importlib.import_module(name)
    return _attribute(module, attribute)


def switch_to(state: State) -> None:
    """Put a solver's modules back, since another's neighbours may have taken their names."""
    forget(_neighbours)
    sys.modules.update(state.modules)


def forget(files: Iterable[Path]) -> None:
    """Have the modules of these files run again when they are next imported."""
    for name in modules_of(files):
        del sys.modules[name]


def _run(file: Path) -> ModuleType:
    name = by_path.module_name(file)
    sys.modules.pop(name, None)
    importlib.invalidate_caches()
    with importing():
        return importlib.import_module(name)


def _attribute(module: ModuleType, path: str) -> object:
    try:
        return functools.reduce(getattr, path.split("."), module)
    except AttributeError:
        defined = [
            name
            for name, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__
        ]
        raise InputError(f"it defines no {path!r}{suggestion(path, defined)}") from None
