"""`shopbench convert`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options

_OUT = "The file to write: .json, .xlsx, .csv, .txt (Ruiz's layout), or a folder for CSVs."


def command(
    source: options.InstanceName,
    out: Annotated[str, typer.Argument(metavar="OUT", help=_OUT)],
    format: options.Format = None,
    objective: options.Objective = None,
    start: options.Start = None,
) -> None:
    """Rewrite an instance in the format of OUT's extension."""
    from shopbench.instances import load, save
    from shopbench.instances.errors import log
    from shopbench.instances.names import check_not_source

    check_not_source(source, Path(out))
    save(load(source, format=format, objective=objective, start=start), out)
    log.info(f"wrote {out}")
