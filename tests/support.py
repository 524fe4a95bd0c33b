"""Instances and oracles that many tests share."""

import csv
import itertools
import random
from pathlib import Path

from shopbench.instances import check, earliest_schedule, load
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, TableDraft

DATA = Path(__file__).parent / "data"


def rows_of(path):
    with (DATA / path).open(newline="") as file:
        return list(csv.DictReader(file))


#: Small inputs that other tools get wrong, each with its optimum as text.
PITFALLS = {row["instance"]: row["objective"] for row in rows_of("pitfalls/references.csv")}


def pitfall(name):
    return load(DATA / "pitfalls" / f"{name}.json")


def checked_cost(instance, sequence):
    return check(instance, earliest_schedule(instance, [int(order) for order in sequence]))


def enumerated_optimum(instance):
    sequences = itertools.permutations(range(len(instance.orders)))
    return min(checked_cost(instance, sequence) for sequence in sequences)


def random_instance(seed, orders=None, max_orders=6, max_operations=5, objective=None, **forced):
    """Every feature of the format, each on or off by chance unless forced, as in skips=False."""
    rng = random.Random(seed)
    features = ("graph", "shared", "skips", "releases", "families", "initial", "decimals")
    has = {feature: rng.random() < 0.4 for feature in (*features, "makespan")}
    has = has | {"huge": rng.random() < 0.1} | forced
    count, width = orders or rng.randint(1, max_orders), rng.randint(1, max_operations)
    unit = 10**9 if has["huge"] else 1

    def number(high):
        if rng.random() < 0.12:
            return 0
        return (
            rng.randint(0, high * 4) * unit / 4 if has["decimals"] else rng.randint(1, high) * unit
        )

    def table():
        families = ["x", "y", "z"] if has["families"] and rng.random() < 0.7 else None
        size, high = len(families) if families else count, rng.choice([2, 8, 30])
        matrix = [[number(high) for _ in range(size)] for _ in range(size)]
        initial = [number(high) for _ in range(size)] if has["initial"] else None
        return TableDraft(matrix, initial, families)

    def operation(k):
        after = [a for a in range(k) if (rng.random() < 0.5 if has["graph"] else a == k - 1)]
        machine = rng.choice(["A", "B", None]) if has["shared"] else None
        return OperationDraft(
            f"O{k}", [f"O{a}" for a in after], machine, rng.choice([*tables, None])
        )

    def order(j):
        return OrderDraft(
            f"J{j}",
            [None if has["skips"] and rng.random() < 0.3 else number(9) for _ in range(width)],
            None if rng.random() < 0.1 else number(7 * (count + width)),
            rng.choice([0, 1, 1, 2, 3, 5, 8, 1.5 if has["decimals"] else 4]),
            number(4 * count) if has["releases"] else 0,
            rng.choice("xyz") if has["families"] else None,
        )

    fewest, most = {None: (0, 3), True: (1, 3), False: (0, 0)}[forced.get("changeovers")]
    tables = {f"T{t}": table() for t in range(rng.randint(fewest, most))}
    operations, all_orders = [operation(k) for k in range(width)], [order(j) for j in range(count)]
    objective = objective or ("makespan" if has["makespan"] else "weighted_tardiness")
    return build(Draft(f"random-{seed}", operations, all_orders, tables, objective))
