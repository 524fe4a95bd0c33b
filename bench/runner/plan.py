"""The runs that groups of instances make, and the solvers to run where the user names none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from shopbench.instances.errors import InputError, located
from shopbench.solvers.cp import engine

from .group import Effort, Group, Labelled, Settings, Spec, label_of
from .planned_run import PlannedRun, SolverInfo

#: From a spec, and the folder that its paths start from.
Describe = Callable[[Spec, str], SolverInfo]

_CPSAT_PROVES_UP_TO = 10  # orders, in about a second
_DEFAULT_SECONDS = 10.0
_MOST_RUNS = 10**7  # planning so many takes minutes and gigabytes


def runs_of(groups: Sequence[Group], describe: Describe) -> list[PlannedRun]:
    """Instance by instance. A run that is asked for twice under the same names is made once."""
    defaults = _defaults([group for group in groups if not group.settings.solvers], describe)
    if (count := sum(map(_most_runs, groups))) > _MOST_RUNS:
        raise InputError(f"that would be {count:,} runs, but the limit is {_MOST_RUNS:,}")
    runs: dict[tuple[str, str, str], PlannedRun] = {}
    for group in groups:
        for run in _runs(group, _chosen(group.settings, defaults, describe)):
            runs.setdefault((run.key, run.case.instance.name, run.solver.name), run)
    _refuse_shared_labels(runs.values())
    return list(runs.values())


def _most_runs(group: Group) -> int:
    solvers, seeds = group.settings.solvers, group.settings.seeds
    return len(group.cases) * (len(solvers.specs) if solvers else 1) * len(seeds or [1])


def _chosen(
    settings: Settings, defaults: dict[str, Effort], describe: Describe
) -> list[tuple[SolverInfo, Effort]]:
    effort, solvers, here = settings.effort or Effort(), settings.solvers, str(Path.cwd())
    if solvers is None:
        return [(describe(spec, here), effort or own) for spec, own in defaults.items()]
    if solvers.suite is None:
        return [(_described(spec, here, describe), effort) for spec in solvers.specs]
    with located(solvers.suite):
        folder = str(solvers.suite.absolute().parent)
        return [(_described(spec, folder, describe), effort) for spec in solvers.specs]


def _described(spec: Spec | Labelled, folder: str, describe: Describe) -> SolverInfo:
    given = (label_of(spec) if isinstance(spec, str) else None) or spec
    if isinstance(given, Labelled):
        return replace(describe(given.spec, folder), label=given.label)
    return describe(given, folder)


def _refuse_shared_labels(runs: Iterable[PlannedRun]) -> None:
    """Statistics would take two solvers of one name for two seeds."""
    bearers: dict[str, SolverInfo] = {}
    for solver in (run.solver for run in runs):
        other = bearers.setdefault(solver.name, solver)
        if (solver.label or other.label) and other.canonical != solver.canonical:
            raise InputError(f"{solver.name!r} names both {other.spec} and {solver.spec}")


def _defaults(groups: Sequence[Group], describe: Describe) -> dict[str, Effort]:
    """Two rules, the paper's search and one strong solver: the same four for all instances.

    `auto` has a budget of its own. The others would go on for long on a large instance.
    """
    capped = Effort(_DEFAULT_SECONDS)
    instances = [case.instance for group in groups for case in group.cases]
    are_small = all(len(one.orders) <= _CPSAT_PROVES_UP_TO for one in instances)
    suits_cpsat = (
        are_small
        and engine.is_installed()
        and all(describe("cpsat", str(Path.cwd())).valid_for.covers(one) for one in instances)
    )
    strong = {"cpsat": capped} if suits_cpsat else {"auto": Effort()}
    return {"edd": Effort(), "atcs": capped, "tabu": capped} | strong


def _runs(group: Group, chosen: Sequence[tuple[SolverInfo, Effort]]) -> Iterator[PlannedRun]:
    settings = group.settings
    for case in group.cases:
        for solver, effort in chosen:
            if obstacle := solver.valid_for.obstacle(solver.problem_of(case).instance):
                refusal = f"{case.instance.name}: {solver.spec} cannot handle {obstacle}"
                raise InputError(refusal if solver.spec == "auto" else f"{refusal}; use auto")
            budget = effort.budget(case.instance)
            for seed in settings.seeds if solver.randomised and settings.seeds else (1,):
                yield PlannedRun(
                    case, solver, seed, budget, settings.threads or solver.default_threads
                )
