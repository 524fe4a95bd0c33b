"""Solvers by name. A module is imported only when its solver is asked for."""

import functools
import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import msgspec

from shopbench.instances.errors import InputError, located, suggestion
from shopbench.instances.parameters import validated

from .core.solver import Solver

#: Each solver's module in this package, and its class.
SOLVERS = {
    "auto": "auto:Auto",
    "edd": "rules:Edd",
    "spt": "rules:Spt",
    "lpt": "rules:Lpt",
    "wspt": "rules:Wspt",
    "slack": "rules:Slack",
    "cr": "rules:Cr",
    "wmdd": "rules:Wmdd",
    "atcs": "rules:Atcs",
    "neh": "permutation.greedy.neh:Neh",
    "neh-ff": "permutation.greedy.idle_time:IdleTimeNeh",
    "tabu": "permutation.tabu.solver:Tabu",
    "tabu-tuned": "permutation.tabu.solver:TunedTabu",
    "ig": "permutation.greedy.solver:IteratedGreedy",
    "ig-rs": "permutation.greedy.ruiz_stuetzle:RuizStuetzle",
    "ig-lsps": "permutation.greedy.ruiz_stuetzle:PartialSolutions",
    "ig-rls": "permutation.greedy.ruiz_stuetzle:RandomLocalSearch",
    "memetic": "permutation.memetic:Memetic",
    "exact": "permutation.exact.solver:Exact",
    "cpsat": "cp.solver:CpSat",
    "pyjobshop": "cp.pyjobshop:PyJobShop",
}
#: Folders whose modules are imported by a computed name, so that no import statement shows them.
_LOADED_BY_NAME = ("permutation/exact", "cp")


class Origin(Protocol):
    """Where a solver comes from: this package, or one of the ways in `external`."""

    @property
    def name(self) -> str: ...

    def solver_class(self) -> type[Solver]: ...

    def files(self) -> list[Path]: ...


@dataclass(frozen=True)
class _Bundled:
    name: str

    def solver_class(self) -> type[Solver]:
        module, _, attribute = SOLVERS[self.name].partition(":")
        kind: type[Solver] = getattr(importlib.import_module(f".{module}", __package__), attribute)
        return kind

    def files(self) -> list[Path]:
        from .runtime.digest import with_imports

        root = Path(__file__).parent
        roots, module = {"shopbench.solvers": root}, SOLVERS[self.name].partition(":")[0]
        files = with_imports([root / f"{module.replace('.', '/')}.py"], roots)
        used = {file.parent for file in files}.intersection(map(root.joinpath, _LOADED_BY_NAME))
        return with_imports([*files, *(file for one in used for file in one.rglob("*.py"))], roots)


def solver_from(spec: str) -> Solver:
    """The solver that a spec such as "tabu:tenure=7,aspiration=true" describes."""
    name, parameters = split(spec)
    kind = solver_class(name)
    with located(f"solver {name}"):
        return validated(kind, parameters)


def solver_class(name: str) -> type[Solver]:
    """The class whose fields are the solver's parameters."""
    origin, _ = _origin(name)
    with located(f"solver {origin.name}"):
        return origin.solver_class()


def split(spec: str) -> tuple[str, dict[str, str]]:
    """The solver's name, which for a user's solver may hold colons, and its given parameters."""
    origin, text = _origin(spec)
    with located(f"solver {origin.name}"):
        return origin.name, _parameters(text)


def with_parameters(spec: str, parameters: Mapping[str, object]) -> str:
    """The spec with these parameters set, over any that it gives."""
    name, given = split(spec)
    pairs = [
        f"{key}={str(value).lower() if isinstance(value, bool) else value}"
        for key, value in {**given, **parameters}.items()
        if value is not None
    ]
    return f"{name}:{','.join(pairs)}" if pairs else name


def canonical(spec: str) -> str:
    """The spec with every parameter spelt out, so that equal solvers have equal specs."""
    return with_parameters(split(spec)[0], msgspec.structs.asdict(solver_from(spec)))


def code_digest(spec: str) -> str:
    """A hash of the solver's source and of its libraries' versions."""
    origin, _ = _origin(spec)
    with located(f"solver {origin.name}"):
        return _bundled_digest(origin) if isinstance(origin, _Bundled) else _digest(origin)


def _digest(origin: Origin) -> str:
    from .runtime.digest import solver_digest

    return solver_digest(origin.files())


#: Our own code does not change under a running process, and a grid asks for it at every setting.
_bundled_digest = functools.cache(_digest)


def _origin(spec: str) -> tuple[Origin, str]:
    name, _, text = spec.partition(":")
    if name.strip().lower() in SOLVERS:
        return _Bundled(name.strip().lower()), text
    from .external.origins import entry_points, origin_of

    if found := origin_of(spec.strip()):
        return found
    if "," in name:
        raise InputError(f"unknown solver {name!r}; a spec is one solver, as in tabu:tenure=7")
    raise InputError(f"unknown solver {name!r}{suggestion(name, [*SOLVERS, *entry_points()])}")


def _parameters(text: str) -> dict[str, str]:
    parameters = {}
    for pair in filter(str.strip, text.split(",")):
        key, equals, value = map(str.strip, pair.partition("="))
        if not equals:
            raise InputError(f"write parameters as name=value, not {pair!r}")
        if key in parameters:
            raise InputError(f"parameter {key!r} is given twice")
        parameters[key] = value
    return parameters
