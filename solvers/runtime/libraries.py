"""The installed libraries that a solver computes with, the indirect ones too."""

import functools
import importlib.util
import re
import site
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

_OURS = "shopbench"
#: What our solvers compute with. The rest of what we require reads files and draws.
_BEHIND_OUR_SOLVERS = ("numba", "ortools")
_NAME = re.compile(r"[\w.-]+")


def versions_behind(modules: Iterable[str]) -> list[str]:
    """The versions of the distributions that hold these modules, then of all that they require."""
    modules = set(modules)
    tops = sorted({module.partition(".")[0] for module in modules} - sys.stdlib_module_names)
    direct = [found for top in tops for found in _distributions(top)]
    waiting = [name for found in direct if found.name != _OURS for name in _required(found)]
    if any(module.startswith(f"{_OURS}.solvers") for module in modules):
        waiting += _BEHIND_OUR_SOLVERS
    indirect: dict[str, str] = {}
    while waiting:
        name = waiting.pop()
        if name not in indirect and (found := _installed(name)):
            indirect[name] = found.version
            waiting += [] if name == _OURS else _required(found)
    return [found.version for found in direct] + sorted(map(" ".join, indirect.items()))


def uninstalled_file(module: str) -> Path | None:
    """Its file or its package's first, if it is neither Python's, nor installed, nor ours."""
    name, *parts = module.split(".")
    if name == _OURS or name in sys.stdlib_module_names:
        return None
    while (origin := _origin(name)) == "" and parts:
        name = f"{name}.{parts.pop(0)}"
    if not origin:
        return None
    file = Path(origin)
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    installed = "site-packages" in file.parts or any(map(file.is_relative_to, folders))
    return file if file.is_file() and not installed else None


def _origin(name: str) -> str | None:
    """Empty for a namespace package, and None where there is no such module."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None
    return None if spec is None else spec.origin or ""


def _distributions(top: str) -> list[metadata.Distribution]:
    """Most go by their module's name. To find the others, such as sklearn's, takes a while."""
    if found := _installed(top):
        return [found]
    names = [] if _origin(top) is None else _by_module(tuple(sys.path)).get(top, [])
    return [found for name in sorted(set(names)) if (found := _installed(name))]


@functools.lru_cache(maxsize=1)
def _by_module(path: tuple[str, ...]) -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def _installed(name: str) -> metadata.Distribution | None:
    try:
        return metadata.distribution(name)
    except (metadata.PackageNotFoundError, ValueError):
        return None


def _required(distribution: metadata.Distribution) -> list[str]:
    """Without its extras. One for another system is simply not installed."""
    lines = [line for line in distribution.requires or [] if "extra" not in line.partition(";")[2]]
    names = [found[0] for line in lines if (found := _NAME.match(line))]
    return [re.sub(r"[-_.]+", "-", name).lower() for name in names]
