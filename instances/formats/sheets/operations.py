"""The sheet of operations: what each comes after, its machine and its changeover table."""

from collections.abc import Sequence

from ...errors import InputError, located, log
from ...model.builder import check_size
from ...model.draft import OperationDraft
from ...notation.labels import Labels, folded, key_of, keys
from ..sheet import TOP, Sheet
from .headings import heading_of
from .listing import columns_in, listing_of
from .orders import words
from .vocabulary import CHANGEOVER_WORDS, MACHINE_HEADINGS, OPERATION_SHEETS

NO_OPERATIONS = (
    "expected the headings 'operation', 'after', 'machine' and 'changeover', "
    "or a row of times for each product that the orders name"
)

_HEADINGS = {
    "operation": keys(
        "operation, operations, op, operation name, name, step, process, stage, arbeitsgang"
    ),
    "after": keys(
        "after, predecessor, predecessors, previous, follows, preceded by, depends on, "
        "comes after, runs after, vorgänger"
    ),
    "machine": MACHINE_HEADINGS,
    "changeover": CHANGEOVER_WORDS
    | keys(
        "changeover table, changeover matrix, changeover sheet, setup table, setup matrix, "
        "setup sheet, table"
    ),
}
_OWNERS = words.PRODUCTS | words.ROLES["order"][0] | words.ROLES["order"][1] | {"family"}


def operations_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """The sheet named for the operations, or else one that lists them. Visible ones come first."""
    found = [s for s in sheets if key_of(s.title) in OPERATION_SHEETS and not _is_by_product(s)]
    found = found or [s for s in sheets if not s.hidden and _has(s, "operation", "after")]
    found = [sheet for sheet in found if not sheet.hidden] or found
    if len(found) > 1:
        raise InputError(f"both {found[0].title!r} and {found[1].title!r} list operations")
    return found[0] if found and found[0].top else None


def _has(sheet: Sheet, *roles: str) -> bool:
    return any(columns_in(row, _HEADINGS).keys() >= set(roles) for row in sheet.top)


def _is_by_product(sheet: Sheet) -> bool:
    """A routing with the times of each product or order is joined to the orders instead."""
    if _has(sheet, "operation", "after") or not sheet.top:
        return False
    owners = {"owner": _OWNERS | {owner + end for owner in _OWNERS for end in words.IDENTIFIERS}}
    header = next((row for row in sheet.top if len(row.texts()) > 1), sheet.top[0])
    has_owner = bool(columns_in(header, owners))
    if not _has(sheet, "operation"):
        return has_owner or len(header.texts()) > 1
    return has_owner and any(heading_of(t).unit or "time" in t.lower() for t in header.texts())


def tables_named(sheet: Sheet) -> set[str]:
    """The keys of the changeover tables that it names, whose sheets may be called anything."""
    with sheet.reading():
        rows = sheet.rows()
    found = (columns_in(row, _HEADINGS).get("changeover") for row in rows[:TOP])
    column = next((column for column in found if column is not None), None)
    return set() if column is None else {key_of(row.text(column)) for row in rows}


def read_operations(sheet: Sheet) -> list[OperationDraft]:
    """Without a column `after`, the operations form a line from top to bottom."""
    found = listing_of(sheet, _HEADINGS)
    if "operation" not in found.columns:
        raise InputError(NO_OPERATIONS)
    rows = [row for row in found.rows if row.text(found.columns["operation"])]
    check_size(1, len(rows))
    names = Labels((row.label(found.columns["operation"]) for row in rows), key_of)
    operations = [OperationDraft(name) for name in names.all]
    machines: dict[str, str] = {}
    for position, (operation, row) in enumerate(zip(operations, rows, strict=True)):
        if operation.name in names.all[:position]:
            raise InputError(f"{row}: duplicate name {operation.name!r}")
        if "after" not in found.columns:
            operation.after = names.all[max(position - 1, 0) : position]
        elif (text := row.label(found.columns["after"])) in names.all or found.cell(row, "after"):
            with located(f"{found.place(row, 'after')}: after"):
                operation.after = names.all_in(text, "operation")
        if machine := found.label(row, "machine"):
            operation.machine = machines.setdefault(folded(machine), machine)
        operation.changeover = found.label(row, "changeover") or None
    if len(operations) > 1 and not any(operation.after for operation in operations):
        log.warning("'after' is empty throughout, so the operations run side by side")
    return operations
