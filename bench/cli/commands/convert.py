"""`shopbench convert`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..groups import ReadingFlags

_OUT = "The file to write: .json, .xlsx, .csv, .txt (Ruiz's layout), or a folder for CSVs."


def command(
    source: options.InstanceName,
    out: Annotated[str, typer.Argument(metavar="OUT", help=_OUT)],
    reading: ReadingFlags,
) -> None:
    """Rewrite an instance in the format of OUT's extension."""
    from shopbench.instances import load, save
    from shopbench.instances.errors import log

    from ..exports import check_not_source

    check_not_source(source, Path(out))
    save(load(source, **reading.keywords()), out)
    log.info(f"wrote {out}")
