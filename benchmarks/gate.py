"""How often the gate fails a loss, and how often it fails a mere change of seeds.

    python benchmarks/gate.py [--trials 200] [--objective makespan]

It makes a pool of runs of `ig` once. Each trial draws a baseline from it, and as many new runs with
other seeds, which is harder for the gate than a change that keeps the random path. A stated loss
multiplies the new runs' objectives. No figure depends on the machine.
"""

import argparse
from collections.abc import Callable
from decimal import Decimal
from statistics import median

import numpy as np
from numpy.typing import NDArray

from shopbench.bench.gate.baseline import RunRecord
from shopbench.bench.gate.verdict import Verdict, verdicts
from shopbench.bench.runner.cases import case_of
from shopbench.instances import Instance, generate
from shopbench.instances.options import ReadingOptions
from shopbench.solvers import solve

INSTANCES, ORDERS, MACHINES, ITERATIONS, SEEDS = 12, 40, 10, 60, 8
POOL = 128  # seeds

#: A row for each instance, and a column for each seed.
Objectives = NDArray[np.float64]


def pool_of(instances: list[Instance], iterations: int) -> Objectives:
    seeds = range(1, POOL + 1)
    runs = [[solve(one, "ig", iterations=iterations, seed=k) for k in seeds] for one in instances]
    return np.array([[run.cost for run in row] for row in runs], dtype=float)


def records(objectives: Objectives) -> list[RunRecord]:
    return [
        RunRecord("ig", str(instance), "", Decimal(round(value)), seed=seed)
        for (instance, seed), value in np.ndenumerate(objectives)
    ]


def trial(before: Objectives, now: Objectives, number: int) -> Verdict:
    seeds = np.random.default_rng(number).permutation(POOL)
    best = before.min(axis=1)
    runs = records(now[:, seeds[SEEDS : 2 * SEEDS]])
    references = {run: min(Decimal(best[int(run.instance)]), run.objective) for run in runs}
    return verdicts(records(before[:, seeds[:SEEDS]]), references)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--objective", default="makespan")
    given = parser.parse_args()
    size = {"orders": ORDERS, "machines": MACHINES}
    lines = [generate("line", seed=k, name=None, **size) for k in range(1, INSTANCES + 1)]
    instances = [
        case_of(line, ReadingOptions(objective=given.objective)).instance for line in lines
    ]
    pool, halved = pool_of(instances, ITERATIONS), pool_of(instances, ITERATIONS // 2)

    def report(change: str, now: Callable[[int], Objectives]) -> list[Verdict]:
        found = [trial(pool, now(number), number) for number in range(given.trials)]
        failed = sum(bool(verdict.findings) for verdict in found)
        print(f"{change:<48} fails {failed:>4} of {given.trials}", flush=True)
        return found

    def everywhere(loss: float) -> None:
        report(f"a loss of {loss:.2%} on every instance", lambda _: pool * (1 + loss))

    def on_one(loss: float) -> None:
        factors = 1 + loss * np.eye(INSTANCES)[:, :, None]
        report(f"a loss of {loss:.2%} on one instance", lambda k: pool * factors[k % INSTANCES])

    said = [one.detectable for one in report("other seeds", lambda _: pool) if one.detectable]
    everywhere(0.005)
    on_one(0.05)
    cost = (halved.mean(axis=1) / pool.mean(axis=1)).mean() - 1
    report(f"half the iterations, which lose {cost:.2%}", lambda _: halved)
    print("The losses that the gate says it detects nine times in ten:")
    everywhere(median(one.everywhere for one in said))
    on_one(median(one.on_one_instance for one in said))


if __name__ == "__main__":
    main()
