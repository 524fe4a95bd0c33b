"""Guess which times are for a piece or a batch or are rates, and which quantities they go with."""

import functools
from collections.abc import Collection

from shopbench.instances.errors import listing
from shopbench.instances.notation.headings import Heading, Pace, bare_name, pace_in_titles
from shopbench.instances.notation.labels import key_of
from shopbench.instances.notation.vocabulary import known, meanings
from shopbench.instances.options import TIME_ROLES

from ..table import Column, Table
from .claims import names_process, says_changeover
from .doubts import Doubts, either, flags

_COUNTED = {"pieces", "sheets", "copies", "pairs"}  # what a plain `Qty` may count
_PACED = ("per-piece", "per-batch", "rate")


def guess_quantities(
    table: Table, titles: list[str], by_product: Collection[Column], doubts: Doubts
) -> None:
    """A title such as `Minutes per piece` holds for the times that state no unit of their own."""
    title = pace_in_titles(titles)
    for column in table.having(*TIME_ROLES):
        pace = column.heading.pace if column.spec.name != column.label else None
        if not pace and title and column.unit in (None, title.unit):
            pace, column.spec.unit = title.pace, title.unit
        if column.heading.is_per_batch and column.role == "operation":
            _guess_batches(column, table)
        elif pace and column.role == "operation":
            column.spec.role = "rate" if pace.is_rate else "per-piece"
        elif column.role == "operation" and table.having("base"):
            column.spec.role = "per-piece"
        if pace and pace.count != 1:
            column.spec.per = pace.count
        if column.role in _PACED and not column.spec.quantity:
            _guess_quantity(column, pace or Pace(), table, doubts)
    _guess_made(table, doubts)
    _doubt_whole_times(table, by_product, doubts)
    _doubt_speeds(table, doubts)
    for column in table.having("batch") if not table.having("per-batch") else ():
        column.spec.role = "ignore"


def _guess_batches(column: Column, table: Table) -> None:
    """An order is one batch, unless a column counts its batches, or gives their size."""
    counts = [
        other
        for other in table.having("", "quantity")
        if other.heading.words[-1:] in (("batches",), ("loads",), ("lots",)) and _has_numbers(other)
    ]
    if counts:
        column.spec.role, column.spec.quantity = "per-piece", counts[0].label
        counts[0].spec.role = "quantity"
    elif table.having("batch") and any(
        c.role != "batch" for c in quantities_for(Pace(measure=""), table)
    ):
        column.spec.role = "per-batch"


def _guess_quantity(column: Column, pace: Pace, table: Table, doubts: Doubts) -> None:
    found = quantities_for(Pace(measure="") if column.role == "per-batch" else pace, table)
    if len(found) > 1:
        advice = either(other.flag("quantity") for other in found[:3])
        text = f"both {found[0]} and {found[1]} could be the quantity for {column}"
        doubts.stop(found[0], f"{text}; give {advice}")
    if found:
        found[0].spec.role, column.spec.quantity = "quantity", found[0].label
        return
    what = "a rate" if column.role == "rate" else "a time for each piece"
    measure = "" if pace.measure == "pieces" else f" in {pace.measure}"
    spare = [other.flag("quantity") for other in table.having("", "ignore") if _has_numbers(other)]
    advice = either([*spare[:3], column.flag("ignore")])
    doubts.stop(
        column, f"{column} is {what}, but no column has the quantity{measure}; give {advice}"
    )


def quantities_for(pace: Pace, table: Table) -> list[Column]:
    """The columns that fit the pace's measure best, or else those that the user has named."""
    counted = [c for c in table.having("", "quantity", "batch") if _has_numbers(c)]
    counted = [column for column in counted if column.role or not _says_made(column.heading)]
    used = {column.spec.quantity for column in table.columns}
    if stated := [c for c in table.having("quantity") if c.label not in used]:
        return stated
    fits = {
        column: (fit, column.role != "quantity", column.sheet is not table.sheet)
        for column in counted
        if (fit := _fit(column.heading, pace.measure)) is not None
    }
    best = [column for column, fit in fits.items() if fit == min(fits.values())]
    return best or [
        column for column in table.having("quantity") if _fit(column.heading, "") is None
    ]


