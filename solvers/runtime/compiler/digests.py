"""A hash of all that a module's kernels are compiled from.

Numba renews a cached function only when its own file changes, though its callees and constants
from other files are compiled into it. So the hash follows the imports. It finds them by a pattern,
since parsing every file would add a tenth to each start.
"""

import functools
import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import llvmlite
import numba
import numpy as np

import shopbench.instances

_PACKAGES = {
    "solvers": Path(__file__).parents[2],
    "instances": Path(shopbench.instances.__file__).parent,
}
#: Kernels import these, and nothing in them is compiled.
_LEFT_OUT = (
    Path(__file__).parent,
    _PACKAGES["solvers"] / "runtime" / "clock.py",
    _PACKAGES["solvers"] / "core",
)
_FROM = re.compile(r"^[ \t]*from +([\w.]+) +import +(\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*import +(shopbench\.[\w.]+)", re.MULTILINE)
_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)


@functools.cache
def source_digest(file: Path) -> str:
    """It is the same wherever shopbench is installed. It raises OSError if a file is unreadable."""
    texts = sorted(map(_text, sources_of(file)))
    return hashlib.sha256("\0".join([repr(_TOOLS), *texts]).encode()).hexdigest()[:16]


def sources_of(file: Path) -> set[Path]:
    """The file and all that it imports from shopbench or by a relative name, directly or not.

    Of `instances`, only the modules that are imported directly count, such as the objectives.
    """
    found, waiting = {file}, [file]
    while waiting:
        for imported in _imported(waiting.pop()) - found:
            if imported.is_relative_to(_PACKAGES["instances"]):
                found |= set() if imported.name == "__init__.py" else {imported}
            elif not any(map(imported.is_relative_to, _LEFT_OUT)):
                found.add(imported)
                waiting.append(imported)
    return found


@functools.cache
def _text(file: Path) -> str:
    """As it was when first asked for, which is when it was imported."""
    return file.read_text(encoding="utf-8", errors="backslashreplace")


@functools.cache
def _imported(file: Path) -> frozenset[Path]:
    text = re.sub(r"#.*", "", _text(file))
    statements = [*_FROM.findall(text), *((module, "") for module in _IMPORT.findall(text))]
    return frozenset(path for one in statements for path in _files(file, *one))


def _files(importer: Path, module: str, names: str) -> Iterator[Path]:
    """The files that `from module import names` takes them from."""
    dots = len(module) - len(module.lstrip("."))
    parts = module[dots:].split(".")
    if 0 < dots <= len(importer.parents):
        place = importer.parents[dots - 1].joinpath(*parts)
    elif parts[:2] in (["shopbench", "solvers"], ["shopbench", "instances"]):
        place = _PACKAGES[parts[1]].joinpath(*parts[2:])
    else:
        return
    imported = re.findall(r"(\w+)(?: +as +\w+)?", names) if place.is_dir() else []
    submodules = [_module_at(place / name) for name in imported]
    yield from filter(None, submodules)
    if (not submodules or None in submodules) and (own := _module_at(place)):
        yield own


@functools.cache
def _module_at(place: Path) -> Path | None:
    candidates = place / "__init__.py", place.with_name(f"{place.name}.py")
    return next((path for path in candidates if path.is_file()), None)
