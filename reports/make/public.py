"""Study 4: the public sets beside their published results, and the race."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from shopbench.bench.report import figures

from . import racing
from .page import LOOKS, Facts, Page, table, verdict


def share_at_reference(runs: pd.DataFrame) -> float:
    return float(runs["objective"].le(runs["listed"]).mean())


def summed_gap(runs: pd.DataFrame) -> float:
    """Vallada's set has references of zero, which a mean of gaps could not take."""
    return float(runs["objective"].sum(skipna=False) / (runs["listed"].sum() or float("nan")) - 1)


def mean_gap(runs: pd.DataFrame) -> float:
    gaps = runs["objective"] / runs["listed"] - 1
    return float(gaps[runs["listed"] > 0].mean(skipna=False))


class Measure(NamedTuple):
    name: str
    of: Callable[[pd.DataFrame], float]
    higher_is_better: bool = False


class Benchmark(NamedTuple):
    title: str
    part: str
    measure: Measure
    target: float


_SHARE = Measure("runs at the reference", share_at_reference, higher_is_better=True)
_SUMMED = Measure("summed tardiness above best-known", summed_gap)
_MEAN = Measure("mean gap to best-known", mean_gap)
_BENCHMARKS = (
    Benchmark("Cicirello", "cicirello", _SHARE, 0.95),
    Benchmark("Vallada 50 × 10", "vallada", _SUMMED, 0.005),
    Benchmark("Ruiz 50 × 5", "ruiz", _MEAN, -0.001),
    Benchmark("Taillard, hardest groups", "taillard", _MEAN, 0.001),
    Benchmark("VRF, large", "vrf", _MEAN, 0.002),
    Benchmark("Taillard flow time", "flow-time", _MEAN, 0.004),
    Benchmark("Comparison, up to 30 orders", "reach", _SHARE, 1.0),
)
_FORMATS = dict.fromkeys(("Result", "At the reference", "Mean gap", "Worst gap"), "z.2%")


def facts(page: Page) -> Facts:
    results = [(benchmark, page.runs(benchmark.part)) for benchmark in _BENCHMARKS]
    sets = {benchmark: runs for benchmark, runs in results if runs is not None and len(runs)}
    scores = [_score(benchmark, runs) for benchmark, runs in sets.items()]
    shapes = (row for benchmark, runs in sets.items() for row in _shapes(benchmark, runs))
    return racing.facts(page) | {
        "scores": {score["Set"]: score for score in scores},
        "score_table": table(scores, _FORMATS),
        "shape_table": table(shapes, _FORMATS),
        "left_out": [benchmark.title for benchmark in _BENCHMARKS if benchmark not in sets],
        "cicirello": _cicirello(page),
    }


def _score(benchmark: Benchmark, runs: pd.DataFrame) -> Facts:
    measure, target = benchmark.measure, benchmark.target
    result = measure.of(runs)
    row = {
        "Set": benchmark.title,
        "Instances": runs["fingerprint"].nunique(),
        "Seeds": runs["seed"].nunique(),
        "Time": f"{runs['time_limit'].max():g} s",
        "Measure": measure.name,
        "Result": result,
    }
    sign, met = ("≥", result >= target) if measure.higher_is_better else ("≤", result <= target)
    return row | {"Target": f"{sign} {100 * target:g}%", "Outcome": verdict(met)}


def _shapes(benchmark: Benchmark, runs: pd.DataFrame) -> list[Facts]:
    return [
        {
            "Set": benchmark.title.partition(",")[0],
            "Orders × operations": f"{orders} × {operations}",
            "Runs": len(own),
            "At the reference": share_at_reference(own),
            "Below it": own["objective"].lt(own["listed"]).sum(),
            "Mean gap": mean_gap(own),
            "Worst gap": (own["objective"] / own["listed"] - 1)[own["listed"] > 0].max(),
        }
        for (orders, operations), own in runs.groupby(["orders", "operations"])
    ]


def _cicirello(page: Page) -> Facts | None:
    if (runs := page.runs("cicirello")) is None:
        return None
    return {"figure": page.figure("cicirello", figures.convergence(runs, LOOKS))}
