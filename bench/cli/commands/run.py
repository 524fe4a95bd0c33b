"""`shopbench run`."""

from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ...wording import CASE_NOTE
from .. import options
from ..failures import FAILED
from ..groups import ExperimentFlags, ReadingFlags, RunnerFlags
from ..terminal import say

if TYPE_CHECKING:
    from ...runner.rows import Row


class Style(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    CSV = "csv"
    LATEX = "latex"


Table = Annotated[Style, typer.Option(help="How to print the table.")]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Count the runs, and say how long they can take.")
]


def command(
    targets: options.Targets,
    budget: ExperimentFlags,
    runner: RunnerFlags,
    reading: ReadingFlags,
    solvers: options.Specs = None,
    reference: options.Reference = None,
    dry_run: DryRun = False,
    table: Table = Style.TEXT,
    as_json: options.Json = False,
) -> None:
    """Compare solvers on instances, against references.

    Without --solver it runs edd, atcs, tabu and auto, with cpsat for auto if no instance has over
    10 orders. Options hold over a suite file's settings.
    """
    from shopbench.instances.output import to_json

    from ...runner.estimate import estimate
    from ...runner.experiment import execute, plan, seldom_collecting
    from ...runner.targets import groups_of

    settings = budget.settings(solvers)
    how = replace(runner.run_options(), reference=reference or "best")
    with seldom_collecting():
        with how.pool() as pool:
            groups = groups_of(targets, settings, reading.options())
            from ...runner import display  # here, pandas loads while the first worker starts

            planned = plan(groups, pool)
            if dry_run:
                expected = estimate(planned, pool, how)
                print(to_json(expected) if as_json else expected)
                return
            rows = execute(planned, pool, how)
        print(to_json(rows) if as_json else display.table(rows, table), flush=True)
    if "case10" in targets:
        say(f"case10 is {CASE_NOTE}")
    _conclude(rows)


def _conclude(rows: "list[Row]") -> None:
    if reused := sum(row["cached"] for row in rows):
        say(f"{reused:,} of {len(rows):,} runs came from the store")
    if failed := [row for row in rows if row["error"]]:
        first = "{solver} on {instance}: {error}".format_map(failed[0])
        say(f"error: {len(failed):,} of {len(rows):,} runs failed, first {first}")
        raise typer.Exit(FAILED)
