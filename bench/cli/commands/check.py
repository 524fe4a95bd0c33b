"""`shopbench check`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..failures import FAILED
from ..groups import RunnerFlags
from ..options import option
from ..terminal import say

Suite = Annotated[
    Path | None, typer.Argument(metavar="SUITE", help="A suite file; by default the bundled one.")
]
Baseline = Annotated[
    Path | None, option("--baseline", "FILE", "By default NAME.baseline.json for NAME.toml.")
]
Update = Annotated[
    bool,
    option(
        "--update",
        None,
        "Make these results the baseline. With `detect` in the suite, pick the seeds too.",
    ),
]
Tolerance = Annotated[
    float | None,
    option(
        "--tolerance",
        "SHARE",
        "How far a randomised solver's mean gap may rise, such as 0.01. Without one, here or in "
        "the suite, statistical tests decide.",
    ),
]
Markdown = Annotated[
    Path | None, option("--markdown", "FILE", "Also write the verdict for a pull request.")
]
JUnit = Annotated[
    Path | None, option("--junit", "FILE", "Also write it as JUnit XML, for a CI's test view.")
]


def command(
    runner: RunnerFlags,
    suite: Suite = None,
    baseline: Baseline = None,
    update: Update = False,
    tolerance: Tolerance = None,
    as_json: options.Json = False,
    markdown: Markdown = None,
    junit: JUnit = None,
) -> None:
    """Fail if a solver has got worse than its baseline.

    It runs on iteration budgets, so that any machine gets the same results.
    """
    from shopbench.instances.output import to_json

    from ...gate.gate import Gate
    from ...gate.result_files import ResultFiles

    gate = Gate.of(suite, baseline, runner.run_options())
    files = ResultFiles(gate.suite, gate.baseline, markdown, junit)
    result = gate.update() if update else gate.check(tolerance)
    try:
        print(to_json(result.to_dict()) if as_json else result, flush=True)
    finally:
        files.write(result)
    if not result.passed:
        say(f"error: {result.findings[0]}")
        raise typer.Exit(FAILED)
