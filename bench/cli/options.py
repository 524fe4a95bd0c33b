"""Arguments and options that several commands share, so that they read the same everywhere.

Those that go together are in groups.py.
The library validates the values, and a command gives the default: `seed: Seed = 1`.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..wording import CASE_NOTE


def option(flag: str, metavar: str | None, text: str) -> Any:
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

SPEC_HELP = "A name with parameters (tabu:tenure=7), FILE.py:FUNCTION or the path of a program."
Spec = Annotated[str, option("--solver", "SPEC", SPEC_HELP)]
Specs = Annotated[
    list[str] | None,
    option("--solver", "SPEC", f"{SPEC_HELP} LABEL=SPEC gives it a short name. Repeat for more."),
]

_REFERENCE = (
    "What gaps go to: best (the default: the best objective known, these runs included) or "
    "published (the literature's value alone, so that a gap may be negative)."
)
Reference = Annotated[str | None, option("--reference", "KIND", _REFERENCE)]
_BY = (
    "Group the tables by this in place of size: setup_ratio, tightness, due_range, family, orders, "
    "or any column of a CSV file. Repeat for more."
)
By = Annotated[list[str] | None, option("--by", "COLUMN", _BY)]
Control = Annotated[
    str | None, option("--control", "SOLVER", "Also test each other solver against this one.")
]

Seed = Annotated[int, option("--seed", "K", "The random seed.")]
Seeds = Annotated[int | None, option("--seeds", "N", "Run randomised solvers on seeds 1 to N.")]

Json = Annotated[bool, option("--json", None, "Print JSON and nothing else.")]
Gantt = Annotated[Path | None, option("--gantt", "FILE", "Draw the schedule: .svg, .png or .html.")]
ColourBy = Annotated[
    str | None,
    option("--colour-by", "WHAT", "The chart's colours: order, family or a column of the orders."),
]
Fold = Annotated[bool, option("--fold/--no-fold", None, "Fold closed time away in the chart.")]
Earlier = Annotated[
    Path | None,
    option(
        "--from", "PLAN", "An earlier schedule, .json or .xlsx, to plan on from and compare with."
    ),
]
Why = Annotated[
    str | None, option("--why", "ORDER", "Show what this order waited for, and how long.")
]
Timetable = Annotated[
    Path | None, option("--schedule", "FILE", "Write the schedule: .json, .csv or .xlsx.")
]
