"""What a planner gets from a second objective, and from planning again.

    python benchmarks/planning.py tiny [COUNT]
    python benchmarks/planning.py rush [COUNT] [ITERATIONS] [common|free]

`tiny` holds `then="changeover_time"` against enumeration, on 500 awkward plants by default. `rush`
plans weeks of 70 orders, adds a rush order, and compares planning on with planning afresh.
"""

import random
import statistics
import sys
from collections import Counter
from datetime import datetime
from importlib import import_module
from pathlib import Path

from shopbench.instances import Instance
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OrderDraft, TableDraft, draft_of, line_of
from shopbench.instances.schedule.schedule import changeover_time
from shopbench.solvers import Result, solve

_FIRST_SEED = 1000  # the tests and the tuning take those below
_THEN = "changeover_time"
#: Each operation, the share of orders that need it, and its longest time in quarters of an hour.
_ROUTING = {
    "Saw": (0.7, 4),
    "Turn": (0.65, 13),
    "Mill": (0.55, 14),
    "Drill": (0.5, 8),
    "Grind": (0.3, 16),
    "Deburr": (0.6, 4),
    "Inspect": (1.0, 4),
}
_MATERIALS = ["steel", "alu", "stainless"]


def tiny(count: int) -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    plants = import_module("plants")  # the tests' own awkward instances
    outcomes = Counter[str]()
    for seed in range(_FIRST_SEED, _FIRST_SEED + count):
        instance = plants.any_shop(seed, max_orders=6, changeovers=True)
        if instance.sequencing == "free":  # it has many more schedules to enumerate
            instance = plants.any_shop(seed, max_orders=3, max_operations=2, changeovers=True)
        result = solve(instance, iterations=100, then=_THEN)
        assert result.schedule
        found = result.cost, changeover_time(instance, result.schedule)
        is_equal = found == plants.changeover_optimum(instance)
        outcomes[f"{instance.sequencing}, {'equal' if is_equal else f'NOT equal: {seed}'}"] += 1
    print(*(f"{number} {outcome}" for outcome, number in sorted(outcomes.items())), sep="\n")


def week(seed: int, sequencing: str) -> Instance:
    """A machine shop with a little more work than it can finish in time. Times are in minutes."""
    rng, operations = random.Random(seed), line_of(list(_ROUTING))
    operations[1].changeover = operations[2].changeover = "material"
    orders = [
        OrderDraft(
            f"WO-{number}",
            [
                15 * rng.randint(1, most) if rng.random() < share else None
                for share, most in _ROUTING.values()
            ],
            due=60 * (18 + 24 * rng.randint(0, 4)),
            weight=rng.choice([1, 1, 1, 3, 10]),
            family=rng.choice(_MATERIALS),
        )
        for number in range(70)
    ]
    matrix = [[10 if one == other else 40 for other in _MATERIALS] for one in _MATERIALS]
    tables = {"material": TableDraft(matrix, families=_MATERIALS)}
    draft = Draft(f"week-{seed}", operations, orders, tables, time_unit="min")
    draft.start, draft.shifts = datetime(2027, 3, 1, 6), ["Mon-Fri 06:00-22:00"]
    return build(draft).with_sequencing(sequencing)


def _moved(result: Result) -> float:
    assert result.earlier and result.schedule
    earlier = result.earlier
    return len(earlier.moved(result.instance, result.schedule)) / len(earlier.tasks)


def rush(count: int, iterations: int, sequencing: str) -> None:
    shares, ratios = [], []
    for seed in range(_FIRST_SEED, _FIRST_SEED + count):
        instance = week(seed, sequencing)
        first = solve(instance, iterations=iterations, then=_THEN)
        plan, draft = {"tasks": first.tasks, "sequence": first.sequence}, draft_of(instance)
        draft.orders.append(OrderDraft("rush", [15, 60, 60, 30, None, 15, 15], 1080, 10, 0, "alu"))
        again = solve(build(draft), iterations=iterations, then=_THEN, from_plan=plan)
        afresh = solve(build(draft), iterations=iterations, then=_THEN)
        shares.append(_moved(again))
        ratios.append((again.cost or 1) / (afresh.cost or 1))
        print(f"{instance.name}: {shares[-1]:.0%} moved, {again.cost} against {afresh.cost} afresh")
    print(f"moved: mean {statistics.mean(shares):.1%}, most {max(shares):.1%}")
    print(f"cost: {statistics.geometric_mean(ratios):.3f} of afresh, most {max(ratios):.3f}")


if __name__ == "__main__":
    what, *given = sys.argv[1:] or ["tiny"]
    if what == "tiny":
        tiny(int(given[0]) if given else 500)
    else:
        count, iterations, sequencing = [*given, *["10", "2000", "free"][len(given) :]]
        rush(int(count), int(iterations), sequencing)
