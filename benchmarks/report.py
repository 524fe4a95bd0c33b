"""Time `shopbench report` on a store of 10,000 real runs. Targets: under 20 s and under 15 MB.

A folder as the argument keeps the store, so that a second measurement need not make the runs.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from shopbench import bench
from shopbench.instances import generate

SIZES = (10, 20, 30, 50, 100)
RULES = ["edd", "spt", "wspt", "slack", "atcs"]
SEARCHES = [f"tabu:start={rule},tenure={k}" for rule in ("edd", "spt", "lpt") for k in range(1, 6)]
MOST_SECONDS, MOST_MEGABYTES = 20, 15


def measure(store: Path) -> bool:
    instances = [
        generate("line", orders=orders, machines=10, seed=seed)
        for orders in SIZES
        for seed in range(100)
    ]
    runs = bench.run(instances, RULES + SEARCHES, iterations=10, out=store)
    started, used = time.perf_counter(), _cpu_seconds()
    subprocess.run([sys.executable, "-m", "shopbench.bench.cli", "report", store], check=True)
    seconds, cpu = time.perf_counter() - started, _cpu_seconds() - used
    megabytes = (store / "report.html").stat().st_size / 1e6
    print(f"{len(runs):,} runs: {seconds:.1f} s ({cpu:.1f} s of CPU), {megabytes:.1f} MB")
    return seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if measure(Path(sys.argv[1] if sys.argv[1:] else scratch)) else 1)
