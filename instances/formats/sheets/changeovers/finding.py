"""Tell the sheets of changeovers from the other sheets of a plan, and read them."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from shopbench.instances.draft import OperationDraft
from shopbench.instances.errors import InputError, listing, log

from ..labels import Labels, key_of, unpadded, words_of
from ..orders.table import Table
from ..orders.values import Orders
from ..sheet import Sheet
from .grid import NO_MATRIX, Grid, grid_of
from .linking import bare_title, is_named_for_changeovers, link, users_of
from .matching import Changeovers, matched, possible_families

#: A row above a matrix may give its name, where that will not do as the name of a sheet.
NAME_ROW = "changeover table"


class _Title(Enum):
    """What a sheet's title gives away, from the surest sign of changeovers to none."""

    NAMED_BY_AN_OPERATION = auto()
    SAYS_CHANGEOVERS = auto()
    NAMES_AN_OPERATION = auto()
    OTHER = auto()


def read_changeovers(
    sheets: Sequence[Sheet],
    operations: Sequence[OperationDraft],
    table: Table,
    orders: Orders,
    is_stated: bool,
) -> dict[str, Changeovers]:
    """`is_stated`: the operations say which tables they have, even if that is none."""
    tables: dict[str, Changeovers] = {}
    ignored = []
    for sheet, title in zip(sheets, _titles(sheets, operations), strict=True):
        is_expected = (
            title is _Title.NAMED_BY_AN_OPERATION if is_stated else title is not _Title.OTHER
        )
        with sheet.reading():
            grid = _grid(sheet, title, table, orders) if is_expected or not sheet.hidden else None
            if grid:
                name = _name(sheet, grid, () if is_stated else operations)
                if name in tables:
                    raise InputError(f"duplicate changeover table {name!r}")
                tables[name] = matched(sheet, grid, table, orders)
        if not grid:
            ignored.append(repr(sheet.title) + " (hidden)" * sheet.hidden)
        elif sheet.hidden:
            log.warning(f"sheet {sheet.title!r} is hidden, but read like the rest")
    if ignored:
        log.info(f"ignored sheets: {listing(ignored, 8)}")
    link(list(tables), operations, may_infer=not is_stated)
    return tables


def _titles(sheets: Sequence[Sheet], operations: Sequence[OperationDraft]) -> Iterator[_Title]:
    titles = Labels((sheet.title for sheet in sheets), key_of, bare_title)
    named = {titles.find(op.changeover) for op in operations if op.changeover}
    for position, sheet in enumerate(sheets):
        if position in named:
            yield _Title.NAMED_BY_AN_OPERATION
        elif is_named_for_changeovers(sheet.title):
            yield _Title.SAYS_CHANGEOVERS
        else:
            yield _Title.NAMES_AN_OPERATION if users_of(sheet.title, operations) else _Title.OTHER


def _grid(sheet: Sheet, title: _Title, table: Table, orders: Orders) -> Grid | None:
    """The sheet's matrix, or None if it is about something else."""
    if title is _Title.OTHER:
        try:
            grid = grid_of(sheet)
        except InputError:
            return None
        return grid if grid and _looks_like_changeovers(grid, table, orders) else None
    if grid := grid_of(sheet):
        return grid
    holds_table = sum(len(row.texts()) > 1 for row in sheet.top) > 1
    if title is _Title.NAMED_BY_AN_OPERATION or (title is _Title.SAYS_CHANGEOVERS and holds_table):
        raise InputError(NO_MATRIX)
    return None


def _looks_like_changeovers(grid: Grid, table: Table, orders: Orders) -> bool:
    """Whether the corner says so, or most labels are those of the orders or of their families."""
    if "from" in words_of(grid.corner):
        return True
    labels = Labels(grid.across().values(), unpadded)
    choices: list[Sequence[str | None]] = [
        orders.names,
        orders.families,
        *possible_families(table).values(),
    ]
    found = max(len({labels.find(name or "") for name in names} - {None}) for names in choices)
    return found > max(1, len(labels.all) / 2)


def _name(sheet: Sheet, grid: Grid, unlinked: Sequence[OperationDraft]) -> str:
    """The sheet's title, unless a row above states a name or the corner names an operation."""
    if users_of(grid.corner, unlinked) and not users_of(sheet.title, unlinked):
        return grid.corner
    stated = (row.texts() for row in grid.titles)
    return next((texts[-1] for texts in stated if texts[:-1] == [NAME_ROW]), sheet.title)
