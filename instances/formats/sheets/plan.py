"""Put a plan together from its sheets: orders, and perhaps operations, changeovers and settings."""

from collections.abc import Sequence
from typing import Any

from ...build import objective_named
from ...draft import Draft, OperationDraft, OrderDraft, clamp_overdue, line_of
from ...errors import InputError, listing, log
from ..base import Source
from ..native import FORMAT
from . import notes
from .changeovers import read_changeovers
from .grid import Row, Sheet, key_of
from .headings import lists_orders
from .numbers import Series
from .orders import Orders, read_orders
from .routing import lists_operations, read_operations
from .table import Table, table_of
from .units import Times, unify
from .vocabulary import OPERATION_SHEETS, ORDER_SHEETS, SETTINGS_SHEETS, unit_named

_SETTINGS = {"format": "format", "name": "name", "objective": "objective", "timeunit": "time_unit"}
_TARDINESS = "weighted_tardiness"


def order_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sheet named for the orders, or else all that look like one. Visible ones come first."""
    for group in ([sheet for sheet in sheets if not sheet.hidden], sheets):
        if named := [sheet for sheet in group if key_of(sheet.title) in ORDER_SHEETS]:
            return named
        others = [sheet for sheet in group if key_of(sheet.title) not in OPERATION_SHEETS]
        if found := [sheet for sheet in others if lists_orders(sheet)]:
            return found
    return []


def read_plan(sheets: Sequence[Sheet], source: Source) -> list[Draft]:
    """An instance for each sheet of orders."""
    chosen = order_sheets(sheets) or [s for s in sheets if lists_orders(s, needs_due=False)][:1]
    if not chosen and len(sheets) != 1:
        titles = listing((repr(sheet.title) for sheet in sheets), 8) or "none"
        raise InputError(f"no sheet has the headings 'order' and 'due' (sheets: {titles})")
    chosen = chosen or list(sheets)
    others = [sheet for sheet in sheets if sheet not in chosen]
    settings: dict[str, str] = {}
    for sheet in [sheet for sheet in others if key_of(sheet.title) in SETTINGS_SHEETS]:
        others.remove(sheet)
        settings |= _settings(sheet.top)
    if (version := settings.get("format", FORMAT)) != FORMAT and version.startswith("shopbench"):
        raise InputError(f"settings: expected the format {FORMAT!r}, not {version!r}")
    routing = _operations_sheet(others)
    others = [sheet for sheet in others if sheet is not routing]
    return [_draft(sheet, routing, others, settings, source) for sheet in chosen]


def _settings(rows: Sequence[Row]) -> dict[str, str]:
    pairs = [texts for row in rows if len(texts := row.texts()) == 2]
    return {_SETTINGS[key_of(key)]: value for key, value in pairs if key_of(key) in _SETTINGS}


def _operations_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    found = [sheet for sheet in sheets if key_of(sheet.title) in OPERATION_SHEETS]
    found = found or [sheet for sheet in sheets if not sheet.hidden and lists_operations(sheet)]
    found = [sheet for sheet in found if not sheet.hidden] or found
    if len(found) > 1:
        raise InputError(f"both {found[0].title!r} and {found[1].title!r} list operations")
    return found[0] if found and found[0].top else None


def _draft(
    sheet: Sheet,
    routing: Sheet | None,
    others: Sequence[Sheet],
    settings: dict[str, str],
    source: Source,
) -> Draft:
    operations: list[OperationDraft] = []
    if routing:
        with routing.reading():
            operations = read_operations(routing)
    with sheet.reading():
        table = table_of(sheet, [operation.name for operation in operations] or None)
        label = settings.get("time_unit")
        default = table.unit or unit_named(label or "")
        orders = read_orders(sheet, table, source.start, default)
        objective = _objective(table, orders, settings, source)
    operations = operations or line_of([c.heading.name for c in table.columns.operations])
    is_stated = any(op.changeover for op in operations) or settings.get("format") == FORMAT
    tables = read_changeovers(others, operations, table, orders, is_stated)
    unit = _unified(orders, [changeovers.series for changeovers in tables.values()], default)
    unit = label if unit == unit_named(label or "") else unit
    with sheet.reading():
        notes.on_columns(table, unit, is_line=routing is None)
    drafts = {name: changeovers.draft() for name, changeovers in tables.items()}
    name = settings.get("name", source.name)
    return Draft(name, operations, _order_drafts(orders), drafts, objective_named(objective), unit)


def _unified(orders: Orders, matrices: list[Series], default: str | None) -> str | None:
    spans = [s for role, s in orders.values.items() if role not in ("weight", *orders.dated)]
    dates = [orders.values[role] for role in orders.dated]
    return unify(Times(orders.times, spans, matrices, dates), default)


def _objective(table: Table, orders: Orders, settings: dict[str, str], source: Source) -> str:
    above = _settings(table.titles).get("objective", "")
    stated = settings.get("objective") or (above if above in ("makespan", _TARDINESS) else None)
    if stated:
        return stated.lower().replace(" ", "_")
    if "due" not in orders.values and source.objective != "makespan":
        # Due dates under an unknown heading would otherwise pass for an operation.
        raise InputError(
            f"no column of due dates among {listing(table.columns.operations, 8)}; "
            "head it 'due', or give --objective makespan"
        )
    if "due" in orders.values and any(due is not None for due in _listed(orders.values["due"])):
        return _TARDINESS
    if source.objective is None:
        log.warning("no order has a due date, so the objective is makespan")
    return "makespan"


def _listed(series: Series) -> list[Any]:
    return [None if value != value else value for value in series.values.tolist()]


def _order_drafts(orders: Orders) -> list[OrderDraft]:
    times = zip(*map(_listed, orders.times), strict=True)
    drafts = [
        OrderDraft(name, row, family=family)
        for name, row, family in zip(orders.names, times, orders.families, strict=True)
    ]
    for role, series in orders.values.items():
        for draft, value in zip(drafts, _listed(series), strict=True):
            if value is not None:
                # What was released before the start is there at the start.
                setattr(draft, role, max(value, 0) if role == "release" else value)
    clamp_overdue(drafts)
    return drafts
