"""`shopbench template`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The .xlsx file to write.")],
) -> None:
    """Write a planner's workbook to type over, with orders, routing, machines and shifts."""
    from shopbench.instances.errors import log
    from shopbench.instances.formats.tables.saving import write_starter

    write_starter(out)
    log.info(f"wrote {out}")
