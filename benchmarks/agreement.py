"""The solvers against enumeration and the checker, on awkward tiny instances.

    python benchmarks/agreement.py [COUNT] [SOLVER ...] [--claim numbers|units|waits]

It draws COUNT instances for each claim, 2,000 by default, with any objective, either kind of
sequencing and any other features. It stops at the first result that fails the checker, is below the
optimum, or has a bound above it. So whatever is called optimal equals enumeration.

Each instance goes to the solvers that are named. By default it goes to `auto`, `exact` and `cpsat`,
which prove optima, and to one of the others in turn.
"""

import argparse
import itertools
import math
import random
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path

from shopbench.instances import InputError, Instance
from shopbench.instances.model.features import Feature
from shopbench.solvers import solve
from shopbench.solvers.registry import SOLVERS, solver_class

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
plants = import_module("plants")  # the tests' own awkward instances

#: Each instance of a claim has one of its features. "numbers" reach the loader's limit.
_CLAIMS: dict[str, list[Feature]] = {
    "numbers": [],
    "units": [Feature.UNEQUAL_UNITS],
    "waits": [Feature.LONGEST_WAITS, Feature.BLOCKING, Feature.UNBROKEN],
}
_PROVERS = ("auto", "exact", "cpsat")
_ITERATIONS = {"auto": 100, "exact": 100, "cpsat": 200, "pyjobshop": 200}  # others get 3
_FIRST_SEED = 1000  # the tests take those below

# So that enumeration takes milliseconds. It times each schedule in full where orders are held back.
_MOST_ORDERS, _MOST_ORDERS_IF_FREE, _MOST_OPERATIONS_IF_FREE = 5, 3, 3
_MOST_SCHEDULES, _MOST_SCHEDULES_IF_HELD_BACK = 2000, 150


def instances_for(claim: str) -> Iterator[Instance]:
    """Common and free sequencing take turns, and so do the claim's features."""
    seeds, wanted = itertools.count(_FIRST_SEED), [{one} for one in _CLAIMS[claim]] or [set()]
    scopes = [set(Feature), *(solver_class(name).valid_for.handles for name in _ITERATIONS)]
    for needed, is_free in itertools.cycle(itertools.product(wanted, (False, True))):
        options = {"max_orders": _MOST_ORDERS_IF_FREE if is_free else _MOST_ORDERS, "free": is_free}
        options |= {"max_operations": _MOST_OPERATIONS_IF_FREE} if is_free else {}
        for seed in seeds:
            if needed:
                rng = random.Random(seed)
                features = needed | {one for one in Feature if rng.random() < 0.5}
                features.update(*(plants.COMPANIONS.get(one, ()) for one in needed))
                instance = plants.with_features(features, seed, huge=False, **options)
            else:  # by the solvers' scopes, so that none refuses nearly all
                instance = plants.any_shop(seed, scopes[seed % len(scopes)], **options)
            if needed <= instance.features and len(instance.orders) > 1 and _is_tiny(instance):
                yield instance
                break


def _is_tiny(instance: Instance) -> bool:
    if instance.sequencing == "common":
        return True
    visits = Counter(
        machine
        for order in instance.orders
        for machine, duration in zip(instance.machine_of, order.times, strict=True)
        if duration is not None
    )
    schedules = math.prod(
        math.perm(visits[machine] + resource.units - 1, visits[machine])
        for machine, resource in enumerate(instance.resources)
        if resource.units
    )
    is_held_back = instance.features & {Feature.LONGEST_WAITS, Feature.BLOCKING}
    return schedules <= (_MOST_SCHEDULES_IF_HELD_BACK if is_held_back else _MOST_SCHEDULES)


def outcome_of(instance: Instance, spec: str, optimum: int) -> str:
    try:
        result = solve(instance, spec, threads=1, iterations=_ITERATIONS.get(spec, 3))
    except InputError as error:
        if "cannot" not in str(error):
            raise
        return "refused"
    except Exception as error:
        error.add_note(f"with {spec} on {instance.name}")
        raise
    cost, bound = result.cost, result.cost_bound or 0
    if bound > optimum or (cost is not None and cost < optimum):
        sys.exit(f"{instance.name}: {spec} gives {cost} with the bound {bound}, not {optimum}")
    return "proven" if cost == bound else "at the optimum" if cost == optimum else "above it"


def main(claim: str, count: int, specs: Sequence[str]) -> None:
    others, began = [name for name in SOLVERS if name not in _PROVERS], time.perf_counter()
    outcomes = defaultdict[str, Counter[str]](Counter)
    for number, instance in enumerate(itertools.islice(instances_for(claim), count)):
        optimum = plants.plant_optimum(instance)
        for spec in specs or [*_PROVERS, others[number // 2 % len(others)]]:  # under both kinds
            outcomes[spec][outcome_of(instance, spec, optimum)] += 1
    print(
        f"{claim}: no disagreement on {count:,} instances, in {time.perf_counter() - began:.0f} s"
    )
    for spec, found in outcomes.items():
        print(f"  {spec}:", ", ".join(f"{times:,} {kind}" for kind, times in found.most_common()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", nargs="?", type=int, default=2000)
    parser.add_argument("solvers", nargs="*")
    parser.add_argument("--claim", choices=_CLAIMS, action="append", help="all three by default")
    arguments = parser.parse_args()
    for name in arguments.claim or _CLAIMS:
        main(name, arguments.count, arguments.solvers)
