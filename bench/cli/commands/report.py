"""`shopbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import By, Control, Reference, option

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="DIR",
        help="The --out of `run` or `tune`, or a CSV file with the columns instance, solver and "
        "objective, and perhaps seed, reference, runtime and others. Several count as one.",
    ),
]
_OUT = "The page: report.html in the first DIR by default. A .md, .csv or .tex file gets a table."
_TABLE = (
    "One table in place of the page, printed or written to --out: ranking, arpd (by instance "
    "size), rdi, means, pairs (the significance tests), control, instances and others."
)
_FIGURES = "Also write every figure as a file, as wide as one column of a paper."


def command(
    stores: Sources,
    out: Annotated[Path | None, option("--out", "FILE", _OUT)] = None,
    table: Annotated[str | None, option("--table", "NAME", _TABLE)] = None,
    tables: Annotated[
        Path | None, option("--tables", "FOLDER", "Also write every table as .md, .csv and .tex.")
    ] = None,
    figures: Annotated[Path | None, option("--figures", "FOLDER", _FIGURES)] = None,
    figure_format: Annotated[str, option("--figure-format", "KIND", "pdf, svg or png.")] = "pdf",
    reference: Reference = None,
    by: By = None,
    control: Control = None,
) -> None:
    """Report on stored runs or a table of results, in one HTML file that works offline."""
    from shopbench.instances.output import printable

    from ...report.files import Report

    report = Report(stores, reference, by or (), control)
    if table and not out:
        said = report.contents.table(table).render("text")
    else:
        said = printable(str(report.write(out, table)))
    report.export(tables, figures, figure_format)
    print(said)
