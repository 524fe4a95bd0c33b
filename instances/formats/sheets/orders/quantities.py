"""Times per piece and rates, which need an order's quantity."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Row, text_of
from shopbench.instances.notation.labels import key_of

from ..headings import Heading, Pace, pace_in_titles
from ..vocabulary import MEASURES
from . import words as said
from .block import Block, Column
from .claims import names_process, says_changeover

_COUNTED = {"pieces", "sheets", "copies", "pairs"}  # what a plain `Qty` may count


def with_pace_of_titles(block: Block, columns: Sequence[Column]) -> list[Column]:
    """A title such as `Minutes per piece` holds for the times that state no unit of their own."""
    title = pace_in_titles(block.title_texts)

    def paced(column: Column) -> Column:
        own = column.heading
        if not title or own.pace or says_changeover(own) or own.unit not in (None, title.unit):
            return column
        return replace(column, heading=replace(own, pace=title.pace, unit=title.unit))

    return list(map(paced, columns))


def quantity_for(
    column: Column, pace: Pace, columns: Sequence[Column], rows: Sequence[Row]
) -> Column:
    """The column that a time per piece is multiplied by, or that a rate divides."""
    if found := quantities(pace, columns, rows):
        if len(found) > 1:
            raise InputError(
                f"both {found[0]} and {found[1]} could be the quantity for {column}; "
                f"choose, as in {found[0].flag('quantity')}"
            )
        return found[0]
    what = "a rate" if pace.is_rate else "a time for each piece"
    measure = "" if pace.measure == "pieces" else f" in {pace.measure}"
    raise InputError(
        f"{column} is {what}, but no column has the quantity{measure}; "
        f'give --column "HEADING=quantity", or {column.flag("ignore")}'
    )


def quantities(pace: Pace, columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """Those that fit the pace's measure best."""
    stated = [column for column in columns if column.stated == "quantity"]
    counted = [c for c in columns if not c.stated and not c.heading.pace and _has_numbers(c, rows)]
    fits = {c: fit for c in counted if (fit := _fit(c.heading, pace.measure)) is not None}
    return stated or [column for column, fit in fits.items() if fit == min(fits.values())]


def _has_numbers(column: Column, rows: Sequence[Row]) -> bool:
    return any(text_of(cell)[:1].isdigit() for cell in column.cells(rows))


@functools.lru_cache(maxsize=2**10)
def _fit(heading: Heading, measure: str) -> int | None:
    """How well the heading suits a quantity in that measure. 0 is best."""
    words, key = heading.words, key_of(heading.name.partition("(")[0])
    is_metres = heading.text.endswith(("(m)", "[m]", " m"))
    own = {"m"} if is_metres else heading.measures or {MEASURES.get(key, "")} - {""}
    if heading.is_money or (heading.unit and not is_metres) or not words:
        return None
    is_quantity = [key in said.QUANTITIES[0], bool(said.QUANTITIES[1] & {*words, key})]
    is_named = key.rstrip("s") == measure.rstrip("s") or (measure in own and "per" not in words)
    if is_named and key not in said.PRODUCTS and not (names_process(heading) and len(words) > 1):
        return 0 if any(is_quantity) or measure != "pieces" else 2
    if own and not (own <= _COUNTED and (measure in _COUNTED or measure not in MEASURES)):
        return None
    if key in said.EXTENTS.get(measure, ()):
        return 1
    if any(is_quantity):
        return 2 if is_quantity[0] else 3
    return 4 if own or key in said.EXTENTS["l"] else None


def check_not_per_piece(
    block: Block, operations: Sequence[Column], others: Sequence[Column], rows: Sequence[Row]
) -> None:
    """Beside a quantity, a product's time or a cycle time may well be for one piece."""
    of_products = [c for c in operations if c.index in {p.index for p in block.by_product}]
    unsure = [] if any(column.heading.pace for column in of_products) else of_products
    unsure += [c for c in operations if {"cycle", "takt", "taktzeit"} & {*c.heading.words}]
    unsure = [column for column in unsure if not column.heading.pace and not column.stated]
    speeds = [c for c in others if c.heading.words[-1:] in (("rate",), ("speed",))]
    speeds = [
        c for c in speeds if names_process(c.heading) and not (c.stated or c.heading.is_money)
    ]
    if not (found := quantities(Pace(), others, rows)):
        return
    if unsure:
        raise InputError(
            f"is {unsure[0]} the time of one piece or of all {found[0]}? Add it to the heading, as "
            f"in (min/pc), or give {unsure[0].flag('per-piece')} or {unsure[0].flag('operation')}"
        )
    if speeds := [c for c in speeds if not c.heading.pace and _has_numbers(c, rows)]:
        raise InputError(
            f"{speeds[0]} may be a rate, but has no unit; add one, as in (pcs/h), or give "
            f"{speeds[0].flag('rate:h')} or {speeds[0].flag('ignore')}"
        )
