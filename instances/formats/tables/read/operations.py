"""The sheet of operations: what each comes after, its machine and its changeovers."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.model.builder import check_size
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.notation.headings import bare_name, bare_title, heading_of
from shopbench.instances.notation.labels import Labels, folded, key_of

from ..table import Table
from .listing import Listing


def read_operations(table: Table) -> list[OperationDraft]:
    """Without a column `after`, the operations form a line from top to bottom."""
    found = Listing(table, "operation")
    named = found.columns["operation"].index
    rows = [row for row in found.rows if row.text(named)]
    check_size(1, len(rows))
    names = Labels((row.label(named) for row in rows), key_of)
    operations = [OperationDraft(name) for name in names.all]
    machines: dict[str, str] = {}
    for position, (operation, row) in enumerate(zip(operations, rows, strict=True)):
        if operation.name in names.all[:position]:
            raise InputError(f"{row}: duplicate name {operation.name!r}")
        if not (after := found.columns.get("after")):
            operation.after = names.all[max(position - 1, 0) : position]
        elif (text := row.label(after.index)) in names.all or found.cell(row, "after"):
            with located(f"{found.place(row, 'after')}: after"):
                operation.after = names.all_in(text, "operation")
        if machine := found.label(row, "machine"):
            operation.machine = machines.setdefault(folded(machine), machine)
        operation.changeover = found.label(row, "changeover") or None
    if len(operations) > 1 and not any(operation.after for operation in operations):
        log.warning("'after' is empty throughout, so the operations run side by side")
    return operations


def users_of(title: str, operations: Sequence[OperationDraft]) -> list[OperationDraft]:
    """The operations that a title is named after, directly or through their machine."""
    for key in filter(None, (key_of(title), bare_name(heading_of(title).name), bare_title(title))):
        named = [op for op in operations if key in (key_of(op.name), bare_name(op.name))]
        if named := named or [op for op in operations if key == key_of(op.machine or "")]:
            return named
    return []
