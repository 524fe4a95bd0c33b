"""`shopbench inspect`."""

import sys
from typing import Annotated

import typer

from ..groups import ReadingFlags

_FILE = "A workbook, a CSV file, or a folder of CSV files."


def command(
    source: Annotated[str, typer.Argument(metavar="FILE", help=_FILE)], reading: ReadingFlags
) -> None:
    """Print how a table is understood, as a mapping to edit and to give as --mapping."""
    from shopbench.instances.reader import Reader

    sys.stdout.write(Reader(reading.options()).mapping_text(source))