def _has_numbers(column: Column) -> bool:
    return not column.heading.pace and any(text[:1].isdigit() for text in column.texts)


@functools.lru_cache(maxsize=2**10)
def _fit(heading: Heading, measure: str) -> int | None:
    """How well the heading suits a quantity in that measure, or in any for "". Least is best."""
    words, key = heading.words, key_of(heading.name.partition("(")[0])
    is_metres = heading.text.endswith(("(m)", "[m]", " m"))
    own = {"m"} if is_metres else heading.measures or {meanings("measures").get(key, "")} - {""}
    if heading.is_money or (heading.unit and not is_metres) or not words:
        return None
    is_sure, is_likely = key in known("quantities.sure"), known("quantities.likely") & {*words, key}
    is_named = key.rstrip("s") == measure.rstrip("s") or (measure in own and "per" not in words)
    is_counted = own <= _COUNTED and (measure in _COUNTED or measure not in known("measures"))
    if measure and own and not (is_named or is_counted):
        return None
    if is_likely and known("remaining").intersection(words):
        return -1
    if key in known("roles.batch"):
        return 5
    if is_named and key not in known("products") and not (names_process(heading) and words[1:]):
        return 0 if is_sure or is_likely or measure != "pieces" else 2
    if meanings("extents").get(key) == measure:
        return 1
    if is_sure or is_likely:
        return 2 if is_sure else 3
    return 4 if own or key in known("extents.l") else None


def _says_made(heading: Heading) -> bool:
    others = set(heading.words) - known("made")
    is_counted = others <= known("quantities", "measures", "identifiers") | {"already", "so", "far"}
    return is_counted and len(others) < len(heading.words)


def _guess_made(table: Table, doubts: Doubts) -> None:
    """What is made already is taken off the quantity, unless that is what remains."""
    quantities = table.having("quantity")
    if table.having("made") or any(known("remaining") & {*c.heading.words} for c in quantities):
        return
    made = [c for c in table.having("") if _says_made(c.heading) and _has_numbers(c)]
    made = [column for column in made if set(column.texts) - {"", "0"}]
    if made and table.having(*_PACED):
        made[-1].spec.role = "made"  # an operation's own, where both it and its order have one
    if made and (whole := table.having("operation")):
        doubts.warn(
            made[-1],
            f"part of an order is made, by {made[-1]}, but all of {listing(whole)} is planned; "
            "type the times that are left",
        )


def _doubt_whole_times(table: Table, by_product: Collection[Column], doubts: Doubts) -> None:
    """Beside a quantity, a product's time or a cycle time may well be for one piece."""
    if not (found := quantities_for(Pace(), table)):
        return
    is_bare = not any(column.role in _PACED for column in by_product)
    for column in table.having("operation"):
        is_cycle = not known("cycles").isdisjoint(column.heading.words)
        if not column.heading.is_per_batch and (is_cycle or (is_bare and column in by_product)):
            doubts.stop(
                column,
                f"is {column} the time of one piece or of all {found[0]}? Add it to the heading, "
                f"as in (min/pc), or {flags(column, 'per-piece', 'operation')}",
            )
        elif table.having("step") and known("standards").intersection(column.heading.words):
            advice = flags(column, "per-piece", "operation")
            doubts.warn(column, f"{column} is read as the time of all {found[0]}; {advice}")


def _doubt_speeds(table: Table, doubts: Doubts) -> None:
    """Beside a quantity or its own setup time, `Print speed` is meant to give an operation."""
    setups = {bare_name(c.name) for c in table.columns if says_changeover(c.heading)}
    for column in table.having(""):
        heading = column.heading
        is_speed = heading.words[-1:] in (("rate",), ("speed",)) and not heading.is_money
        if not is_speed or not _has_numbers(column):
            continue
        is_work = names_process(heading) and quantities_for(Pace(), table)
        if is_work or bare_name(column.name) in setups - {""}:
            doubts.stop(
                column,
                f"{column} may be a rate, but has no unit; add one, as in (pcs/h), or "
                f"{flags(column, 'rate:h', 'ignore')}",
            )
