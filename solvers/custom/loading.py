"""Import a user's solver from a file or from an installed module."""

import functools
import importlib
import sys
from pathlib import Path
from types import ModuleType

from shopbench.instances.errors import InputError, suggestion

from ..sources import digest, local_files
from .guarding import importing

#: Each file's module, with the digest of the code that it was last run from.
_modules: dict[Path, tuple[str, ModuleType]] = {}
_neighbours: set[Path] = set()


def files_of(file: Path) -> list[Path]:
    """The file, and the modules beside it that it imports."""
    if not file.is_file():
        raise InputError("no such file")
    file = file.resolve()
    return local_files([file], file.parent)


def from_file(file: Path, attribute: str) -> object:
    """Run the file, unless it has been run as it now stands, and return what it defines."""
    files, file = files_of(file), file.resolve()
    version = digest(files)
    if _modules.get(file, ("",))[0] != version:
        _forget_neighbours()
        _neighbours.update(set(files) - {file})
        _modules[file] = version, _run(file, f"shopbench_solver_{version}")
    return _attribute(_modules[file][1], attribute)


def from_module(name: str, attribute: str) -> object:
    with importing():
        module = importlib.import_module(name)
    return _attribute(module, attribute)


def _run(file: Path, name: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file)
    # As for a script, its folder comes first, and stays for the imports inside its functions.
    sys.path[:] = [str(file.parent), *(entry for entry in sys.path if entry != str(file.parent))]
    importlib.invalidate_caches()
    with importing():  # from the source: cached bytecode misses an edit within the same second
        exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
    return module


def _forget_neighbours() -> None:
    """They may have been edited, or share a name with a neighbour of the next file."""
    paths = set(map(str, _neighbours))
    for name, module in list(sys.modules.items()):
        if paths and getattr(module, "__dict__", {}).get("__file__") in paths:
            del sys.modules[name]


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
