"""The heuristics at 2,000 orders: quality, memory, and how well they keep to a time limit."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from shopbench.instances import Instance, generate, save
from shopbench.solvers import solve

RULES = ("edd", "spt", "lpt", "wspt", "slack", "cr", "wmdd", "atcs")
SEARCHES = ("neh", "tabu", "tabu:moves=swap", "tabu:moves=insert", "ig", "memetic", "auto", "exact")


def auto_in_its_own_process(instance: Instance, seed: int) -> tuple[float, float]:
    """The objective after 10 s, and the process's peak memory in MB (as Linux counts it)."""
    with tempfile.TemporaryDirectory() as folder:
        save(instance, path := Path(folder) / "instance.json")
        arguments = ["solve", str(path), "--time-limit", "10", "--seed", str(seed), "--json"]
        command = [sys.executable, "-m", "shopbench.bench.cli", *arguments]
        with (Path(folder) / "result.json").open("w+") as output:
            usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)[2]
            output.seek(0)
            return json.load(output)["objective"], usage.ru_maxrss / 1024


def compare_with_rules(instance: Instance) -> None:
    objectives, peaks = zip(*(auto_in_its_own_process(instance, s) for s in (1, 2, 3)), strict=True)
    best = min((solve(instance, rule) for rule in RULES), key=lambda result: result.cost or 0)
    print(
        f"{instance.name}: best rule {best.solver} {best.objective:,.0f}; "
        f"auto {sum(objectives) / 3:,.0f} (worst {max(objectives):,.0f}), {max(peaks):.0f} MB"
    )


def worst_overrun(instance: Instance, limit: float) -> None:
    runtime, spec = max((solve(instance, s, time_limit=limit).runtime, s) for s in SEARCHES)
    print(f"{instance.name}, {limit} s: at most {1000 * (runtime - limit):.0f} ms over ({spec})")


if __name__ == "__main__":
    line = generate("line", orders=2000, machines=10, families=20, tightness=0.6, seed=7001)
    assembly = generate("assembly", orders=2000, families=20, seed=7001)
    for instance in (line, assembly):
        compare_with_rules(instance)
    widest = generate("line", orders=2000, machines=100, families=20, seed=7001)
    for instance in (line, widest, generate("line", orders=500, machines=20, seed=7001)):
        for limit in (0.1, 1.0):
            worst_overrun(instance, limit)
