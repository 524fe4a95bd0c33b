"""The sheet of operations: what each comes after, its machine, its changeovers and its rules."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.formats.sheet import Row
from shopbench.instances.model.builder import check_size
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.notation.headings import bare_name, bare_title, heading_of
from shopbench.instances.notation.labels import Labels, folded, key_of
from shopbench.instances.notation.vocabulary import known

from ..table import Table
from .listing import Listing
from .plant import Plant
from .series import Series
from .units import Place, count_of, machine_of, unit_names


def read_operations(table: Table) -> list[OperationDraft]:
    """Without a column `after`, the operations form a line from top to bottom."""
    found, rows = _rows(table)
    check_size(1, len(rows))
    names = Labels((row.label(found.columns["operation"].index) for row in rows), key_of)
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


def _rows(table: Table) -> tuple[Listing, list[Row]]:
    found = Listing(table, "operation")
    return found, [row for row in found.rows if row.text(found.columns["operation"].index)]


def read_units_and_rules(table: Table, plant: Plant) -> None:
    """What the same sheet says of the plant, whose operations are this sheet's."""
    found, rows = _rows(table)
    for operation, row in zip(plant.units.operations, rows, strict=True):
        plant.units.assign(operation, unit_names(found.label(row, "unit-list")))
        if (text := found.label(row, "units")) and not found.label(row, "unit-list"):
            place = Place(machine_of(operation))
            with located(found.place(row, "units")):
                plant.units.set_count(place, count_of(text, place))
        read_rules(found, row, operation, plant)


def read_rules(found: Listing, row: Row, operation: OperationDraft, plant: Plant) -> None:
    """Whether it may pause, whether it blocks, and how long an order may wait for it."""
    if found.is_ticked(row, "pausable") is False or found.is_ticked(row, "unbroken"):
        operation.pausable = False
    operation.blocking |= bool(found.is_ticked(row, "blocking"))
    if found.is_ticked(row, "no-wait"):
        plant.waits[operation.name] = Series.zero()
    following = [op for op in plant.units.operations if operation.name in op.after]
    for role, limited in (("max-wait", [operation]), ("max-wait-after", following)):
        text = found.label(row, role)
        if text and key_of(text) not in known("unlimited") and text != "∞":
            wait = plant.span(found, row, role)
            plant.waits |= dict.fromkeys((op.name for op in limited), wait)
            if wait.floats.any() and not any(op.after for op in limited):
                side = "before" if role == "max-wait" else "after"
                log.warning(
                    f"{found.place(row, role)}: it limits the wait {side} {operation.name!r}, "
                    f"but no operation comes {side} that"
                )


def users_of(title: str, operations: Sequence[OperationDraft]) -> list[OperationDraft]:
    """The operations that a title is named after, directly or through their machine."""
    for key in filter(None, (key_of(title), bare_name(heading_of(title).name), bare_title(title))):
        named = [op for op in operations if key in (key_of(op.name), bare_name(op.name))]
        if named := named or [op for op in operations if key == key_of(op.machine or "")]:
            return named
    return []
