"""Run a design's or a search's settings, recommend one, and try it on other instances."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from shopbench.instances.errors import InputError, log
from shopbench.instances.options import ReadingOptions
from shopbench.solvers import SolverError
from shopbench.solvers.registry import canonical, with_parameters

from ..runner.experiment import RunOptions, execute, plan
from ..runner.frame import frame_of
from ..runner.group import Effort, Group, Settings, Solvers, label_of
from ..runner.isolation.limits import Limits
from ..runner.pool import Pool
from ..runner.targets import Target, groups_of
from ..statistics import factorial, per_instance
from ..statistics.comparison import LEVEL, duel
from ..wording import counted
from .design import Factors, baseline_for, factors_for, has_ranges, settings_of
from .holdout import instance_of, separated
from .record import Confirmation, Trial, Tuning, responses_of
from .search import DEFAULT_TRIALS, search

#: Without restarts the search ends early, and the settings would not get equal time.
DEFAULT_SOLVER = "tabu:restarts=true"
_DEFAULT_SECONDS = 60  # for the whole experiment
_TIME_LIMITS = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)


def tune(
    targets: Target | Iterable[Target],
    solver: str | None = None,
    factors: Mapping[str, Iterable[object]] | None = None,
    *,
    confirm: Target | Iterable[Target] = (),
    trials: int | None = None,
    seeds: int | Iterable[int] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    ms_per_operation: float | None = None,
    threads: int | None = None,
    jobs: int = 1,
    out: str | Path | None = None,
    scheduler: str | None = None,
    deadline: float | None = None,
    memory_limit: float | None = None,
    format: str | None = None,
    objective: str | None = None,
    start: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    operations: str | Sequence[str] | None = None,
    shifts: Sequence[str] | None = None,
    due_at: str | None = None,
    sequencing: str | None = None,
    variant: str | None = None,
    sheets: Mapping[str, str] | Sequence[str] | None = None,
    mapping: str | Path | None = None,
    progress: bool = True,
) -> Tuning:
    """A full factorial experiment, as in `tune("small", "tabu", {"tenure": [3, 7, 15]})`.

    If a factor is a range, such as "0.1..2", Optuna tries `trials` settings instead.
    `solver` is the baseline, and holds its other parameters fixed. Without `confirm`, half of the
    instances are held back. The other options are those of `run`.
    """
    levels = {name: x if isinstance(x, str) else list(x) for name, x in (factors or {}).items()}
    labelled = label_of(solver or "")  # each setting goes by its spec, so a label has no use here
    baseline = baseline_for(labelled.spec if labelled else solver or DEFAULT_SOLVER, levels)
    design = factors_for(baseline, levels)
    count = _settings_to_try(design, trials)
    effort = Effort(time_limit, iterations, ms_per_operation)
    reading = ReadingOptions(
        format,
        objective,
        start,
        columns,
        operations,
        shifts,
        due_at,
        sequencing,
        variant,
        sheets,
        mapping,
    )
    given = Settings.given(None, seeds, effort, threads), reading
    folder = None if out is None else Path(out)
    options = RunOptions(jobs, folder, scheduler, Limits(deadline, memory_limit), progress)
    others = _listed(confirm)
    with options.pool() as pool:
        held = groups_of(others, *given) if others else []
        tuned, held = separated(groups_of(_listed(targets), *given), held)
        runner = _Runner(pool, options, tuned, count)
        choose = _searched if has_ranges(design) else _designed
        choice = choose(baseline, design, count, partial(runner.run, groups=tuned))
        tuning = _confirmed(baseline, design, choice, tuned, partial(runner.run, groups=held))
    if options.out is not None:
        tuning.save(options.out)
    return tuning


def _settings_to_try(design: Factors, trials: int | None) -> int:
    if trials is not None and trials < 1:
        raise InputError(f"trials must be at least 1, not {trials}")
    if has_ranges(design):
        return trials or DEFAULT_TRIALS
    if trials:
        raise InputError("trials are for ranges, as in t=0.1..2; levels are all tried")
    return len(settings_of(design))


class _Runner:
    """Runs settings side by side, each with the same budget on an instance."""

    def __init__(self, pool: Pool, options: RunOptions, tuned: Sequence[Group], count: int) -> None:
        self._pool, self._options = pool, options
        self._has_solved = False  # after that, a setting that always fails is just a bad one
        runs = count * sum(len(g.settings.seeds or [1]) for g in tuned)
        fitting = [limit for limit in _TIME_LIMITS if runs * limit <= _DEFAULT_SECONDS]
        seconds = max(fitting, default=min(_TIME_LIMITS))
        self._default = Settings(effort=Effort(seconds))
        if not all(group.settings.effort for group in tuned):
            log.info(f"no budget is given, so a run gets {seconds:g} s")

    def run(self, specs: Sequence[str], groups: Sequence[Group]) -> pd.DataFrame:
        entered = Settings(Solvers(tuple(specs)))
        groups = [replace(g, settings=entered.over(g.settings.over(self._default))) for g in groups]
        planned = plan(groups, self._pool)
        size = f"{counted(len(specs), 'setting')} on {counted(len(groups), 'instance')}"
        if len(specs) > 1:
            log.info(f"{size}: {counted(len(planned), 'run')}")
        runs = frame_of(execute(planned, self._pool, self._options))
        failures = runs[runs["objective"].isna()]
        if len(failures):
            first = failures.iloc[0]
            cause = f"{first['solver']} on {first['instance']}: {first['error'] or 'no solution'}"
            if len(failures) == len(runs) and not self._has_solved:
                raise SolverError(f"every run failed, such as {cause}")
            log.warning(f"{len(failures)} runs failed and count against their settings: {cause}")
        self._has_solved = True
        return runs


_Run = Callable[[Sequence[str]], pd.DataFrame]


class _Choice(NamedTuple):
    recommended: str
    specs: list[str]
    runs: pd.DataFrame
    trials: list[Trial]


def _designed(baseline: str, design: Factors, _: int, run: _Run) -> _Choice:
    specs = [with_parameters(baseline, setting) for setting in settings_of(design)]
    runs = run(specs)
    return _Choice(_recommended(baseline, design, _deviations(runs, specs)), specs, runs, [])


def _searched(baseline: str, design: Factors, count: int, run: _Run) -> _Choice:
    """Of equal settings the first is chosen, and so the baseline before any other."""
    tried = search(baseline, design, count, lambda spec: run([spec]))
    gaps = {spec: trial.gap for spec, (trial, _) in tried.items() if trial.gap is not None}
    best = min(gaps, key=gaps.__getitem__, default=baseline)
    runs = pd.concat([runs for _, runs in tried.values()], ignore_index=True)
    is_same = canonical(best) == canonical(baseline)
    trials = [trial for trial, _ in tried.values()]
    return _Choice(baseline if is_same else best, list(tried), runs, trials)


def _confirmed(
    baseline: str, design: Factors, choice: _Choice, tuned: list[Group], run: _Run
) -> Tuning:
    recommended, specs, runs, trials = choice
    # The baseline runs even if it is the one recommended, so that a report has something to show.
    checks = run(list(dict.fromkeys([recommended, baseline])))
    confirmation = None if recommended == baseline else _confirmation(checks, recommended, baseline)
    return Tuning(
        version=2 if trials else 1,
        baseline=baseline,
        recommended=recommended,
        factors=design,
        specs=specs,
        instances=[instance_of(group).name for group in tuned],
        fingerprints=[instance_of(group).fingerprint for group in tuned],
        rdi=_deviations(runs, specs),
        runs=len(runs) + len(checks),
        failed=int(runs["objective"].isna().sum() + checks["objective"].isna().sum()),
        confirmation=confirmation,
        trials=trials,
    )


def _deviations(runs: pd.DataFrame, specs: list[str]) -> list[list[float]]:
    """The index among the settings. A failed run counts 2, to be worse than the worst solution."""
    cells = per_instance(runs.assign(reference=None, reference_status=None))
    cells["rdi"] += cells["failed"] / cells["runs"]
    table = cells.pivot(index="problem", columns="solver", values="rdi")[specs]
    return [list(map(float, row)) for row in table.to_numpy()]


def _recommended(baseline: str, design: Factors, rdi: list[list[float]]) -> str:
    """The setting of the best fit. A tie with the baseline, or of all, is no reason to change."""
    settings = factorial.settings(responses_of(design, rdi))
    fits = settings[factorial.FITTED]
    leaders = settings[fits == fits.min()].to_dict("records")
    best = [with_parameters(baseline, {name: one[name] for name in design}) for one in leaders]
    if len(best) == len(settings) or canonical(baseline) in map(canonical, best):
        return baseline
    return best[0]


def _confirmation(runs: pd.DataFrame, recommended: str, baseline: str) -> Confirmation:
    test = duel(runs, recommended, baseline)
    return Confirmation(
        instances=list(runs.drop_duplicates("fingerprint")["instance"]),
        wins=test.wins,
        ties=test.ties,
        losses=test.losses,
        lead=test.lead,
        p=test.p,
        confirmed=test.ahead and test.p < LEVEL,
    )


def _listed(targets: Target | Iterable[Target]) -> list[Target]:
    return [targets] if isinstance(targets, Target) else list(targets)
