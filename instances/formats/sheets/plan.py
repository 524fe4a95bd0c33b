"""Put a plan together from its sheets: orders, operations, changeovers, the plant and settings."""

from collections.abc import Sequence
from datetime import timedelta

from ...errors import InputError, listing, log
from ...model.draft import UNLIMITED, Draft, OperationDraft, line_of
from ...model.objectives import OBJECTIVES, objective_named
from ...notation.labels import key_of
from ...notation.time_units import unit_named
from ...options import ReadingOptions
from ..base import Source
from ..sheet import Sheet
from .changeovers.finding import read_changeovers
from .operations import NO_OPERATIONS, read_operations
from .orders.header import needs_dues
from .orders.moments import Dating
from .orders.notes import describe_columns
from .orders.table import Table, table_of
from .orders.values import Orders, read_orders
from .plant.facts import PLANT, Facts
from .plant.finding import describe_plant, read_plant, warn_of_waits
from .settings import Settings, settings_above
from .sorting import Parts, sorted_out
from .units import Times, unify
from .vocabulary import OPERATION_SHEETS

#: What a table's objective is unless it says otherwise, by whether it has due dates.
USUAL_OBJECTIVE = {True: "weighted_tardiness", False: "makespan"}


def read_plan(sheets: Sequence[Sheet], source: Source) -> list[Draft]:
    """An instance for each sheet of orders."""
    parts = sorted_out(sheets, source.options)
    return [_draft(sheet, parts, source) for sheet in parts.orders]


def _draft(sheet: Sheet, parts: Parts, source: Source) -> Draft:
    settings, options, is_template = parts.settings, source.options, parts.settings.is_template
    table, operations = _table_and_operations(sheet, parts, options)
    with sheet.reading():
        above = settings_above(table.titles)
    facts = _facts(table, operations, parts, above, options)
    stated_unit = unit_named(settings.time_unit or "")
    default_unit = table.unit or stated_unit
    with sheet.reading():
        dating = Dating(facts.start, _due_at(options, settings, facts))
        orders = read_orders(sheet, table, dating, default_unit, is_template)
        objective = _objective(table, orders, settings.objective, above.objective, options)
    others = [other for other in parts.others if other not in table.partners]
    tables = read_changeovers(others, operations, table, orders, is_template)
    given = orders.by_role
    times = Times(
        work=orders.times,
        moments=[given[role] for role in given if role not in ("weight", *orders.dated)]
        + facts.numbers,
        changeovers=[changeovers.series for changeovers in tables.values()],
        dates=[given[role] for role in orders.dated] + facts.dates,
        has_shifts=bool(facts.shifts),
    )
    unit = unify(times, default_unit)
    label = settings.time_unit if unit == stated_unit else unit
    with sheet.reading():
        describe_columns(table, label, is_line=parts.operations is None)
        drafts = orders.drafts()
    draft = Draft(settings.name or source.name, operations, drafts, {}, objective, label)
    draft.changeovers = {name: changeovers.draft() for name, changeovers in tables.items()}
    draft.sequencing = settings.sequencing or above.sequencing or draft.sequencing
    listed = settings.fixed_among(orders.names)
    draft.start, draft.fixed = facts.start, [n for n in orders.fixed if n not in listed] + listed
    facts.fill(draft)
    describe_plant(draft)
    if not is_template:
        warn_of_waits(draft, facts)
    if settings.start not in (None, facts.start) and "due" in given and "due" not in orders.dated:
        log.warning("the due dates are numbers, so they move with --start; dates would stay")
    return draft


def _table_and_operations(
    sheet: Sheet, parts: Parts, options: ReadingOptions
) -> tuple[Table, list[OperationDraft]]:
    operations: list[OperationDraft] = []
    if parts.operations:
        with parts.operations.reading():
            operations = read_operations(parts.operations)
            if (listed := options.operation_names) and {*map(key_of, listed)} != {
                key_of(op.name) for op in operations
            }:
                raise InputError(
                    "it lists other operations than --operations does; drop one of them"
                )
    names = [operation.name for operation in operations] or options.operation_names
    with sheet.reading():
        table = table_of(sheet, parts.joinable, names, options, parts.settings.is_template)
    for other in parts.others:
        if key_of(other.title) in OPERATION_SHEETS and other.top and other not in table.partners:
            with other.reading():
                raise InputError(NO_OPERATIONS)
    if not operations:
        columns = table.columns.operations
        operations = line_of([column.heading.name for column in columns])
        for operation, column in zip(operations, columns, strict=True):
            operation.machine = column.detail or None
    return table, operations


def _facts(
    table: Table,
    operations: list[OperationDraft],
    parts: Parts,
    above: Settings,
    options: ReadingOptions,
) -> Facts:
    """What the options say of the plant goes over what the sheets say."""
    facts = Facts(operations, options.start_moment or parts.settings.start or above.start)
    read_plant(parts.plant, facts)
    if shifts := options.shift_texts or [*facts.shifts.get(PLANT, ()), *parts.settings.shifts]:
        facts.shifts[PLANT] = shifts
    for operation, column in zip(operations, table.columns.operations, strict=True):
        if column.stated == "wait":
            facts.units[operation.machine or operation.name] = UNLIMITED
    return facts


def _due_at(options: ReadingOptions, settings: Settings, facts: Facts) -> timedelta | None:
    """With shifts, an order that is due on a day may use that day."""
    choices = (options.due_time, settings.due_at, timedelta(days=1) if facts.shifts else None)
    return next((choice for choice in choices if choice is not None), None)


def _objective(
    table: Table, orders: Orders, stated: str | None, above: str | None, options: ReadingOptions
) -> str:
    if stated:
        return objective_named(stated.lower().replace(" ", "_").replace("-", "_")).name
    if above and above in OBJECTIVES:  # a title may give any other aim in prose
        return above
    dues = orders.by_role.get("due")
    if dues is None and needs_dues(options):
        # Due dates under an unknown heading would otherwise pass for an operation.
        raise InputError(
            f"no column of due dates among {listing(table.columns.operations, 8)}; "
            "head it 'due', or give --objective makespan or --column \"HEADING=due\""
        )
    has_dues = dues is not None and not dues.gaps.all()
    if not has_dues and options.objective is None:
        log.warning("no order has a due date, so the objective is makespan")
    return USUAL_OBJECTIVE[has_dues]
