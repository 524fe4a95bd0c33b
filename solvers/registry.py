"""Solvers by name. A module is imported only when its solver is asked for."""

import importlib

from shopbench.instances.errors import InputError, located, suggestion
from shopbench.instances.parameters import validated

from .base import Solver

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
    "neh": "neh:Neh",
    "tabu": "tabu:Tabu",
    "ig": "ig:IteratedGreedy",
    "memetic": "memetic:Memetic",
    "exact": "exact:Exact",
    "cpsat": "cpsat:CpSat",
    "pyjobshop": "pyjobshop:PyJobShop",
}


def solver_from(spec: str) -> Solver:
    """The solver that a spec such as "tabu:tenure=7,aspiration=true" describes."""
    name, _, text = spec.partition(":")
    kind = solver_class(name.strip().lower())
    with located(f"solver {name}"):
        return validated(kind, _parameters(text))


def solver_class(name: str) -> type[Solver]:
    if name not in SOLVERS:
        raise InputError(f"unknown solver {name!r}{suggestion(name, SOLVERS)}")
    module, _, attribute = SOLVERS[name].partition(":")
    kind: type[Solver] = getattr(importlib.import_module(f".{module}", __package__), attribute)
    return kind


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
