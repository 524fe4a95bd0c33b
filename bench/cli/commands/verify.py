"""`shopbench verify`."""

from pathlib import Path
from typing import Annotated

import typer

from ..failures import FAILED
from ..options import Json

Archive = Annotated[Path, typer.Argument(metavar="FILE.zip", help="From `shopbench archive`.")]


def command(archive: Archive, as_json: Json = False) -> None:
    """Time every schedule of an archive again.

    None of its code is run. The exit status is 1 if a schedule or a file does not hold.
    """
    from dataclasses import asdict

    from shopbench.instances.output import printable, to_json

    from ...archive import verify

    found = verify(archive)
    if as_json:
        print(to_json({"passed": found.passed} | asdict(found)))
    else:
        print("\n".join(map(printable, str(found).split("\n"))))
    if not found.passed:
        raise typer.Exit(FAILED)
