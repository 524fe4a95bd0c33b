"""Every solver against enumeration and the checker, on awkward tiny instances.

    python benchmarks/agreement.py [COUNT] [SOLVER ...]

It draws COUNT instances, 2,000 by default, with any objective, any features and numbers up to the
loader's limit. It stops at the first disagreement. `solve` puts each result through the checker.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from shopbench.instances import InputError, Instance
from shopbench.instances.model.features import Feature
from shopbench.solvers import solve
from shopbench.solvers.registry import SOLVERS, solver_class

_ITERATIONS = {"auto": 100, "exact": 100, "cpsat": 1000, "pyjobshop": 1000}  # others get 3
_FIRST_SEED = 1000  # the tests take those below


def outcome_of(instance: Instance, spec: str, optimum: int) -> str:
    try:
        result = solve(instance, spec, threads=1, iterations=_ITERATIONS.get(spec, 3))
    except InputError as error:
        if "cannot" not in str(error):
            raise
        return "refused"
    cost, bound = result.cost, result.cost_bound or 0
    if bound > optimum or (cost is not None and cost < optimum):
        sys.exit(f"{instance.name}: {spec} gives {cost} with the bound {bound}, not {optimum}")
    return "proven" if cost == bound else "at the optimum" if cost == optimum else "above it"


def main(count: int, specs: Sequence[str]) -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    plants = import_module("plants")  # the tests' own awkward instances
    scopes = [set(Feature), *(solver_class(name).valid_for.handles for name in _ITERATIONS)]
    outcomes = {spec: Counter[str]() for spec in specs}
    for seed in range(_FIRST_SEED, _FIRST_SEED + count):
        features = scopes[seed % len(scopes)]  # so that no solver refuses nearly all
        instance = plants.any_shop(seed, features, max_orders=6)
        if instance.sequencing == "free":  # it has many more schedules to enumerate
            instance = plants.any_shop(seed, features, max_orders=3, max_operations=3)
        optimum = plants.plant_optimum(instance)
        for spec in specs:
            outcomes[spec][outcome_of(instance, spec, optimum)] += 1
    for spec, found in outcomes.items():
        print(f"{spec}:", ", ".join(f"{number:,} {kind}" for kind, number in found.most_common()))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000, sys.argv[2:] or list(SOLVERS))
