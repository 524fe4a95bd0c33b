"""`shopbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import option

Folders = Annotated[
    list[Path],
    typer.Argument(metavar="DIR", help="The --out of `run` or `tune`. Several count as one."),
]
_OUT = "The page: report.html in the first DIR by default. A .md, .csv or .tex file gets a table."
_TABLE = (
    "One table in place of the page, printed or written to --out: ranking, arpd (by instance "
    "size), pairs (the significance tests), instances and others."
)


def command(
    stores: Folders,
    out: Annotated[Path | None, option("--out", "FILE", _OUT)] = None,
    table: Annotated[str | None, option("--table", "NAME", _TABLE)] = None,
    tables: Annotated[
        Path | None, option("--tables", "FOLDER", "Also write every table as .md, .csv and .tex.")
    ] = None,
) -> None:
    """Report on stored runs, in one HTML file that works offline."""
    from shopbench.instances.output import printable

    from ...report.files import table_text, write_report

    if table and not out:
        print(table_text(stores, table, tables=tables))
    else:
        print(printable(str(write_report(stores, out, table=table, tables=tables))))
