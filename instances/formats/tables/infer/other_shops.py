"""Tell a job shop by its routes, whose machine numbers would otherwise pass for times."""

import itertools
import re
from collections.abc import Sequence

from shopbench.instances.formats.numbers import is_numeric
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.builder import MAX_OPERATIONS
from shopbench.instances.notation.headings import heading_of
from shopbench.instances.notation.labels import folded, words_of
from shopbench.instances.notation.vocabulary import known

from ..table import Table
from .claims import claim_of, names_process
from .doubts import Doubts

_MACHINE = re.compile(r"(?i)(?:m|machine ?)?(\d{1,3})")
_WHY = "differ from order to order, but a flow shop has one route for all"


def holds_routes(sheet: Sheet, sheets: Sequence[Sheet], doubts: Doubts) -> bool:
    """Whether it gives each order's machines in turn. That says nothing, or it is a job shop."""
    if not (routes := _possible_routes(sheet)):
        return False
    is_titled = not known("routes", "machines").isdisjoint(words_of(sheet.title))
    if not _conflict(routes):
        is_in_turn = _is_route(routes[0]) and _numbers(routes[0]) == sorted(_numbers(routes[0]))
        return is_titled and is_in_turn and all(route == routes[0] for route in routes)
    twins = [other for other in sheets if other is not sheet and _shape(other) == _shape(sheet)]
    if all(map(_is_route, routes)):
        is_sure = is_titled or (bool(twins) and len(routes) > 2 and len(routes[0]) > 2)
    else:
        is_named = not any(map(is_numeric, routes[0]))
        is_sure = is_titled and any(is_named or _across(s) == _across(sheet) for s in twins)
    if is_sure:
        doubts.stop(sheet, f"a job shop: the routes in the sheet {sheet.title!r} {_WHY}")
    return is_sure


def _possible_routes(sheet: Sheet) -> list[list[str]]:
    """Its rows without their labels, if none repeats a value and no heading says what they are."""
    rows = [row.texts() for row in sheet.top if len(row.cells) <= MAX_OPERATIONS + 2]
    rows = [texts for texts in rows if len(texts) > 2]
    if len(rows) < 3 or any(len(set(texts[1:])) < len(texts) - 1 for texts in rows):
        return []
    is_matrix = {texts[0] for texts in rows[1:]} <= set(rows[0])
    headings = map(heading_of, rows[0][1:])
    is_known = any(
        h.unit or h.pace or names_process(h) or claim_of(h) or h.key in known("columns.machines")
        for h in headings
    )
    return [] if is_matrix or is_known else [texts[1:] for texts in rows[1:]]


def _shape(sheet: Sheet) -> list[int]:
    return [len(row.texts()) for row in sheet.top[-2:]]


def _across(sheet: Sheet) -> list[str]:
    return next((row.texts()[-2:] for row in sheet.top if len(row.texts()) > 2), [])


def _conflict(routes: Sequence[Sequence[str]]) -> bool:
    """Whether one route has two machines the other way round than another has them."""
    pairs = {pair for route in routes for pair in itertools.combinations(route[:200], 2)}
    return any((b, a) in pairs for a, b in pairs if a != b)


def _numbers(texts: Sequence[str]) -> list[int]:
    return [int(found[1]) if (found := _MACHINE.fullmatch(text)) else -1 for text in texts]


def _is_route(texts: Sequence[str]) -> bool:
    """Each machine once, counted from 0 or from 1."""
    numbers = sorted(_numbers(texts))
    return any(numbers == [*range(first, first + len(texts))] for first in (0, 1))


def doubt_routes(table: Table, doubts: Doubts) -> None:
    """A route may stand in one cell, as `M2-M1-M3`, or in columns that alternate with the times."""
    free = [c for c in table.having("") if c.heading.text and not claim_of(c.heading)]
    for column in free:
        if known("routes", "machines").intersection(column.heading.words[-1:]):
            texts = (folded(text) for text in column.texts if re.search("[,;>→-]", text))
            if _conflict([re.findall(r"\w+", text) for text in texts]):
                doubts.stop(column, f"a job shop: the routes in {column} {_WHY}")
    halves = (free[::2], free[1::2]) if len(free) % 2 == 0 and len(free) > 2 else ()
    stems = [{column.name.rstrip("0123456789 _") for column in half} for half in halves]
    for half, own in zip(halves, stems, strict=True):
        if len(own) == 1 and not stems[0] & stems[1]:
            routes = set(zip(*(column.texts for column in half), strict=True))
            if len(routes) > 1 and all(map(_is_route, routes)):
                doubts.stop(half[0], f"a job shop: the machines in {half[0]} and its like {_WHY}")
