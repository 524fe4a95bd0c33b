"""`shopbench generate`."""

from typing import Annotated, Any

import typer

from ..options import Seed


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


_FAMILY = "assembly (the case's routing) or line (machines in series, with a matrix each)."
_OUT = "A .json, .xlsx, .csv or .txt file, or a folder. Without it, JSON is printed."
_CHANGEOVER = (
    "The longest changeover. line: 49 by default; the literature has 9, 49, 99 and 124. "
    "assembly: 2 hours by default."
)
_DUE_RULE = (
    "line only. window (default) follows --tightness and --due-range; work is the literature's "
    "(work + mean changeovers) × (1 + 3u)."
)


def command(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help=_FAMILY)],
    orders: Annotated[int, _option("N", "The number of orders.")],
    seed: Seed = 1,
    out: Annotated[str | None, _option("FILE", _OUT)] = None,
    machines: Annotated[int | None, _option("M", "line only: 5 by default.")] = None,
    tightness: Annotated[
        float | None, _option("T", "0 to 1; higher gives earlier due dates. 0.45 by default.")
    ] = None,
    due_range: Annotated[
        float | None, _option("R", "The due dates' spread, in makespans. 0.6 by default.")
    ] = None,
    due_rule: Annotated[str | None, _option("RULE", _DUE_RULE)] = None,
    changeover: Annotated[float | None, _option("S", _CHANGEOVER)] = None,
    families: Annotated[
        int | None, _option("K", "Changeovers go by K families instead of by order.")
    ] = None,
    name: Annotated[str | None, _option("TEXT", "The instance's name.")] = None,
) -> None:
    """Write a generated instance. The same options give the same instance on every machine."""
    from shopbench.instances import generate, save
    from shopbench.instances.errors import log
    from shopbench.instances.formats import native

    options = {
        "orders": orders,
        "seed": seed,
        "machines": machines,
        "tightness": tightness,
        "due_range": due_range,
        "due_rule": due_rule,
        "changeover": changeover,
        "families": families,
    }
    given = {key: value for key, value in options.items() if value is not None}
    instance = generate(family, name=name, **given)
    if out is None:
        print(native.dumps(instance), end="")
    else:
        save(instance, out)
        log.info(f"wrote {out}")
