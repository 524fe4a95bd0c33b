"""`shopbench race`."""

from typing import TYPE_CHECKING, Annotated

import typer

from .. import options
from ..failures import FAILED
from ..terminal import say

if TYPE_CHECKING:
    from ...race import Race, Side

Rival = Annotated[str, typer.Option("--rival", metavar="SPEC", help="The solver to race against.")]
Seconds = Annotated[float, typer.Option("--time-limit", metavar="S", help="Seconds for a run.")]
RivalSeconds = Annotated[
    float | None,
    typer.Option("--rival-time-limit", metavar="S", help="The rival's seconds, if they differ."),
]
Threads = Annotated[int, typer.Option("--threads", metavar="N", help="Threads for either side.")]


def command(
    targets: options.Targets,
    rival: Rival,
    solver: options.Spec = "auto",
    time_limit: Seconds = 1.0,
    rival_time_limit: RivalSeconds = None,
    seeds: options.Seeds = 3,
    threads: Threads = 1,
    jobs: options.Jobs = 1,
    out: options.Store = None,
    as_json: options.Json = False,
    format: options.Format = None,
    objective: options.Objective = None,
    start: options.Start = None,
) -> None:
    """Race a solver against a rival, and print the ratios."""
    from shopbench.instances.output import to_json

    from ...race import Side, race

    own = Side(solver, time_limit)
    other = Side(rival, time_limit if rival_time_limit is None else rival_time_limit)
    reading = {"format": format, "objective": objective, "start": start}
    done = race(targets, own, other, seeds=seeds, threads=threads, jobs=jobs, out=out, **reading)
    if as_json:
        tables = {"instances": done.by_instance(), "families": done.by_family()}
        print(to_json({key: table.to_dict("records") for key, table in tables.items()}))
    else:
        print(_text(done, own, other))
    for spec, instance, seed, cause in done.errors().to_numpy():
        say(f"error: {spec} on {instance}, seed {seed}: {cause}")
    raise typer.Exit(FAILED if len(done.errors()) else 0)


def _text(done: "Race", own: "Side", rival: "Side") -> str:
    from shopbench.instances.output import printable

    from ...tables import render

    sides = " against ".join(f"{side.spec} in {side.time_limit:g} s" for side in (own, rival))
    parts = [printable(f"{sides}; means over the seeds; a ratio under 1 is a win")]
    families = done.by_family()
    formats = {
        "objective": ".2f",
        "rival objective": ".2f",
        "ratio": ".4f",
        "geometric mean": ".4f",
    }
    for table in done.by_instance(), families:
        rare = table.filter(["failed_runs", "rival_failed_runs", "not_in_mean"])
        shown = table.drop(columns=rare.columns[~rare.any()])
        parts.append(
            render(shown.rename(columns=lambda key: key.replace("_", " ")), "text", formats)
        )
    if families["not_in_mean"].any():
        parts.append("Not in the mean: instances where a run failed, or only one side reached 0.")
    return "\n\n".join(parts)
