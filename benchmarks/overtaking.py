"""`auto` under free sequencing and on plants' weeks, on one thread, beside what others reach.

    python benchmarks/overtaking.py annealer
    python benchmarks/overtaking.py weeks
    python benchmarks/overtaking.py pyjobshop
    python benchmarks/overtaking.py large
    python benchmarks/overtaking.py hybrid --folder FOLDER

FOLDER has the public hybrid instances as K.txt. Run it on a quiet machine.
"""

import argparse
import csv
import resource
from pathlib import Path
from statistics import geometric_mean, mean

from shopbench.instances import Instance, generate, load
from shopbench.instances.catalogue.references import published_reference
from shopbench.solvers import Result, solve

DATA = Path(__file__).parent / "data"
_SEEDS = (101, 102)  # not used in tuning
_HYBRID_SAMPLE = range(21, 1441, 60)  # three of each size, none of them used in tuning


def _warm(
    instance: Instance, seconds: float, seed: int = _SEEDS[0], solver: str = "auto"
) -> Result:
    solve(instance, solver, time_limit=0.2, threads=1)  # loads the kernels
    return solve(instance, solver, time_limit=seconds, seed=seed, threads=1)


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def _ratios(instance: Instance, value: str, solver: str = "auto") -> list[float]:
    results = (_warm(instance, 5, seed, solver) for seed in _SEEDS)
    ratios = [float(result.objective or 0) / float(value) for result in results]
    print(instance.name, solver, *(f"{ratio:.3f}" for ratio in ratios), flush=True)
    return ratios


def annealer(_: argparse.Namespace) -> None:
    """5 s, over what a plain annealer in C++ made of the best sequence in 30 s."""
    ratios = []
    for row in _rows(DATA / "overtaking" / "values.csv"):
        instance = load(DATA / "overtaking" / f"{row['instance']}.json", sequencing="free")
        ratios += _ratios(instance, row["free"])
    print(f"geometric mean {geometric_mean(ratios):.3f}")


def weeks(_: argparse.Namespace) -> None:
    """5 s for one sequence, over the best that minutes of search have found."""
    for solver in ("auto", "ig"):
        ratios = []
        for row in _rows(DATA / "weeks" / "references.csv"):
            ratios += _ratios(
                load(DATA / "weeks" / f"{row['instance']}.json"), row["objective"], solver
            )
        print(f"{solver}: mean {mean(ratios):.3f}")


def pyjobshop(_: argparse.Namespace) -> None:
    """1 s, beside 60 s of PyJobShop."""
    for orders in (20, 50, 200):
        instance = generate(
            "line", orders=orders, machines=5, skips=0.2, seed=_SEEDS[0], sequencing="free"
        )
        ours, theirs = _warm(instance, 1), solve(instance, "pyjobshop", time_limit=60, threads=1)
        print(orders, "orders:", ours.objective, "against", theirs.objective, flush=True)


def large(_: argparse.Namespace) -> None:
    """2,000 orders on 10 machines, in 10 s."""
    instance = generate(
        "line", orders=2000, machines=10, families=20, skips=0.2, tightness=0.7, seed=_SEEDS[0]
    )
    for sequencing in ("common", "free"):
        result = _warm(instance.with_sequencing(sequencing), 10)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{sequencing}: {result.objective} in {result.runtime:.2f} s and {megabytes:.0f} MB")


def hybrid(options: argparse.Namespace) -> None:
    """5 s, above the published list."""
    gaps: dict[int, list[float]] = {}
    for number in _HYBRID_SAMPLE:
        instance = load(options.folder / f"{number}.txt")
        result = _warm(instance, 5)
        listed = published_reference(instance)
        assert listed
        gap = 100 * ((result.cost or 0) / int(listed.objective) - 1)
        gaps.setdefault(len(instance.operations), []).append(gap)
        print(
            number,
            instance.times.shape,
            result.objective,
            f"{gap:+.2f}%",
            result.status,
            flush=True,
        )
    for stages, own in gaps.items():
        print(f"{stages} stages: mean {mean(own):.2f}% of {len(own)}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (annealer, weeks, pyjobshop, large, hybrid)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    parts[arguments.part](arguments)
