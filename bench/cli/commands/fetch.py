"""`shopbench fetch`."""

from contextlib import nullcontext
from typing import Annotated

import typer


def command(
    name: Annotated[
        str, typer.Argument(metavar="SET", help="vallada, ruiz, cicirello, orlib, hybrid or vrf.")
    ],
    root: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="URL_OR_FOLDER",
            help="A mirror or a clone, in place of the root of the set's repository.",
        ),
    ] = None,
) -> None:
    """Download a public set, whose name then works as a target.

    Each file's hash is checked. The set is kept in your data folder, or in $SHOPBENCH_DATA.
    """
    from rich.console import Console
    from rich.progress import Progress

    from shopbench.instances.catalogue.download import fetch
    from shopbench.instances.catalogue.public_sets import set_named
    from shopbench.instances.output import printable

    from ...library.named_values import match_named_values

    chosen, console = set_named(name), Console(stderr=True)
    bar = Progress(console=console, transient=True)
    with bar if console.is_terminal else nullcontext():  # an older rich prints even if disabled
        task = bar.add_task(chosen.name, total=None)
        count = fetch(chosen, root, lambda done, of: bar.update(task, completed=done, total=of))
    match_named_values(chosen)
    state = f"fetched {count} of {len(chosen.files())} files" if count else "already fetched"
    print(printable(f"{chosen.name}: {state}, all with the right hash, in {chosen.folder}"))
    print(f"{chosen.description}; try `shopbench run {chosen.name} --solver neh`")
