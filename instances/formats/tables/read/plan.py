"""Put a plan together from its sheets: orders, operations, changeovers, the plant and settings."""

from collections.abc import Sequence
from datetime import timedelta

from shopbench.instances.errors import InputError, listing, log, suggestion
from shopbench.instances.formats.base import Source
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.draft import UNLIMITED, Draft, OperationDraft
from shopbench.instances.model.instance import sequencing_named
from shopbench.instances.notation.headings import bare_name, heading_of
from shopbench.instances.notation.labels import Labels, key_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.options import ReadingOptions

from ..mapping import Mapping, SheetMap
from ..table import Table, table_of
from .changeovers import read_changeovers
from .dates import Dating
from .eligibility import fit_to_units
from .machines import read_machines
from .operations import read_operations, read_units_and_rules
from .orders import Orders, quantity_of
from .periods import read_periods
from .plant import Plant
from .rows import details_in, planned_rows, statuses_in
from .settings import Settings
from .shifts import read_shifts, warn_of_replaced
from .steps import Step, orders_and_steps
from .time_units import Times, unify
from .units import PLANT, Units, machine_of

#: What a table's objective is unless it says otherwise, by whether it has due dates.
USUAL_OBJECTIVE = {True: "weighted_tardiness", False: "makespan"}

_PLANT_READERS = {"shifts": read_shifts, "closed": read_periods, "overtime": read_periods}


def read_plan(sheets: Sequence[Sheet], mapping: Mapping, source: Source) -> list[Draft]:
    """An instance for each sheet of orders."""
    book = _Book(sheets, mapping)
    if not book.having("orders"):
        raise InputError("no sheet has the role 'orders'")
    if ignored := [repr(sheet.title) for sheet, _ in book.having("ignore") if sheet.top]:
        log.info(f"ignored sheets: {listing(ignored, 8)}")
    for sheet in sheets:
        if sheet.hidden and mapping.sheets[sheet.title].role != "ignore":
            log.warning(f"sheet {sheet.title!r} is hidden, but read like the rest")
    return [_draft(orders, book, source) for orders in book.tables("orders")]


class _Book:
    def __init__(self, sheets: Sequence[Sheet], mapping: Mapping) -> None:
        self.mapping, self._sheets = mapping, {sheet.title: sheet for sheet in sheets}

    def having(self, *roles: str) -> list[tuple[Sheet, SheetMap]]:
        specs = self.mapping.sheets.items()
        return [(self._sheets[t], s) for t, s in specs if s.role in roles and t in self._sheets]

    def tables(self, role: str) -> list[Table]:
        found = []
        for sheet, spec in self.having(role):
            with sheet.reading():
                found.append(table_of(sheet, spec))
        return found


def _draft(table: Table, book: _Book, source: Source) -> Draft:
    options, settings = source.options, Settings()
    for sheet, spec in [(table.sheet, table.spec), *book.having("settings")]:
        with sheet.reading():
            settings.read(sheet, spec)
    details, machines = book.tables("details"), book.tables("machines")
    with table.sheet.reading():
        listed, (table, steps) = table, orders_and_steps(planned_rows(table, details, machines))
    operations, steps = _operations(steps, book)

    plant = _plant(operations, steps, book, settings, options)

    # With shifts, an order that is due on a day may use that day.
    choices = (options.due_time, settings.due_at, timedelta(days=1) if plant.has_shifts else None)
    dating = Dating(plant.start, next((choice for choice in choices if choice is not None), None))
    stated_unit = unit_named(settings.time_unit or "")
    with table.sheet.reading():
        orders = Orders(table, steps, dating, table.spec.unit or stated_unit)
        fit_to_units(orders, plant)
    tables = read_changeovers(book.having("changeovers", "changeover-list"), operations, orders)
    times = Times(
        work=[series for by_unit in orders.times for series in by_unit.values()],
        moments=[*orders.moments.values(), *plant.numbers],
        changeovers=[changeovers.series for changeovers in tables.values()],
        dates=[*orders.dates.values(), *plant.dates],
        has_shifts=plant.has_shifts,
    )
    unit = unify(times, table.spec.unit or stated_unit)

    with table.sheet.reading():
        draft = Draft(settings.name or source.name, operations, orders.drafts())
        draft.time_unit = settings.time_unit if unit == stated_unit else unit
        draft.statuses = statuses_in(listed)
        draft.details = details_in(table, [other.spec.link for other in details])
        _describe(table, steps, draft, book.mapping)
        sequencing = options.sequencing or settings.sequencing or draft.sequencing
        first = orders.fixed(steps, sequencing_named(sequencing) == "free")
    has_dues = any(order.due is not None for order in draft.orders)
    if not (has_dues or settings.objective or options.objective):
        log.warning("no order has a due date, so the objective is makespan")
    draft.objective = settings.objective or USUAL_OBJECTIVE[has_dues]
    draft.sequencing = settings.sequencing or draft.sequencing
    draft.changeovers = {name: changeovers.draft() for name, changeovers in tables.items()}
    listed_fixed = settings.fixed_among(orders.names)
    draft.fixed = [name for name in first if name not in listed_fixed] + listed_fixed
    plant.fill(draft)
    if settings.start not in (None, plant.start) and "due" in orders.moments:
        log.warning("the due dates are numbers, so they move with --start; dates would stay")
    return draft


