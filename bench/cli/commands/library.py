"""`shopbench library verify`, `update` and `keep`."""

from pathlib import Path
from typing import Annotated

import typer

from ..failures import FAILED

app = typer.Typer(help="Verify the references, or improve them.", rich_markup_mode=None)


@app.command()
def verify(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FOLDER]...", help="Files of public sets that are not fetched."),
    ] = None,
    prove: Annotated[bool, typer.Option("--prove", help="Prove each optimum again.")] = False,
) -> None:
    """Check every bundled sequence against its instance.

    The records on a public set are checked from the fetched set, or from a folder of its files.
    """
    from shopbench.instances.output import printable

    from ... import library

    sound = True
    for verdict in library.verify(prove, files=files or ()):
        print(verdict.summary, flush=True)
        for fault in verdict.faults:
            print(f"  {printable(fault)}")
        sound = sound and not verdict.faults
    if not sound:
        raise typer.Exit(FAILED)


@app.command()
def update(
    store: Annotated[Path, typer.Argument(metavar="DIR", help="A folder from `run --out`.")],
) -> None:
    """Take a store's better results as the bundled references.

    This changes the installed package, so it is for a checkout. Elsewhere, use `keep`.
    """
    from ... import library

    _print(library.update(store) or ["no reference was improved"])


@app.command()
def keep(
    target: Annotated[
        str,
        typer.Argument(metavar="DIR|INSTANCE", help="A folder from `run --out`, or an instance."),
    ],
    sequence: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="For an instance: its orders' names.")
    ] = None,
    source: Annotated[
        str, typer.Option(metavar="TEXT", help="For an instance: where the sequence is from.")
    ] = "a sequence kept by the user",
    objective: Annotated[
        str | None, typer.Option(metavar="NAME", help="For an instance: in place of its own.")
    ] = None,
) -> None:
    """Keep results that beat a best-known value, as references in your data folder."""
    from shopbench.instances import InputError, load
    from shopbench.instances.api import references_beside
    from shopbench.instances.catalogue.references import kept_file

    from ... import library
    from ..sequences import parse_sequence

    if sequence is not None:
        instance = load(target, objective=objective)
        names = parse_sequence(sequence, [order.name for order in instance.orders])
        listed = references_beside(target, [instance]).get(instance.fingerprint)
        changes = library.keep_sequence(instance, names, source, listed)
    elif Path(target).is_dir():
        changes = library.keep(target)
    else:
        raise InputError(f"{target}: give a folder from `run --out`, or an instance and --sequence")
    _print([*changes, f"kept in {kept_file()}"] if changes else ["no result beats a known value"])


def _print(lines: list[str]) -> None:
    from shopbench.instances.output import printable

    print(*map(printable, lines), sep="\n")
