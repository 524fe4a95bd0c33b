"""`shopbench library verify` and `shopbench library update`."""

from pathlib import Path
from typing import Annotated

import typer

from ..failures import FAILED

app = typer.Typer(help="Verify the bundled references, or improve them.", rich_markup_mode=None)


@app.command()
def verify(
    prove: Annotated[bool, typer.Option("--prove", help="Prove each optimum again.")] = False,
) -> None:
    """Regenerate every bundled instance and check its reference."""
    from shopbench.instances.output import printable

    from ... import library

    sound = True
    for shelf, references, proven, faults in library.verify(prove):
        state = "FAILED" if faults else "ok"
        print(f"{shelf}: {references} references, {proven} proven, {state}", flush=True)
        for fault in faults:
            print(f"  {printable(fault)}")
        sound = sound and not faults
    if not sound:
        raise typer.Exit(FAILED)


@app.command()
def update(
    store: Annotated[Path, typer.Argument(metavar="DIR", help="A folder from `run --out`.")],
) -> None:
    """Take a store's better results as the bundled references."""
    from shopbench.instances.output import printable

    from ... import library

    for line in library.update(store) or ["no reference was improved"]:
        print(printable(line))
