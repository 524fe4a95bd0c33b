"""Every solver against enumeration and the checker, on awkward tiny instances.

    python benchmarks/agreement.py [COUNT]

It takes COUNT instances for each objective, 2,000 by default, and as many plants. It stops at the
first disagreement. `solve` puts each result through the checker.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path

from shopbench.instances import InputError, Instance
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import solve
from shopbench.solvers.registry import SOLVERS

PROVING = ("auto", "exact", "cpsat")
OTHERS = [name for name in SOLVERS if name not in (*PROVING, "pyjobshop")]
ABSENT = dict.fromkeys(("shifts", "closed", "units", "waits", "ready", "fixed"), False)


def compare(instances: Iterable[Instance], enumerate_all: Callable[[Instance], int]) -> str:
    outcomes = Counter[str]()
    for instance in instances:
        optimum = enumerate_all(instance)
        for spec in (*PROVING, *OTHERS):
            try:
                result = solve(instance, spec, threads=1, iterations=None if spec in PROVING else 3)
            except InputError as error:
                if "cannot handle" not in str(error):
                    raise
                outcomes[f"refused by {spec}"] += 1
                continue
            is_proven, cost = result.status == "optimal", result.cost
            is_right = cost == optimum if is_proven else spec not in PROVING
            if cost is None or cost < optimum or not is_right:
                sys.exit(f"{instance.name}: {spec} gives {cost} ({result.status}), not {optimum}")
            outcomes["proven" if is_proven else "checked"] += 1
    return ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(outcomes.items()))


def main(count: int) -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    plants = import_module("plants")  # the tests' own awkward instances
    kinds = {name: ABSENT | {"objective": name} for name in OBJECTIVES}
    kinds["plants"] = {}
    for number, (name, options) in enumerate(kinds.items()):
        seeds = range(number * count, (number + 1) * count)
        instances = (plants.random_plant(seed, max_orders=5, **options) for seed in seeds)
        print(f"{name}: {compare(instances, plants.plant_optimum)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
