"""Arguments and options that several commands share, so that they read the same everywhere.

The library validates the values, and a command gives the default: `seed: Seed = 1`.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

CASE_NOTE = "the published case; the rescaling of four orders' times is inferred"


def _option(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


InstanceName = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file, FILE#K for its Kth instance, or a bundled name such as case10 "
        f"({CASE_NOTE}).",
    ),
]
Targets = Annotated[
    list[str],
    typer.Argument(metavar="TARGET", help="Instances, folders, bundled suites or suite files."),
]

Format = Annotated[
    str | None, _option("--format", "NAME", "The file's format, if it is not recognised.")
]
Objective = Annotated[
    str | None,
    _option("--objective", "NAME", "weighted_tardiness or makespan, over the file's."),
]
Start = Annotated[
    str | None,
    _option("--start", "DATE", "When the plan starts, such as '2026-03-02 06:00'."),
]

SPEC_HELP = "A name with parameters (tabu:tenure=7), FILE.py:FUNCTION or the path of a program."
Spec = Annotated[str, _option("--solver", "SPEC", SPEC_HELP)]
Specs = Annotated[list[str] | None, _option("--solver", "SPEC", f"{SPEC_HELP} Repeat for more.")]

TimeLimit = Annotated[float | None, _option("--time-limit", "S", "Seconds for a run.")]
Iterations = Annotated[
    int | None,
    _option("--iterations", "N", "Iterations for a run, which make it repeatable."),
]
MsPerOperation = Annotated[
    float | None, _option("--ms-per-operation", "K", "A time limit of orders × operations × K ms.")
]
Threads = Annotated[
    int | None, _option("--threads", "N", "Threads for a run: 1 by default, 2 for CP-SAT.")
]
Seed = Annotated[int, _option("--seed", "K", "The random seed.")]
Seeds = Annotated[int | None, _option("--seeds", "N", "Run randomised solvers on seeds 1 to N.")]
Jobs = Annotated[int, _option("--jobs", "N", "Runs at the same time.")]
Scheduler = Annotated[
    str | None, _option("--scheduler", "ADDRESS", "Run on this dask.distributed cluster.")
]
Deadline = Annotated[
    float | None,
    _option("--deadline", "S", "Kill a run after S seconds; by default it goes by the budget."),
]

Json = Annotated[bool, _option("--json", None, "Print JSON and nothing else.")]
Store = Annotated[
    Path | None, _option("--out", "DIR", "Keep each run here, and reuse what is kept.")
]
Gantt = Annotated[
    Path | None, _option("--gantt", "FILE", "Draw the schedule: .svg, .png or .html.")
]
Timetable = Annotated[
    Path | None, _option("--schedule", "FILE", "Write the timetable: .csv or .xlsx.")
]
