"""Look for changeovers in a sheet. `choices` are the lists of names that could be their labels."""

import itertools
from collections.abc import Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Sheet, within_limit
from shopbench.instances.notation.labels import Labels, unpadded, words_of

from ..numbers import is_nothing, is_numeric
from .grid import NO_MATRIX, Grid, matrix_among
from .lists import list_columns, listed_grids

_TITLES = 6  # a list's header is among this many rows


def laid_out(sheet: Sheet, choices: Sequence[Sequence[str]]) -> list[Grid]:
    stream = sheet.stream()
    top = list(itertools.islice(stream, _TITLES))
    for count, row in enumerate(top, 1):
        if columns := list_columns(row):
            rows = itertools.chain(top[count:], stream)
            merged = sheet.unmerged(list(rows)) if sheet.layout.merged else rows
            if grids := listed_grids(top[:count], merged, columns, choices):
                return grids
            raise InputError(NO_MATRIX)
    grid = matrix_among(within_limit(itertools.chain(top, stream)))
    return [grid] if grid else []


def check_labelled(sheet: Sheet, choices: Sequence[Sequence[str]], is_expected: bool) -> None:
    """A bare square's first row and column would pass for labels."""
    top = []
    for row in itertools.islice(sheet.stream(), _TITLES):
        if len(texts := row.texts()) > 1:
            if not all(is_numeric(text) or is_nothing(text) or text == "x" for text in texts):
                return
            top.append(row)
    if len(top) < 2:
        return
    size, width = sum(len(row.texts()) > 1 for row in sheet.rows()), len(top[0].texts())
    first = Labels(top[0].texts(), unpadded)
    if any(size > _count(names) and None not in map(first.find, names) for names in choices):
        return  # they are numbered
    is_square = any(size == _count(names) for names in choices) and size - 1 <= width <= size
    if is_square and (is_expected or size > 2):
        raise InputError(
            f"a matrix of {size} × {size} without labels; put the names of the orders or of their "
            "families above its columns and before its rows"
        )


def _count(names: Sequence[str]) -> int:
    return len(set(map(unpadded, names)))


def fits(grid: Grid, choices: Sequence[Sequence[str]]) -> bool:
    """Whether the corner says so, or most labels are those of the orders or of their families."""
    if "from" in words_of(grid.corner) and not grid.listed:
        return True
    labels = Labels(grid.across.values(), unpadded)
    found = max(len({labels.find(name) for name in names} - {None}) for names in choices)
    return found > (0 if grid.listed else max(1, len(labels.all) / 2))
