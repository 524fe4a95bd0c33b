"""Inside a worker process: its solvers, each as a run would find it in a new process."""

import os
import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from shopbench.solvers import Solver, SolverError, registry
from shopbench.solvers.external import modules as loading
from shopbench.solvers.external.bundle import pack
from shopbench.solvers.external.origins import Origin, Program, PythonFile, PythonModule, origin_of
from shopbench.solvers.external.pickled import PickledSolver
from shopbench.solvers.external.state import State
from shopbench.solvers.runtime.digest import digest_of

from ..group import Spec
from ..planned_run import PlannedRun, SolverInfo

_CHANGED = "its code or a library's version is not what the command started with"


class Solvers:
    """A solver is loaded once, and again only if a run has left something behind in it."""

    def __init__(self) -> None:
        self._loaded: dict[tuple[str, str], _Loaded] = {}
        self._latest: _Loaded | None = None
        self._codes: dict[tuple[str, Path, str], str] = {}

    def describe(self, spec: Spec, folder: str) -> SolverInfo:
        os.chdir(folder)
        loaded = self._latest = _Loaded(spec)
        files = loaded.files or _program_files(spec)
        solver, code = loaded.solver, self._code_of(spec, files)
        traits = solver.free_order, solver.randomised, solver.default_threads, folder
        if isinstance(spec, PickledSolver):
            info = SolverInfo(spec.name, f"<{spec.name}>", code, *traits, pickled=spec)
        else:
            bundle = pack(spec) if loaded.files else None
            info = SolverInfo(spec, registry.canonical(spec), code, *traits, bundle=bundle)
        self._loaded[info.key, folder] = loaded
        return replace(info, valid_for=solver.valid_for, files=tuple(map(str, files)))

    def _code_of(self, spec: Spec, files: list[Path]) -> str:
        """The settings of a grid share their code, and to look up its libraries takes a while."""
        if isinstance(spec, PickledSolver) or not files:
            return _code(spec)
        source = registry.split(spec)[0], Path.cwd(), digest_of(files)
        if source not in self._codes:
            self._codes[source] = _code(spec)
        return self._codes[source]

    def ready_for(self, run: PlannedRun) -> Solver:
        info = run.solver
        spec, loaded = info.pickled or info.spec, self._loaded.get((info.key, info.folder))
        os.chdir(info.folder)
        if self._latest and self._latest is not loaded:
            self._latest.leave()
        if loaded is None:
            # An object arrives whole, so only what follows the plus, its libraries, can differ.
            if _code(spec).rpartition("+")[2] != info.code.rpartition("+")[2]:
                raise SolverError(_CHANGED)
            loaded = _Loaded(spec)
        else:
            loaded = loaded.again(is_latest=loaded is self._latest)
        self._latest = self._loaded[info.key, info.folder] = loaded
        _seed(run.seed)
        return loaded.solver


class _Loaded:
    def __init__(self, spec: Spec) -> None:
        self._spec, target = spec, None
        _seed(0)
        if isinstance(spec, PickledSolver):
            self.solver = spec.solver(target := spec.target())
        else:
            self.solver = registry.solver_from(spec)
        self.files = _users_files(spec)
        self._source = digest_of(self.files)
        self._state, self._path = State(self.files, target), list(sys.path)

    def leave(self) -> None:
        """Another solver may import the same modules, and must not find them used."""
        if self._state.has_changed():
            loading.forget(self.files)

    def again(self, is_latest: bool) -> "_Loaded":
        if not is_latest:
            sys.path[:] = self._path
            loading.switch_to(self._state)
        if not self._state.has_changed():
            return self
        if digest_of(self.files) != self._source:
            raise SolverError(_CHANGED)
        loading.forget(self.files)
        return _Loaded(self._spec)


def _code(spec: Spec) -> str:
    return spec.code_digest() if isinstance(spec, PickledSolver) else registry.code_digest(spec)


def _users_files(spec: Spec) -> list[Path]:
    if isinstance(spec, PickledSolver):
        return spec.files()
    origin = _users_origin(spec)
    if isinstance(origin, PythonModule) and origin.module.startswith("shopbench."):
        return []
    files = origin.files() if isinstance(origin, PythonFile | PythonModule) else []
    return [file for file in files if file.suffix == ".py"]


def _program_files(spec: Spec) -> list[Path]:
    origin = None if isinstance(spec, PickledSolver) else _users_origin(spec)
    return origin.sources() if isinstance(origin, Program) else []


def _users_origin(spec: str) -> Origin | None:
    name, _ = registry.split(spec)
    found = None if name in registry.SOLVERS else origin_of(name)
    return found[0] if found else None


def _seed(seed: int) -> None:
    """The global generators, which would go on from where the last run left them."""
    random.seed(seed)
    np.random.seed(seed % 2**32)
