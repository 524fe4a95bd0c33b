"""Tell the plant's sheets from the others, read them, and say what they hold."""

from collections.abc import Sequence

from shopbench.instances.errors import listing, log
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.draft import UNLIMITED, Draft
from shopbench.instances.notation.labels import key_of

from ..headings import heading_of
from ..orders.claims import names_wait
from ..vocabulary import CLOSURE_SHEETS, MACHINE_SHEETS, SHIFT_SHEETS
from .closures import read_closures
from .facts import Facts
from .machines import lists_machines, read_machines
from .shifts import read_shifts


def is_about_plant(sheet: Sheet) -> bool:
    title = key_of(heading_of(sheet.title).name)
    return title in SHIFT_SHEETS | CLOSURE_SHEETS or (
        title in MACHINE_SHEETS and lists_machines(sheet)
    )


def read_plant(sheets: Sequence[Sheet], facts: Facts) -> None:
    for sheet in sheets:
        title = key_of(heading_of(sheet.title).name)
        read = (
            read_machines
            if title in MACHINE_SHEETS
            else read_shifts
            if title in SHIFT_SHEETS
            else read_closures
        )
        with sheet.reading():
            read(sheet, facts)
            if sheet.hidden:
                log.warning("hidden, but read like the rest")


def describe_plant(draft: Draft) -> None:
    def hours(shifts: Sequence[str] | None, closed: Sequence[object]) -> list[str]:
        closures = f"{len(closed)} closure{'s' * (len(closed) > 1)}"
        return [*(shifts or ()), *([closures] if closed else ())]

    parts = {"the plant": hours(draft.shifts, draft.closed)}
    for name, machine in draft.machines.items():
        units = "a wait" if machine.units == UNLIMITED else f"{machine.units} units"
        ready = f"busy for the first {machine.ready:.10g} {draft.time_unit or ''}".strip()
        own = [units] * (machine.units != 1) + [ready] * bool(machine.ready)
        parts[repr(name)] = own + hours(machine.shifts, machine.closed)
    if said := [f"{who}: {listing(facts, 4)}" for who, facts in parts.items() if facts]:
        log.info("; ".join(said[:12]) + "; ..." * (len(said) > 12))


def warn_of_waits(draft: Draft, facts: Facts) -> None:
    """Drying takes any number of orders at once, but an operation takes one unless it is told."""
    for operation in draft.operations:
        if names_wait(operation.name) and (operation.machine or operation.name) not in facts.units:
            log.warning(
                f"{operation.name!r} sounds like a wait, but takes one order at a time; if any "
                f'number can wait at once, give --column "{operation.name}=wait", or its units as '
                "'unlimited' on a sheet 'machines'"
            )
