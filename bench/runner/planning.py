"""The jobs that groups of instances make, and the solvers to run where the user names none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from shopbench.instances.errors import located

from .group import Effort, Group, Settings
from .job import Entrant, Job

#: From a spec, and the folder that its paths start from.
Describe = Callable[[str, str], Entrant]

_CPSAT_PROVES_UP_TO = 10  # orders, in about a second
_DEFAULT_SECONDS = 10.0


def jobs_of(groups: Sequence[Group], describe: Describe) -> list[Job]:
    """Instance by instance. A run that is asked for twice under the same names is made once."""
    defaults = _defaults(group for group in groups if not group.settings.solvers)
    jobs: dict[tuple[str, str, str], Job] = {}
    for group in groups:
        for job in _jobs(group, _entrants(group.settings, defaults, describe)):
            jobs.setdefault((job.key, job.case.instance.name, job.solver.spec), job)
    return list(jobs.values())


def _entrants(
    settings: Settings, defaults: dict[str, Effort], describe: Describe
) -> list[tuple[Entrant, Effort]]:
    effort, solvers, here = settings.effort or Effort(), settings.solvers, str(Path.cwd())
    if solvers is None:
        return [(describe(spec, here), effort or own) for spec, own in defaults.items()]
    if solvers.suite is None:
        return [(describe(spec, here), effort) for spec in solvers.specs]
    with located(solvers.suite):
        folder = str(solvers.suite.absolute().parent)
        return [(describe(spec, folder), effort) for spec in solvers.specs]


def _defaults(groups: Iterable[Group]) -> dict[str, Effort]:
    """Two rules, the paper's search and one strong solver: the same four for all instances.

    `auto` has a budget of its own. The others would go on for long on a large instance.
    """
    capped = Effort(_DEFAULT_SECONDS)
    sizes = (len(case.instance.orders) for group in groups for case in group.cases)
    small = all(size <= _CPSAT_PROVES_UP_TO for size in sizes)
    strong = {"cpsat": capped} if small else {"auto": Effort()}
    return {"edd": Effort(), "atcs": capped, "tabu": capped} | strong


def _jobs(group: Group, entrants: Sequence[tuple[Entrant, Effort]]) -> Iterator[Job]:
    settings = group.settings
    for case in group.cases:
        for solver, effort in entrants:
            budget = effort.budget(case.instance)
            for seed in settings.seeds if solver.randomised and settings.seeds else (1,):
                yield Job(case, solver, seed, budget, settings.threads or solver.default_threads)
