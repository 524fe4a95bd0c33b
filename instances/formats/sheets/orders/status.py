"""Which orders are still to be planned, and which are under way."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.sheet import Row
from shopbench.instances.notation.labels import key_of, words_of

from ..numbers import is_nothing
from ..vocabulary import NO, YES
from .block import Column
from .words import STATUSES

_STATUS_OF = {key: status for status, spellings in STATUSES.items() for key in spellings}
_LEFT_OUT = ("done", "cancelled", "on hold")


def to_be_planned(rows: list[Row], roles: Mapping[str, Column]) -> list[Row]:
    if not (column := roles.get("status")):
        return rows
    groups: dict[str | None, list[Row]] = defaultdict(list)
    for row in rows:
        groups[_status(column, row)].append(row)
    if unknown := dict.fromkeys(repr(row.text(column.index)[:30]) for row in groups[None]):
        log.warning(
            f"planned like open orders, for the unknown {column} {listing(unknown, 5)}; "
            "'done', 'cancelled' or 'on hold' leaves an order out"
        )
    for status in filter(groups.__getitem__, _LEFT_OUT):
        log.warning(f"not planned, as they are {status}: {_named(groups[status], roles)}")
    if groups["running"]:
        log.info(f"first in the sequence, as they are running: {_named(groups['running'], roles)}")
    if not (planned := [row for row in rows if _status(column, row) not in _LEFT_OUT]):
        raise InputError(f"by {column}, no order is left to plan; see {column.flag('ignore')}")
    return planned


def _named(rows: Sequence[Row], roles: Mapping[str, Column]) -> str:
    order = roles.get("order")
    return listing((repr(row.text(order.index)) if order else row for row in rows), 8)


def _status(column: Column, row: Row) -> str | None:
    """A tick under `Done` means done. `On hold (material)` goes by its first words."""
    text = row.label(column.index)
    if is_nothing(text) or key_of(text) in NO:
        return "open"
    if key_of(text) in YES | {"1"}:
        return _STATUS_OF.get(key_of(column.heading.name))
    words = [word for word in words_of(text) if not word.isdecimal()]
    beginnings = ("".join(words[:count]) for count in range(len(words), 0, -1))
    return next((_STATUS_OF[key] for key in beginnings if key in _STATUS_OF), None)


def fixed_rows(rows: Sequence[Row], roles: Mapping[str, Column]) -> list[int]:
    """The positions of those that are running, then of those that are ticked or numbered."""
    status, fixed = roles.get("status"), roles.get("fixed")
    places: dict[int, tuple[bool, float]] = {}
    for position, row in enumerate(rows):
        text = row.label(fixed.index) if fixed else ""
        is_fixed = not is_nothing(text) and key_of(text) not in NO
        is_running = status is not None and _status(status, row) == "running"
        if is_fixed or is_running:
            places[position] = not is_running, float(text) if text.isdecimal() else 0
    return sorted(places, key=places.__getitem__)
