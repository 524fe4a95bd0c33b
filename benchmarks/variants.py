"""No-wait and blocking on Taillard's instances, on one thread, beside the published lists.

    python benchmarks/variants.py no-wait --solver exact
    python benchmarks/variants.py blocking --replicates 4 7
    python benchmarks/variants.py blocking --ms 100 --replicates 5 --orders 20 50

No-wait gives each instance 60 s, and blocking n·m·10 ms. Each size has ten replicates. Blocking was
tuned on the first two, so by default it takes the other eight, with up to 200 orders.
"""

import argparse
import time
from decimal import Decimal
from importlib import metadata

import pandas as pd
from msgspec.structs import replace

from shopbench.bench.library.entries import entry_of_sequence
from shopbench.bench.library.updates import take_in
from shopbench.instances import load, load_all
from shopbench.instances.catalogue.references import FOLDER, Entry, read_entries
from shopbench.solvers import Result, solve

DEFAULTS = {  # replicates and orders
    "no-wait": (range(1, 11), (20, 50, 100, 200, 500)),
    "blocking": (range(3, 11), (20, 50, 100, 200)),
}


def entry_of(result: Result, budget: str) -> Entry:
    run = f"{result.solver}, shopbench {metadata.version('shopbench')}, {budget}, seed 1"
    sequence = result.instance.sequence_of(result.sequence or ())
    entry = entry_of_sequence(result.instance, sequence, run)
    status = "optimal" if result.status == "optimal" else "best-known"
    return replace(entry, bound=Decimal(result.cost_bound or 0), status=status)


def main(options: argparse.Namespace) -> None:
    variant, rows, found = options.variant, [], []
    replicates, orders = DEFAULTS[variant]
    listed = read_entries(FOLDER / f"published-taillard-{variant}.jsonl")
    solve(load("ta021", variant=variant), options.solver, iterations=200)  # loads the kernels
    for number, instance in enumerate(load_all("taillard", variant=variant)):
        count, machines = instance.times.shape
        is_wanted = number % 10 + 1 in (options.replicates or replicates)
        if not is_wanted or count not in (options.orders or orders):
            continue
        ms = 60_000 if variant == "no-wait" else round(count * machines * options.ms)
        began = time.process_time()
        if options.counted:
            result = solve(instance, options.solver, iterations=ms, threads=1)
        else:
            result = solve(instance, options.solver, time_limit=ms / 1000, threads=1)
        row = {
            "size": f"{count} × {machines}",
            "gap %": 100 * ((result.cost or 0) / int(listed[number].objective) - 1),
            "proven": result.status == "optimal",
            "seconds": result.runtime,
            "CPU seconds": (cpu := time.process_time() - began),
            "CPU / budget": 1000 * cpu / ms,
        }
        rows.append(row)
        print(instance.name, result.objective, f"{row['gap %']:+.2f}%", result.status, flush=True)
        found.append(entry_of(result, f"{ms} iterations" if options.counted else f"{ms / 1000} s"))
    if options.keep:
        take_in(found)
    frame = pd.DataFrame(rows)
    by_size = pd.concat([frame, frame.assign(size="all")]).groupby("size", sort=False)
    summary = {"gap %": ["count", "mean"], "proven": "sum", "seconds": ["mean", "max"]}
    print(
        by_size.agg(summary | {"CPU seconds": "max", "CPU / budget": "mean"}).round(3).to_string()
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variant", choices=DEFAULTS)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--replicates", type=int, nargs="+", help="from 1 to 10")
    parser.add_argument("--orders", type=int, nargs="+")
    parser.add_argument("--ms", type=float, default=10, help="for each operation, with blocking")
    parser.add_argument(
        "--counted", action="store_true", help="an iteration for each ms, as for a busy machine"
    )
    parser.add_argument("--keep", action="store_true", help="ship what beats or proves a value")
    main(parser.parse_args())
