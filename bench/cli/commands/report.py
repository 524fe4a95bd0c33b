"""`shopbench report`."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The --out of `run` or `tune`.")]
Page = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="The page: DIR/report.html by default. A .md, .csv or .tex file gets the ranking.",
    ),
]
Tables = Annotated[
    Path | None,
    typer.Option(
        "--tables", metavar="FOLDER", help="Also write every table as Markdown, CSV and LaTeX."
    ),
]


def command(store: Folder, out: Page = None, tables: Tables = None) -> None:
    """Report on stored runs, in one HTML file that works offline."""
    from shopbench.instances.output import printable

    from ...report import write_report

    print(printable(str(write_report(store, out, tables=tables))))
