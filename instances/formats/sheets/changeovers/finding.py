"""Tell the sheets of changeovers from the other sheets of a plan, and read them."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.notation.labels import Labels, key_of

from ..orders.table import Table
from ..orders.values import Orders
from .grid import NO_MATRIX, Grid
from .linking import bare_title, is_named_for_changeovers, link, users_of
from .matching import Changeovers, OwnChangeovers, matched, possible_families
from .search import check_labelled, fits, laid_out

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
    as_written: bool,
) -> dict[str, Changeovers]:
    """The tables by name, which the operations are given. `as_written`: by shopbench."""
    # Where the operations say which tables they have, even if that is none, nothing is inferred.
    is_stated = as_written or any(operation.changeover for operation in operations)
    tables: dict[str, Changeovers] = {}
    ignored = []
    for sheet, title in zip(sheets, _titles(sheets, operations), strict=True):
        is_expected = (
            title is _Title.NAMED_BY_AN_OPERATION if is_stated else title is not _Title.OTHER
        )
        with sheet.reading():
            grids = _grids(sheet, title, table, orders) if is_expected or not sheet.hidden else []
            for grid in grids:
                name = grid.user or _name(sheet, grid, () if is_stated else operations)
                if name in tables:
                    raise InputError(f"duplicate changeover table {name!r}")
                tables[name] = matched(sheet, grid, table, orders, as_written)
        if not grids:
            ignored.append(repr(sheet.title) + " (hidden)" * sheet.hidden)
        elif sheet.hidden:
            log.warning(f"sheet {sheet.title!r} is hidden, but read like the rest")
    if ignored:
        log.info(f"ignored sheets: {listing(ignored, 8)}")
    link(list(tables), operations, may_infer=not is_stated)
    return _with_own(tables if is_stated else _by_operation(tables, operations), operations, orders)


def _by_operation(
    tables: dict[str, Changeovers], operations: Sequence[OperationDraft]
) -> dict[str, Changeovers]:
    """The sheet `Setup cut` is the table `cut`, if no other operation has it."""
    renamed = {}
    for name, changeovers in tables.items():
        users = [op for op in operations if op.changeover == name]
        if len(users) == 1 and users_of(name, users) and users[0].name not in tables:
            name = users[0].changeover = users[0].name
        renamed[name] = changeovers
    return renamed


def _with_own(
    tables: dict[str, Changeovers], operations: Sequence[OperationDraft], orders: Orders
) -> dict[str, Changeovers]:
    """With those that stand among the orders' columns."""
    for position, series in orders.changeovers.items():
        operation = operations[position]
        if operation.changeover or operation.name in tables:
            raise InputError(
                f"{operation.name!r} has changeovers both in a matrix and in {series.what}; "
                'add them up in the matrix, or give --column "HEADING=ignore"'
            )
        operation.changeover, tables[operation.name] = operation.name, OwnChangeovers(series, None)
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


def _grids(sheet: Sheet, title: _Title, table: Table, orders: Orders) -> list[Grid]:
    """The sheet's matrices. It has none if it is about something else."""
    columns: list[Sequence[str | None]] = [orders.families, orders.names]
    choices = [[*filter(None, names)] for names in (*columns, *possible_families(table).values())]
    choices = [names for names in choices if names]
    check_labelled(sheet, choices, is_expected=title is not _Title.OTHER)
    if title is _Title.OTHER:
        try:
            return [grid for grid in laid_out(sheet, choices) if fits(grid, choices)]
        except InputError:
            return []
    if grids := laid_out(sheet, choices):
        return grids
    holds_table = sum(len(row.texts()) > 1 for row in sheet.top) > 1
    if title is _Title.NAMED_BY_AN_OPERATION or (title is _Title.SAYS_CHANGEOVERS and holds_table):
        raise InputError(NO_MATRIX)
    return []


def _name(sheet: Sheet, grid: Grid, unlinked: Sequence[OperationDraft]) -> str:
    """The sheet's title, unless a row above states a name or the corner names an operation."""
    if users_of(grid.corner, unlinked) and not users_of(sheet.title, unlinked):
        return grid.corner
    stated = (row.texts() for row in grid.titles)
    return next((texts[-1] for texts in stated if texts[:-1] == [NAME_ROW]), sheet.title)
