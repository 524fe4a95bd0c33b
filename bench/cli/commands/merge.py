"""`shopbench merge`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import option

Sources = Annotated[list[Path], typer.Argument(metavar="DIR", help="Folders from `run --out`.")]
Target = Annotated[Path, option("--out", "DIR", "The store to add them to, which may be new.")]


def command(stores: Sources, out: Target) -> None:
    """Merge stores of runs, such as those of several machines.

    The sources stay as they are, and a run that two of them hold is kept once.
    """
    from shopbench.instances.output import printable

    from ...runner.store.merge import merge
    from ...wording import counted

    print(printable(f"added {counted(merge(stores, out), 'run')} to {out}"))
