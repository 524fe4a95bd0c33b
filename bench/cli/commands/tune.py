"""`shopbench tune`."""

from typing import Annotated

import typer

from .. import options
from ..failures import FAILED
from ..groups import ExperimentFlags, ReadingFlags, RunnerFlags

Baseline = Annotated[
    str | None,
    typer.Option(
        "--solver",
        metavar="SPEC",
        help="The solver to tune and to beat: tabu:restarts=true by default.",
    ),
]
Factors = Annotated[
    list[str] | None,
    typer.Option(
        "--factor",
        metavar="NAME=A,B",
        help="A parameter and its levels, or its range, as in t=0.1..2. Repeat for more. "
        "By default, all that SPEC does not set.",
    ),
]
Confirm = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TARGET", help="Confirm on these instances. By default half are held back."
    ),
]

Trials = Annotated[
    int | None, typer.Option(metavar="N", help="How many settings to try in ranges: 30 by default.")
]

_BEST_SHOWN = 5
_TITLES = {
    "main-effects": "Main effects (RDI: 0 is best, 1 worst)",
    "anova": "Analysis of variance",
}


def command(
    targets: options.Targets,
    budget: ExperimentFlags,
    runner: RunnerFlags,
    reading: ReadingFlags,
    solver: Baseline = None,
    factors: Factors = None,
    confirm: Confirm = None,
    trials: Trials = None,
    as_json: options.Json = False,
) -> None:
    """Choose a solver's parameters by a factorial experiment, or by a search in ranges.

    The choice is then confirmed on other instances. Without a budget it takes about a minute.
    """
    from shopbench.instances.output import printable

    from ...report import tuning_tables
    from ...tuning import tune
    from ...tuning.design import parse_factors

    tuning = tune(
        targets,
        solver,
        parse_factors(factors or ()),
        confirm=confirm or (),
        trials=trials,
        **budget.keywords(),
        **runner.keywords(),
        **reading.keywords(),
    )
    if as_json:
        print(tuning.to_json())
    else:
        for name, table in tuning_tables.of(tuning, _BEST_SHOWN).items():
            print(f"{_TITLES.get(name, 'Best settings')}\n\n{table.render('text')}\n")
        print(printable(tuning.finding))
    if tuning.failed:
        raise typer.Exit(FAILED)
