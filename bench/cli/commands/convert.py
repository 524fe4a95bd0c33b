"""shopbench convert"""

import os
from pathlib import Path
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
    from shopbench.instances import InputError, load, save
    from shopbench.instances.errors import log

    sources = filter(os.path.exists, (instance, instance.rpartition("#")[0]))
    if Path(out).resolve() in {Path(source).resolve() for source in sources}:
        raise InputError(f"{out}: writing it would overwrite the instance")
    save(load(instance, format=format, objective=objective, start=start), out)
    log.info(f"wrote {out}")
