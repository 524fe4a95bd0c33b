"""Tell a job shop by its routes, whose machine numbers would otherwise pass for times."""

import itertools
import re
from collections.abc import Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Row, Sheet
from shopbench.instances.model.builder import MAX_OPERATIONS
from shopbench.instances.notation.labels import folded, keys, words_of

from ..headings import heading_of
from ..numbers import is_numeric
from ..vocabulary import MACHINE_HEADINGS
from .block import Block
from .claims import claim_of, names_process

_ROUTES = (
    keys("route, routes, routing, sequence, reihenfolge, maschinenfolge, ruta") | MACHINE_HEADINGS
)
_MACHINE = re.compile(r"(?i)(?:m|machine ?)?(\d{1,3})")
_WHY = "differ from order to order, but a flow shop has one route for all"


def route_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Those that give every order the same route, and so say nothing. Other routes are refused."""
    found = []
    for sheet in sheets if len(sheets) > 1 else ():
        if not (routes := _possible_routes(sheet)):
            continue
        is_titled = bool(_ROUTES.intersection(words_of(sheet.title)))
        twins = [s for s in sheets if s is not sheet and _shape(s) == _shape(sheet)]
        if not _conflict(routes):
            is_in_turn = _is_route(routes[0]) and _numbers(routes[0]) == sorted(_numbers(routes[0]))
            found += [sheet] * (is_titled and is_in_turn and len(set(map(tuple, routes))) == 1)
            continue
        is_named = not any(map(is_numeric, routes[0]))
        if all(map(_is_route, routes)):
            is_sure = is_titled or (bool(twins) and len(routes) > 2 and len(routes[0]) > 2)
        else:
            is_sure = is_titled and any(is_named or _across(s) == _across(sheet) for s in twins)
        if is_sure:
            raise InputError(f"a job shop: the routes in the sheet {sheet.title!r} {_WHY}")
    return found


def _possible_routes(sheet: Sheet) -> list[list[str]]:
    """Its rows without their labels, if none repeats a value and no heading says what they are."""
    rows = []
    for texts in (row.texts() for row in sheet.top if len(row.cells) <= MAX_OPERATIONS + 2):
        if len(texts) > 2 and len(set(texts[1:])) < len(texts) - 1:
            return []
        rows += [texts] * (len(texts) > 2)
    if len(rows) < 3 or {texts[0] for texts in rows[1:]} <= set(rows[0]):  # or it is a matrix
        return []
    headings = map(heading_of, rows[0][1:])
    is_known = any(h.unit or h.pace or names_process(h) or claim_of(h) for h in headings)
    return [] if is_known else [texts[1:] for texts in rows[1:]]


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


def check_one_route(block: Block) -> None:
    """A route may stand in one cell, as `M2-M1-M3`, or in columns that alternate with the times."""
    for column in block.columns:
        if not column.stated and _ROUTES.intersection(column.heading.words[-1:]):
            texts = (folded(row.text(column.index)) for row in block.rows)
            routes = [re.findall(r"\w+", text) for text in texts if re.search("[,;>→-]", text)]
            if _conflict(routes):
                raise InputError(f"a job shop: the routes in {column} {_WHY}")
    numbered = [column for column in block.columns if not column.role and column.heading.text]
    for columns in (numbered[::2], numbered[1::2]) if len(numbered) % 2 == 0 else ():
        routes = [_texts(row, [column.index for column in columns]) for row in block.rows]
        stems = {column.heading.name.rstrip("0123456789 _") for column in columns}
        others = {c.heading.name.rstrip("0123456789 _") for c in numbered if c not in columns}
        is_paired = len(columns) > 1 and len(stems) == 1 and not stems & others
        if is_paired and all(map(_is_route, routes)) and len(set(map(tuple, routes))) > 1:
            raise InputError(f"a job shop: the machines in {columns[0]} and its like {_WHY}")


def _texts(row: Row, columns: Sequence[int]) -> list[str]:
    return [row.text(column) for column in columns]