def _plant(
    operations: list[OperationDraft],
    steps: list[Step],
    book: _Book,
    settings: Settings,
    options: ReadingOptions,
) -> Plant:
    plant = Plant(Units(operations), options.start_moment or settings.start)
    for operation, step in zip(operations, steps, strict=True):
        if step.table.having("step"):
            plant.units.assign(operation, [part.unit for part in step.parts if part.unit])
    for listed in book.tables("operations"):
        with listed.sheet.reading():
            read_units_and_rules(listed, plant)
    read_machines(book.tables("machines"), plant)
    for role, read in _PLANT_READERS.items():
        for listed in book.tables(role):
            with listed.sheet.reading():
                read(listed, plant)
    plant.facts[PLANT].shifts = options.shift_texts or plant.facts[PLANT].shifts + settings.shifts
    warn_of_replaced(plant)
    for operation, step in zip(operations, steps, strict=True):
        if step.time.role == "wait":
            plant.units.counts[machine_of(operation)] = UNLIMITED
    return plant


def _operations(steps: list[Step], book: _Book) -> tuple[list[OperationDraft], list[Step]]:
    """Those of the sheet of operations, or else a line of the steps. Then each one's step."""
    sheets, listed = book.tables("operations"), book.mapping.operations
    if len(sheets) > 1:
        raise InputError(
            f"both {sheets[0].sheet.title!r} and {sheets[1].sheet.title!r} list operations"
        )
    if not sheets:
        steps = _steps_named(listed, steps) if listed else steps
        return _line(steps), steps
    with sheets[0].sheet.reading():
        operations = read_operations(sheets[0])
        if listed and {*map(key_of, listed)} != {key_of(op.name) for op in operations}:
            raise InputError("it lists other operations than --operations does; drop one of them")
        used = _steps_named([operation.name for operation in operations], steps)
        if spare := [repr(step.name) for step in steps if step not in used]:
            raise InputError(f"it does not list the operation {listing(spare)}")
    for operation, step in zip(operations, used, strict=True):
        operation.machine, step.name = operation.machine or step.machine, operation.name
    return operations, used


def _steps_named(names: Sequence[str], steps: Sequence[Step]) -> list[Step]:
    labels = Labels((step.name for step in steps), key_of, bare_name)
    found: list[Step] = []
    for name in names:
        position = labels.find(name)
        position = labels.find(heading_of(name).name) if position is None else position
        if position is None or steps[position] in found:
            raise InputError(f"no column for operation {name!r}{suggestion(name, labels.all)}")
        found.append(steps[position])
    return found


def _line(steps: Sequence[Step]) -> list[OperationDraft]:
    """Each follows the one before it, or runs beside it if they have the same number."""
    operations: list[OperationDraft] = []
    before: list[str] = []
    level: list[str] = []
    for step in steps:
        if step.beside.isdisjoint(level):
            before, level = level, []
        else:
            log.warning(f"{step.name!r} has the same number as {level[0]!r}, so it runs beside it")
        level.append(step.name)
        operations.append(OperationDraft(step.name, before, step.machine))
    return operations


def _describe(table: Table, steps: Sequence[Step], draft: Draft, mapping: Mapping) -> None:
    def operation(step: Step) -> str:
        if step.unit:
            return f"{step.name!r} on {listing((repr(part.unit) for part in step.parts), 6)}"
        text = repr(step.name) if table.having("step") else str(step.time)
        if step.time.role not in ("operation", "wait"):
            text = f"{quantity_of(step)} {'/' if step.time.role == 'rate' else '×'} {text}"
        return f"{text} with the changeover {step.changeover}" if step.changeover else text

    shown = table.having("order", "due", "weight", "release", "family", "status", "fixed", "made")
    roles = ", ".join(f"{column.role} = {column}" for column in shown)
    unit = f", times in {draft.time_unit}" if draft.time_unit else ""
    log.info(f"{len(draft.orders):,} orders{unit}; {roles}")
    pairs = zip(draft.operations, draft.operations[1:], strict=False)
    joint = " -> " if all(list(b.after) == [a.name] for a, b in pairs) else ", "
    sheets = mapping.sheets.values()
    referred = {label for spec in sheets for label in (spec.key, spec.link)}
    referred |= {column.of for spec in sheets for column in spec.columns.values()}
    ignored = listing((c for c in table.having("ignore") if c.label not in referred), 30) or "none"
    log.info(f"operations: {joint.join(map(operation, steps))}; ignored columns: {ignored}")
