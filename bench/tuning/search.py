"""Search ranges with Optuna's tree-structured Parzen estimator (Bergstra et al. 2011)."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import pandas as pd

from shopbench.instances.errors import InputError, log
from shopbench.solvers.registry import canonical, split, with_parameters

from ..statistics import per_instance
from ..wording import percent
from .design import Factors
from .ranges import range_of
from .record import Trial

if TYPE_CHECKING:
    import optuna

DEFAULT_TRIALS = 30
_AT_RANDOM = 10  # trials at most, and a third of all, before the estimator takes over


def search(
    baseline: str, factors: Factors, trials: int, run: Callable[[str], pd.DataFrame]
) -> dict[str, tuple[Trial, pd.DataFrame]]:
    """By spec, each setting tried with its runs. The baseline comes first.

    The sampler has a fixed seed, so on stored runs the search retraces its steps and resumes.
    """
    with _study(trials) as study:
        first = run(baseline)
        references = _references(first)
        own = split(canonical(baseline))[1]
        start = {name: own[name] for name in factors if name in own}
        tried = {baseline: (Trial(start, _mean_gap(first, references)), first)}
        for number in range(1, trials + 1):
            asked = study.ask()
            setting = {name: _suggested(asked, name, levels) for name, levels in factors.items()}
            spec = with_parameters(baseline, setting)
            runs = tried[spec][1] if spec in tried else run(spec)
            gap = _mean_gap(runs, references)
            tried[spec] = Trial(setting, gap), runs
            study.tell(asked, math.inf if gap is None else gap)
            values = ", ".join(map("=".join, setting.items()))
            outcome = "a run failed" if gap is None else f"mean gap {percent(gap)}"
            log.info(f"trial {number} of {trials}: {values}: {outcome}")
    return tried


@contextmanager
def _study(trials: int) -> Iterator["optuna.Study"]:
    try:
        import optuna
    except ImportError:
        raise InputError(
            "a range needs Optuna: install shopbench with the extra [optuna], or give levels"
        ) from None
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.TPESampler(seed=1, n_startup_trials=min(_AT_RANDOM, 1 + trials // 3))
    try:
        yield optuna.create_study(sampler=sampler)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _suggested(trial: "optuna.Trial", name: str, levels: list[str]) -> str:
    span = range_of(levels)
    if span is None:
        return str(trial.suggest_categorical(name, levels))
    if span.is_whole:
        return str(trial.suggest_int(name, int(span.low), int(span.high), log=span.by_ratio))
    return span.spelt(trial.suggest_float(name, span.low, span.high, log=span.by_ratio))


def _references(baseline: pd.DataFrame) -> pd.DataFrame:
    """For each instance, the `value` that gaps go to and the `scale` that divides them.

    They are fixed before the search, since a score must not move when a later trial does better.
    The value is the best known after the baseline's runs. At zero, the scale is the baseline's.
    """
    cells = per_instance(baseline)
    values = cells["target"].fillna(0)
    scales = values.where(values > 0, cells["charged"])
    return pd.DataFrame({"value": values, "scale": scales.where(scales > 0, 1)})


def _mean_gap(runs: pd.DataFrame, references: pd.DataFrame) -> float | None:
    """None if a run failed, so that such a setting is never chosen."""
    cells = per_instance(runs)
    if cells["failed"].any():
        return None
    return float(((cells["charged"] - references["value"]) / references["scale"]).mean())
