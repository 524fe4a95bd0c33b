"""How far proofs reach: `python benchmarks/exact.py [TARGET...] --fresh 20 25 30 --time-limit 60`.

Each run has one thread. The bound gap is (best objective of any solver − bound) / that objective,
over all runs, so a proof counts as 0% and a run without a bound as 100%.
"""

import argparse
from pathlib import Path

import pandas as pd

from shopbench import bench
from shopbench.bench.tables import render
from shopbench.instances import generate

FIRST_SEED = 101  # the solver was tuned on lower ones


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    best = runs["objective"].astype(float).groupby(runs["fingerprint"]).transform("min")
    proven = runs["status"] == "optimal"
    table = runs.assign(
        proven=proven,
        seconds=runs["runtime"].where(proven),
        bound_gap=((best - runs["bound"].astype(float).fillna(0)) / best).where(best > 0, 0),
    )
    return table.groupby(["orders", "family", "solver"], as_index=False, observed=True).agg(
        instances=("proven", "size"),
        proven=("proven", "mean"),
        median_seconds=("seconds", "median"),
        longest_proof=("seconds", "max"),
        bound_gap=("bound_gap", "mean"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="instances, folders or suites")
    parser.add_argument("--fresh", nargs="*", type=int, default=[], help="sizes to generate")
    parser.add_argument("--each", type=int, default=3, help="instances of each size and family")
    parser.add_argument("--solver", action="append", help="exact by default; repeat for more")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, help="keep the runs here, and reuse what is kept")
    given = parser.parse_args()
    fresh = [
        generate(family, orders=orders, seed=FIRST_SEED + number)
        for orders in given.fresh
        for family in ("assembly", "line")
        for number in range(given.each)
    ]
    runs = bench.run(
        [*given.targets, *fresh] or ["case10", "medium"],
        given.solver or ["exact"],
        seeds=1,
        time_limit=given.time_limit,
        threads=1,
        jobs=given.jobs,
        out=given.out,
    )
    seconds = {"median_seconds": ".3f", "longest_proof": ".3f"}
    print(render(summary(runs), "markdown", seconds | {"proven": ".0%", "bound_gap": ".1%"}))


if __name__ == "__main__":
    main()
