"""shopbench convert"""

from typing import Annotated

import typer

from ..options import Format, InstanceName, Objective, Start

_OUT = "The file to write: .json, .xlsx, .csv, .txt (Ruiz's layout), or a folder for CSVs."


def command(
    instance: InstanceName,
    out: Annotated[str, typer.Argument(metavar="OUT", help=_OUT)],
    format: Format = None,
    objective: Objective = None,
    start: Start = None,
) -> None:
    """Rewrite an instance in the format of OUT's extension."""
    from shopbench.instances import load, save
    from shopbench.instances.errors import log, printable

    save(load(instance, format=format, objective=objective, start=start), out)
    log.info(f"wrote {printable(out)}")
