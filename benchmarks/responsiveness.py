"""How long the first things that a user tries take. Run it on a quiet machine."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from shopbench.solvers import solve

SHOPBENCH = Path(sys.executable).with_name("shopbench")
REPEATS = 9


def command_seconds(line: str) -> float:
    started = time.perf_counter()
    subprocess.run([SHOPBENCH, *line.split()], check=True, capture_output=True)
    return time.perf_counter() - started


def proof_seconds(spec: str) -> float:
    result = solve("case10", spec, threads=2)
    if result.status != "optimal":
        sys.exit(f"{spec} did not prove case10")
    return result.runtime


def report(label: str, measure: Callable[[], float]) -> None:
    measure()  # fills the caches
    times = [measure() for _ in range(REPEATS)]
    print(f"{label}: median {statistics.median(times):.3f} s, slowest {max(times):.3f} s")


if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    for line in ("--help", "solve case10 --solver tabu"):
        report(f"shopbench {line}", partial(command_seconds, line))
    for spec in ("cpsat", "cpsat:order=free"):
        report(f"{spec} proves case10 on 2 threads", partial(proof_seconds, spec))
