"""How often the gate fails a loss, and how often it fails a mere change of seeds.

    python benchmarks/gate.py [--trials 200] [--detect 0.02 | --seeds 5] [--normal]

It makes a pool of short runs of `ig` on six lines once. Each trial goes through `--update` and two
checks, in which every run's objective is drawn anew from that pool, as if the random path had
changed. In the second check the draws are multiplied by the loss. `--normal` draws from a normal
distribution with a spread of 8% instead. No figure depends on the machine.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

from shopbench.bench.gate.baseline import read_baseline
from shopbench.bench.gate.gate import Gate
from shopbench.bench.runner.experiment import RunOptions
from shopbench.bench.runner.planned_run import PlannedRun
from shopbench.bench.runner.rows import Row
from shopbench.bench.runner.suite import read_suite
from shopbench.instances.options import ReadingOptions
from shopbench.solvers import solve

ITERATIONS, POOL, SPREAD = 25, 1000, 0.08
SUITE = f"""
instances = [{{ generate = "line", orders = [20, 30], machines = 5, seed = [1, 2, 3] }}]
solvers = "ig"
iterations = {ITERATIONS}
"""


class Draws:
    """Stands in for the runner."""

    def __init__(self, suite: Path, is_normal: bool) -> None:
        self._random, self.loss = np.random.default_rng(1), 0.0
        self.pools = {}
        for case in read_suite(suite, ReadingOptions()).groups[0].cases:
            runs = (solve(case.instance, "ig", iterations=ITERATIONS, seed=k) for k in range(POOL))
            costs = self._random.normal(1, SPREAD, 10**6) if is_normal else [r.cost for r in runs]
            self.pools[case.instance.name] = np.array(costs, float)

    def __call__(self, runs: Sequence[PlannedRun], *_: object) -> list[Row]:
        values = (self._random.choice(self.pools[run.case.instance.name]) for run in runs)
        rest = {"status": "feasible", "error": None, "runtime": 0.0}
        return [{"objective": value * (1 + self.loss)} | rest for value in values]


def measure(suite: Path, draws: Draws, loss: float, trials: int) -> None:
    gate, seeds, counts = Gate.of(suite, None, RunOptions(progress=False)), [], Counter[str]()
    for _ in range(trials):
        draws.loss = 0
        counts["--update warns"] += bool(gate.update().warnings)
        seeds.append(len(read_baseline(gate.baseline)) // len(draws.pools))
        for change, draws.loss in (("other seeds", 0), (f"a loss of {loss:.1%}", loss)):
            [verdict] = gate.check().solvers
            counts[f"{change}: fails"] += bool(verdict.findings)
            counts[f"{change}: gets more runs"] += bool(verdict.further_runs)
    print(f"seeds: {min(seeds)} to {max(seeds)}, with a median of {median(seeds):g}")
    for what, count in counts.items():
        print(f"{what:<34}{count:>4} of {trials}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--detect", type=float, default=0.02, help="the loss")
    parser.add_argument("--seeds", type=int, help="so many, and no `detect` in the suite")
    parser.add_argument("--normal", action="store_true")
    given = parser.parse_args()
    with TemporaryDirectory() as folder, RunOptions().pool() as pool:
        suite = Path(folder, "gate.toml")
        setting = f"seeds = {given.seeds}" if given.seeds else f"detect = {given.detect}"
        suite.write_text(SUITE + setting, encoding="utf-8")
        draws = Draws(suite, given.normal)
        spreads = [one.std() / one.mean() for one in draws.pools.values()]
        print(f"spread: {min(spreads):.1%} to {max(spreads):.1%}, {mean(spreads):.1%} on average")
        with (
            patch("shopbench.bench.gate.sampling.execute", draws),
            patch.object(RunOptions, "pool", lambda _: nullcontext(pool)),
        ):
            measure(suite, draws, given.detect, given.trials)


if __name__ == "__main__":
    main()
