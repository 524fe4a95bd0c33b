"""This version against another, or against itself, in turns.

    python benchmarks/side_by_side.py QUESTION... [--other PYTHON]

PYTHON has the other version installed. Objectives are compared by the geometric mean of their
ratios, so under 1 is a win. Judge a change to `auto` by `classes`, so that no class pays for
another, and tune with another `--first-seed`. Run it on a quiet machine with two cores.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

from shopbench.instances import generate, save

_WORKER = """
import json, sys
from shopbench.instances import InputError, load
from shopbench.solvers import solve

for line in sys.stdin:
    file, solver, options = json.loads(line)
    try:
        result = solve(load(file), solver, **options)
        print(json.dumps([float(result.objective), result.runtime]), flush=True)
    except InputError as error:
        print(json.dumps(str(error)), flush=True)
"""
_TURNS = 5
_FAMILIES: dict[str, dict[str, Any]] = {"line": {"machines": 10}, "assembly": {}}
_LONG = ("line", "long-line", "assembly", "long-assembly")
_WEEKS = Path(__file__).parent / "data" / "weeks"
#: A solver, its iterations (none for a proof), and the number of orders.
_WORK = (
    ("neh", None, 500),
    ("tabu", None, 100),
    ("tabu-tuned", 100, 50),
    ("memetic", 5, 50),
    ("ig", 300, 50),
    ("exact", None, 18),
)
_PLANT = {"parallel": 2, "shifts": "Mon-Fri 06:00-22:00", "tightness": 0.6}
_MAKESPAN = {"objective": "makespan"}
#: Each class's family, orders and further options.
_CLASSES: dict[str, tuple[str, int, dict[str, Any]]] = {
    "short-line": ("line", 50, {"machines": 10}),
    "line": ("line", 200, {"machines": 10}),
    "long-line": ("line", 500, {"machines": 10}),
    "short-assembly": ("assembly", 50, {}),
    "assembly": ("assembly", 200, {}),
    "long-assembly": ("assembly", 500, {}),
    "tight": ("line", 200, {"machines": 10, "tightness": 0.7}),
    "skips": ("assembly", 200, {"skips": 0.3}),
    "families": ("line", 150, {"families": 6, "tightness": 0.6}),
    "long-changeovers": ("line", 300, {"families": 4, "changeover": 124, "tightness": 0.75}),
    "no-changeovers": ("line", 150, {"machines": 10, "changeover": 0}),
    "one-machine": ("line", 100, {"machines": 1, "tightness": 0.6}),
    "flow-time": ("line", 100, {"machines": 10, "objective": "weighted_flow_time"}),
    "tardy-orders": ("line", 150, {"tightness": 0.6, "objective": "weighted_tardy_orders"}),
    "max-tardiness": ("line", 150, {"tightness": 0.6, "objective": "max_tardiness"}),
    "makespan": ("line", 100, {"machines": 20, "changeover": 0} | _MAKESPAN),
    "makespan-changeovers": ("line", 50, _MAKESPAN),
    "blocking": ("line", 100, {"tightness": 0.6, "variant": "blocking"}),
    "plant": ("line", 100, _PLANT),
    "plant-families": ("line", 100, _PLANT | {"families": 6}),
}


class Outcome(NamedTuple):
    objective: float
    seconds: float


class Refused(Exception):
    """An earlier version does not know this kind of instance."""


class Version:
    def __init__(self, python: str) -> None:
        pipe = subprocess.PIPE
        self._worker = subprocess.Popen([python, "-c", _WORKER], stdin=pipe, stdout=pipe, text=True)

    def solve(self, file: Path, solver: str, threads: int = 1, **budget: float | None) -> Outcome:
        assert self._worker.stdin and self._worker.stdout
        request = json.dumps([str(file), solver, budget | {"threads": threads}])
        print(request, file=self._worker.stdin, flush=True)
        if isinstance(reply := json.loads(self._worker.stdout.readline()), str):
            raise Refused(reply)
        return Outcome(*reply)


class Side(NamedTuple):
    version: Version
    seconds: float
    threads: int = 1
    solver: str = "auto"


class Questions:
    def __init__(self, folder: Path, seeds: range, other: str) -> None:
        self._folder, self._seeds = folder, seeds
        self._this, self._other = Version(sys.executable), Version(other)

    def speed(self) -> None:
        """The time of equal work, this / other"""
        kinds = (
            ("line", "weighted_tardiness"),
            ("assembly", "weighted_tardiness"),
            ("line", "makespan"),
        )
        versions = self._this, self._other
        for (solver, iterations, orders), (family, objective) in product(_WORK, kinds):
            size = 12 if (solver, objective) == ("exact", "makespan") else orders
            ratios = []
            for file in self._files(family, size, _FAMILIES[family] | {"objective": objective}):
                turns = [
                    [one.solve(file, solver, iterations=iterations).seconds for one in versions]
                    for _ in range(_TURNS)
                ]
                ratios.append(median(here / there for here, there in turns))
            print(f"  {solver}, {family} of {size}, {objective}: {geometric_mean(ratios):.2f}")

    def classes(self) -> None:
        """This in 1 s / other in 1 s"""
        self._compare(_CLASSES, Side(self._this, 1), Side(self._other, 1))

    def greedy(self) -> None:
        """`auto` in 1 s / `ig` in 1 s"""
        self._compare(_CLASSES, Side(self._this, 1), Side(self._this, 1, solver="ig"))

    def quality(self) -> None:
        """This in 1 s / other in 5 s"""
        self._compare(_LONG, Side(self._this, 1), Side(self._other, 5))

    def threads(self) -> None:
        """Two threads for 2 s / one for 3.4 s"""
        self._compare([*_LONG, "weeks"], Side(self._this, 2, threads=2), Side(self._this, 3.4))

    def _compare(self, classes: Iterable[str], *sides: Side) -> None:
        means = []
        for name in classes:
            try:
                ratios = list(self._ratios(name, sides))
            except Refused as cause:
                print(f"  {name}: left out, since a version refuses it: {cause}")
                continue
            means.append(geometric_mean(ratios))
            print(f"  {name}: {means[-1]:.3f}, at worst {max(ratios):.3f}", flush=True)
        print(f"  all: {geometric_mean(means):.3f}, the worst class {max(means):.3f}")

    def _ratios(self, name: str, sides: Sequence[Side]) -> Iterator[float]:
        files = sorted(_WEEKS.glob("*.json")) if name == "weeks" else self._files(*_CLASSES[name])
        for file, seed in zip(files, self._seeds, strict=False):
            one, two = (
                version.solve(file, solver, threads, time_limit=seconds, seed=seed).objective
                for version, seconds, threads, solver in sides
            )
            yield (one + 1) / (two + 1)  # either may be zero

    def _files(self, family: str, orders: int, options: dict[str, Any]) -> Iterator[Path]:
        for seed in self._seeds:
            file = self._folder / f"{seed}.json"
            save(generate(family, orders=orders, seed=seed, **options), file)
            yield file


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    names = ("speed", "classes", "greedy", "quality", "threads")
    parser.add_argument("questions", nargs="+", choices=names)
    parser.add_argument("--other", metavar="PYTHON", default=sys.executable)
    parser.add_argument("--seeds", type=int, default=4, help="instances of each class")
    parser.add_argument("--first-seed", type=int, default=8101, help="no solver was tuned on it")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
        questions = Questions(Path(scratch), seeds, arguments.other)
        for name in arguments.questions:
            question = getattr(questions, name)
            print(question.__doc__)
            question()
