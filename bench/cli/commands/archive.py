"""`shopbench archive`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import By, Control, Reference, option

Stores = Annotated[list[Path], typer.Argument(metavar="DIR", help="The --out of `run` or `tune`.")]
Target = Annotated[Path, typer.Argument(metavar="OUT.zip", help="The file to write.")]
Include = Annotated[
    list[Path] | None,
    option("--include", "PATH", "Also pack this file or folder. Repeat for more."),
]


def command(
    stores: Stores,
    out: Target,
    include: Include = None,
    reference: Reference = None,
    by: By = None,
    control: Control = None,
) -> None:
    """Pack all that a reviewer needs into a zip file.

    It holds the instances, schedules, suites, your solvers' sources, the versions and the tables.
    """
    from shopbench.instances.output import printable

    from ...archive import archive
    from ...wording import counted

    runs = archive(
        stores, out, include=include or (), reference=reference, by=by or (), control=control
    )
    print(printable(f"packed {counted(runs, 'run')} into {out}"))
