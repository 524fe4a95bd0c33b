"""Where a user's solver comes from. Each origin gives its class, and the files of its code."""

import functools
import importlib.util
import os
import re
import shutil
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from shopbench.instances import InputError

from ..core.solver import Solver
from ..runtime.digest import with_imports
from .function import solver_class_of
from .modules import files_of, from_file, from_module
from .program import DRIVE, command_class, split_command, words_of

ENTRY_POINTS = "shopbench.solvers"
_COMMAND = "command:"
_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".rs", ".go", ".f90")
_PYTHON = re.compile(r"(.+\.py|[\w.]+)::?([\w.]+)(?:[:,](.*))?", re.S)  # place, name, parameters


@dataclass(frozen=True)
class PythonFile:
    name: str
    file: Path
    attribute: str

    def solver_class(self) -> type[Solver]:
        return solver_class_of(from_file(self.file, self.attribute), self.name)

    def files(self) -> list[Path]:
        return files_of(self.file)


@dataclass(frozen=True)
class PythonModule:
    name: str
    module: str
    attribute: str

    def solver_class(self) -> type[Solver]:
        return solver_class_of(from_module(self.module, self.attribute), self.name)

    def files(self) -> list[Path]:
        file = Path(str(from_module(self.module, "__file__")))
        depth = self.module.count(".") + (file.stem == "__init__")
        if depth == 0:
            return [file]  # what lies beside it is all that is installed
        return with_imports([file], {self.module.partition(".")[0]: file.parents[depth - 1]})


@dataclass(frozen=True)
class Program:
    name: str

    def solver_class(self) -> type[Solver]:
        return command_class(self.name.removeprefix(_COMMAND))

    def files(self) -> list[Path]:
        """The program, and the files among its arguments, such as a script."""
        program, *arguments = words_of(self.name.removeprefix(_COMMAND))
        named = [shutil.which(program) or program, *filter(os.path.isfile, arguments)]
        return [file for name in map(Path, named) for file in files_of(name)]

    def sources(self) -> list[Path]:
        """Its files without an interpreter, and the source of the same name beside a binary."""
        program, *others = self.files()
        is_installed = shutil.which(program.name) == str(program)
        beside = [] if is_installed else [program, *map(program.with_suffix, _SOURCES)]
        return [file.absolute() for file in (*beside, *others) if file.is_file()]


Origin = PythonFile | PythonModule | Program


def entry_points() -> dict[str, metadata.EntryPoint]:
    """Read again only if a folder on the path has changed, as when a package is installed."""
    folders = sorted(filter(os.path.isdir, sys.path))
    return _entry_points(tuple((one, Path(one).stat().st_mtime_ns) for one in folders))


@functools.lru_cache(maxsize=1)
def _entry_points(folders: object) -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINTS)}


def origin_of(spec: str) -> tuple[Origin, str] | None:
    """The user's solver that a spec names, if any, and the text of its parameters."""
    if spec.startswith(_COMMAND):
        return _program(spec)
    name, _, parameters = spec.partition(":")
    if point := entry_points().get(name):
        return PythonModule(name, point.module, point.attr or ""), parameters
    if match := _PYTHON.fullmatch(spec):
        place, attribute, parameters = match.groups("")
        if place.endswith(".py"):
            file = Path(place).expanduser()
            return PythonFile(f"{place}:{attribute}", file, attribute), parameters
        if _is_installed(place.partition(".")[0]):
            return PythonModule(f"{place}:{attribute}", place, attribute), parameters
    if _is_bare_python_file(spec):
        raise InputError(
            f"solver {spec}: name its function, as in {spec}:solve, "
            f"or run it as a program with 'python3 {spec}'"
        )
    if re.search(r"[/\\]|\S\s+\S", name) or DRIVE.match(spec) or os.path.isfile(spec):  # noqa: PTH113
        return _program(spec)
    if os.path.isfile(f"{name}.py"):  # noqa: PTH113
        raise InputError(f"solver {spec}: name the file and its function, as in {name}.py:solve")
    return None


def _program(spec: str) -> tuple[Program, str]:
    command, parameters = split_command(spec)
    return Program(command), parameters


def _is_installed(module: str) -> bool:
    return module.isidentifier() and importlib.util.find_spec(module) is not None


def _is_bare_python_file(spec: str) -> bool:
    is_path = os.path.isfile(spec) or " " not in spec  # noqa: PTH113 (a command may be too long)
    return spec.endswith(".py") and is_path and not os.access(spec, os.X_OK)
