"""The runner's own cost: `python benchmarks/runner.py`, on a quiet machine with two cores.

Each figure is the wall-clock time of whole commands, start-up and printing included.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TRIVIAL = """
def solve(instance, seed):
    return [order.name for order in instance.orders]
"""


def seconds_of(*arguments: object) -> float:
    command = [sys.executable, "-m", "shopbench.bench.cli", "run", *map(str, arguments)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def overhead(folder: Path, trivial: list[object]) -> None:
    seconds = seconds_of(*trivial, "--seeds", 10_000, "--out", folder / "store")
    print(f"10,000 trivial runs, checked and stored: {seconds / 10:.2f} ms each (target: under 5)")


def resuming(folder: Path, trivial: list[object]) -> None:
    arguments = [*trivial, "--seeds", 100_000, "--out", folder / "store"]
    seconds_of(*arguments, "--jobs", 2)
    table, json = seconds_of(*arguments), seconds_of(*arguments, "--json")
    print(f"resuming 100,000 runs: {table:.1f} s, or {json:.1f} s with --json (target: under 10)")


def speed_up(folder: Path, _: list[object]) -> None:
    """Fixed work, since runs on a time limit would overlap even on one core."""
    suite = folder / "work.toml"
    suite.write_text('instances = [{ generate = "line", orders = 50, machines = 10 }]')
    arguments = [suite, "--solver", "auto", "--iterations", 1000]
    seconds_of(*arguments)  # compiles
    one, two = (seconds_of(*arguments, "--seeds", 60, "--jobs", jobs) for jobs in (1, 2))
    print(f"--jobs 1: {one:.1f} s, --jobs 2: {two:.1f} s, {one / two:.2f} times (target: 1.8)")


def main() -> None:
    measures = {"overhead": overhead, "resuming": resuming, "jobs": speed_up}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=measures)
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "trivial.py").write_text(TRIVIAL)
        for measure in [measures[only]] if only else measures.values():
            measure(folder, ["case10", "--solver", f"{folder}/trivial.py:solve"])


if __name__ == "__main__":
    main()
