"""Arguments and options that several commands share, so that they read the same everywhere.

The library validates the values, and a command gives the default: `seed: Seed = 1`.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

_READING = "Reading instances"
_BUDGET = "Budget"
_OUTPUT = "Output"


def _option(flag: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


InstanceName = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file, FILE#K for its Kth instance, or a bundled name such as case10 "
        "(the published case, with an inferred rescaling).",
    ),
]
Targets = Annotated[
    list[str],
    typer.Argument(metavar="TARGET...", help="Instances, folders, bundled suites or suite files."),
]

Format = Annotated[
    str | None, _option("--format", "NAME", "The file's format, if it is not recognised.", _READING)
]
Objective = Annotated[
    str | None,
    _option("--objective", "NAME", "weighted_tardiness or makespan, over the file's.", _READING),
]
Start = Annotated[
    str | None,
    _option("--start", "DATE", "When the plan starts, such as '2026-03-02 06:00'.", _READING),
]

SPEC_HELP = "A name with parameters (tabu:tenure=7), FILE.py:FUNCTION or the path of a program."
Spec = Annotated[str, _option("--solver", "SPEC", SPEC_HELP)]
Specs = Annotated[list[str] | None, _option("--solver", "SPEC", f"{SPEC_HELP} Repeat for more.")]

TimeLimit = Annotated[float | None, _option("--time-limit", "S", "Seconds for a run.", _BUDGET)]
Iterations = Annotated[
    int | None,
    _option("--iterations", "N", "Iterations for a run, which make it repeatable.", _BUDGET),
]
Threads = Annotated[
    int | None, _option("--threads", "N", "Threads for a run: 1 by default, 2 for CP-SAT.", _BUDGET)
]
Seed = Annotated[int, _option("--seed", "K", "The random seed.")]
Seeds = Annotated[int | None, _option("--seeds", "N", "Run randomised solvers on seeds 1 to N.")]
Jobs = Annotated[int, _option("--jobs", "N", "Runs at the same time.")]

Json = Annotated[bool, _option("--json", None, "Print JSON and nothing else.", _OUTPUT)]
Store = Annotated[
    Path | None, _option("--out", "DIR", "Keep each run here, and reuse what is kept.", _OUTPUT)
]
Gantt = Annotated[
    Path | None, _option("--gantt", "FILE", "Draw the schedule: .svg, .png or .html.", _OUTPUT)
]
Timetable = Annotated[
    Path | None, _option("--schedule", "FILE", "Write the timetable: .csv or .xlsx.", _OUTPUT)
]
