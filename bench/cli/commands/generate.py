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
_UNEQUAL = "Further units are up to this much slower, and cannot take this share of the orders."
_SHIFTS = "Such as 'Mon-Fri 06:00-22:00'. Repeat for more. A line's times are then minutes."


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
    objective: Annotated[str | None, _option("NAME", "weighted_tardiness by default.")] = None,
    skips: Annotated[float | None, _option("SHARE", "Operations that are skipped: 0 to 1.")] = None,
    shifts: Annotated[list[str] | None, _option("SHIFT", _SHIFTS)] = None,
    closures: Annotated[int | None, _option("K", "K times, a machine closes for a while.")] = None,
    parallel: Annotated[int | None, _option("K", "K machines have several units.")] = None,
    units: Annotated[int | None, _option("U", "The units of each of those: 2 by default.")] = None,
    waits: Annotated[int | None, _option("K", "K machines are waits, such as drying.")] = None,
    ready: Annotated[int | None, _option("K", "K machines are busy at first.")] = None,
    fixed: Annotated[int | None, _option("K", "K orders head every sequence.")] = None,
    unequal: Annotated[float | None, _option("SHARE", _UNEQUAL)] = None,
    overtime: Annotated[int | None, _option("K", "K times, a machine works overtime.")] = None,
    set_up: Annotated[int | None, _option("K", "K machines are set up for a family.")] = None,
    attributes: Annotated[
        int | None, _option("K", "K changeover tables go by an attribute of their own.")
    ] = None,
    sequencing: Annotated[str | None, _option("KIND", "common (default) or free.")] = None,
    variant: Annotated[str | None, _option("NAME", "no-wait or blocking.")] = None,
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
        "objective": objective,
        "skips": skips,
        "shifts": "; ".join(shifts) if shifts else None,
        "closures": closures,
        "parallel": parallel,
        "units": units,
        "waits": waits,
        "ready": ready,
        "fixed": fixed,
        "unequal": unequal,
        "overtime": overtime,
        "set_up": set_up,
        "attributes": attributes,
        "sequencing": sequencing,
        "variant": variant,
    }
    given = {key: value for key, value in options.items() if value is not None}
    instance = generate(family, name=name, **given)
    if out is None:
        print(native.dumps(instance), end="")
    else:
        save(instance, out)
        log.info(f"wrote {out}")
