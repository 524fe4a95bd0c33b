"""The sheet of operations: what each comes after, its machine and its changeover table."""

import re
from collections.abc import Sequence

from ...build import check_size
from ...draft import OperationDraft
from ...errors import InputError, listing, log, suggestion
from .headings import heading_of
from .labels import Labels, folded, key_of
from .numbers import is_nothing
from .sheet import TOP, Row, Sheet, text_of
from .vocabulary import OPERATION_COLUMNS, OPERATION_SHEETS

SEPARATORS = (",", ";", "|", "+", "\n", "&", "/", " ")


def operations_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """The sheet named for the operations, or else one that lists them. Visible ones come first."""
    found = [sheet for sheet in sheets if key_of(sheet.title) in OPERATION_SHEETS]
    found = found or [sheet for sheet in sheets if not sheet.hidden and _lists_operations(sheet)]
    found = [sheet for sheet in found if not sheet.hidden] or found
    if len(found) > 1:
        raise InputError(f"both {found[0].title!r} and {found[1].title!r} list operations")
    return found[0] if found and found[0].top else None


def _lists_operations(sheet: Sheet) -> bool:
    return any({"operation", "after"} <= _columns(row).keys() for row in sheet.top)


def read_operations(sheet: Sheet) -> list[OperationDraft]:
    """Without a column `after`, the operations form a line from top to bottom."""
    columns, rows = _columns_and_rows(sheet)
    check_size(1, len(rows))
    names = Labels((row.label(columns["operation"]) for row in rows), key_of)
    operations = [OperationDraft(name) for name in names.all]
    machines: dict[str, str] = {}
    for position, (operation, row) in enumerate(zip(operations, rows, strict=True)):
        if operation.name in names.all[:position]:
            raise InputError(f"row {row.number}: duplicate name {operation.name!r}")
        if "after" in columns:
            operation.after = _predecessors(row, columns["after"], names)
        else:
            operation.after = names.all[max(position - 1, 0) : position]
        if machine := _optional(row, columns.get("machine")):
            operation.machine = machines.setdefault(folded(machine), machine)
        operation.changeover = _optional(row, columns.get("changeover"))
    if len(operations) > 1 and not any(operation.after for operation in operations):
        log.warning("'after' is empty throughout, so the operations run side by side")
    return operations


def _columns_and_rows(sheet: Sheet) -> tuple[dict[str, int], list[Row]]:
    rows = sheet.rows()
    header = max(rows[:TOP], key=lambda row: len(_columns(row)), default=Row(1, []))
    columns = _columns(header)
    if "operation" not in columns:
        raise InputError("expected the headings 'operation', 'after', 'machine' and 'changeover'")
    _check_other_headings(header, columns)
    below = (row for row in rows if row.number > header.number)
    return columns, [row for row in below if row.text(columns["operation"])]


def _columns(row: Row) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, cell in enumerate(row.cells[:50]):
        key = key_of(re.split(r"[(\[]", text_of(cell))[0])
        for role, spellings in OPERATION_COLUMNS.items():
            # `Step` may number the rows that `Operation` names.
            if key in spellings and (role not in found or key == role):
                found[role] = index
    return found


def _check_other_headings(header: Row, columns: dict[str, int]) -> None:
    """A misspelt heading would change the routing."""
    others = [header.text(k) for k in range(len(header.cells)) if k not in columns.values()]
    others = [text for text in others if text]
    missing = [role for role in OPERATION_COLUMNS if role not in columns]
    for text in others:
        hint = suggestion(heading_of(text).name, missing, cutoff=0.75)
        if hint.endswith("?"):
            raise InputError(f"row {header.number}: unknown heading {text!r}{hint}")
    if others:
        log.warning(f"ignored columns: {listing(map(repr, others), 8)}")


def _optional(row: Row, column: int | None) -> str | None:
    return None if column is None or is_nothing(row.at(column)) else row.label(column)


def _predecessors(row: Row, column: int, names: Labels) -> list[str]:
    text = row.label(column)
    if text in names.all:
        return [text]
    if is_nothing(text):
        return []
    # A name may hold a separator, so the first way of splitting that gives only names wins.
    ways = [text.split(separator) for separator in SEPARATORS]
    for parts in (*ways, re.split(r"[,;|+&\n]|\band\b", text)):
        parts = [text_of(part) for part in parts if text_of(part)]
        found = [position for part in parts if (position := names.find(part)) is not None]
        if parts and len(found) == len(parts):
            return [names.all[position] for position in found]
    unknown = next((part for part in parts if names.find(part) is None), text)
    hint = suggestion(unknown, names.all)
    raise InputError(f"{row.place(column)}: after: no operation {unknown!r}{hint}")
