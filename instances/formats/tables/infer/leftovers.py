"""Account for what a guess leaves unused. What speaks of this plan is a doubt."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from shopbench.instances.errors import InputError, listing
from shopbench.instances.formats.foreign import other_problem
from shopbench.instances.formats.numbers import is_nothing, is_numeric, is_value, typed
from shopbench.instances.formats.sheet import Cell, Row, Sheet, text_of
from shopbench.instances.notation.dates import is_date, moment_of
from shopbench.instances.notation.labels import folded, key_of, words_of
from shopbench.instances.notation.vocabulary import known, meanings
from shopbench.instances.options import TIME_ROLES, ReadingOptions

from ..read.rows import names_of
from ..read.settings import entries
from ..table import Column, Table
from .claims import claim_of, says_other, says_record
from .doubts import Doubts, flags, sheet_flags
from .layout import lists_orders

# As in `ca. 2` or `1-2`, or a duration that a spreadsheet has saved as `1:30:00 AM`.
_ROUGH = re.compile(r"(?i)(?:~|ca\.?|about|approx\.?)? ?\d[-–\d., ]*\??|\d[\d:]+ ?[ap]m")
_MATRIX = "starts a matrix; give it a sheet or a file of its own"
#: Where no due date says when a plan ends, dates this long after its start are taken to be in it.
_HORIZON = timedelta(days=60)


def doubt_columns(table: Table, start: datetime | None, doubts: Doubts) -> None:
    """Those of the orders that have no role."""
    names, times = set(names_of(table)), {column.label for column in table.having(*TIME_ROLES)}
    for column in table.having(""):
        heading, cells = column.heading, column.filled
        if len(names) > 1 and names <= times and set(column.texts) == names:
            doubts.stop(column, f"{column} {_MATRIX}")
        elif not cells or doubts.concern(column) or says_record(heading):
            continue
        elif not heading.text:
            _doubt_unheaded(column, doubts)
        elif not table.having("status") and _are_statuses(column):
            advice = flags(column, "status", "ignore")
            doubts.warn(column, f"{column} is not used, but has orders done or held; {advice}")
        elif any(map(is_date, cells)):
            if not claim_of(heading) and _dates_within(cells, start, None):
                advice = flags(column, "release" if table.having("due") else "due", "ignore")
                doubts.warn(column, f"{column} is not used, but has dates in the plan; {advice}")
        elif not (says_other(heading) or claim_of(heading)) and any(map(_is_like_a_time, cells)):
            roles = ["ignore"] if table.having("step") else ["operation", "ignore"]
            doubts.warn(
                column, f"numbers, but not read as an operation: {column}; {flags(column, *roles)}"
            )


def _is_like_a_time(cell: Cell) -> bool:
    text = text_of(cell)
    is_code = len(text) > 3 and text.isdecimal() and text.startswith("0")
    return text != "0" and not is_code and (is_numeric(cell) or bool(_ROUGH.fullmatch(text)))


def _are_statuses(column: Column) -> bool:
    statuses = {meanings("statuses").get(key_of(text)) for text in column.texts if text}
    return None not in statuses and statuses != {"open"}


def _doubt_unheaded(column: Column, doubts: Doubts) -> None:
    """Numbers without a heading are probably cells that have slipped, unless they count rows."""
    texts = list(map(text_of, column.filled))
    counts = any(texts == [str(k + first) for k in range(len(texts))] for first in (0, 1))
    if 2 * sum(map(is_value, column.filled)) >= len(texts) and (not counts or column.index):
        at = next(k for k, cell in enumerate(column.cells) if not is_nothing(cell))
        doubts.stop(
            column,
            f"cell {column.address(at)}: {column.rows[at]} has a number in a column without a "
            "heading; add one, look for a stray separator such as a decimal comma, or "
            f"{flags(column, 'ignore')}",
        )


def doubt_numbers(sheet: Sheet, rows: Sequence[Row], orders: Table, doubts: Doubts) -> None:
    """Labelled numbers in these rows may count the orders, or make another problem of them."""
    count = len(set(names_of(orders)))
    for label, row, (column, *more) in entries(rows, side_by_side=False):
        if more or not (number := typed(row.at(column))):
            continue
        said, words = f"{row.place(column)}: {label[:40]!r}", words_of(label)
        is_count = words[-1:] in (("orders",), ("jobs",)) and set(words[:-1]) <= known("counting")
        if is_count and number.value != count:
            doubts.warn(sheet, f"{said} is {row.text(column)}, but {count} orders are listed")
        elif what := other_problem(label, float(number.value)):
            doubts.warn(sheet, f"{said} is not used; it seems to give {what}")


def check_no_table_beside(table: Table) -> None:
    """Its orders would be lost, and its times pass for further operations."""
    order = table.one("order")
    for column in table.columns if order else ():
        is_twin = order and column is not order and column.heading.text == order.heading.text != ""
        if order and is_twin and not column.role and set(column.filled) - set(order.filled):
            raise InputError(
                f"{column} begins a second table; put its rows under the first, or on a sheet of "
                "its own"
            )


def check_no_matrix_below(rows: Sequence[Row]) -> None:
    """Its rows would pass for orders."""
    for position, header in enumerate(rows[:-2]):
        first = rows[position + 1]
        side = next((k for k in range(len(first.cells)) if first.text(k)), 0)
        corner, across = header.text(side), header.cells[side + 1 :]
        if corner and "from" not in words_of(corner) and any(map(is_numeric, across)):
            continue  # an order, whose times may happen to be the names of the next ones
        labels = sorted(folded(text) for cell in across if (text := text_of(cell)))
        below = rows[position + 1 : position + 1 + len(labels)]
        if len(labels) > 1 and labels == sorted(folded(row.text(side)) for row in below):
            raise InputError(f"row {header.number} {_MATRIX}")


def doubt_sheet(
    sheet: Sheet, orders: Table, machines: Sequence[str], start: datetime | None, doubts: Doubts
) -> None:
    """One that is ignored. It is judged by its first rows."""
    cells = [cell for row in sheet.top if len(row.texts()) > 1 for cell in row.cells[:50]]
    texts = {folded(text_of(cell)) for cell in cells if not is_numeric(cell)}
    named_orders = [name for name in dict.fromkeys(names_of(orders)) if folded(name) in texts]
    named_machines = [name for name in dict.fromkeys(machines) if folded(name) in texts]
    dues = [cell for column in orders.having("due") for cell in column.filled]
    end = max(_dates_within(dues, start, datetime.max), default=None)
    dated = [row for row in sheet.top if start and _dates_within(row.cells[:50], start, end)]
    is_dated = 2 * sum(any(map(is_date, row.cells[:50])) for row in sheet.top) >= len(sheet.top)
    doubt_numbers(sheet, sheet.top, orders, doubts)
    if not named_orders and lists_orders(sheet, ReadingOptions(), needs_due=True):
        text = "it is not used, but seems to list more orders; to plan them, move them to the rest"
        doubts.warn(sheet, f"{text}, or else {sheet_flags(sheet, 'ignore')}")
    elif dated and is_dated and not named_orders:
        text = f"it is not used, but {dated[0]} has a date in the plan's time, as a holiday would"
        doubts.stop(sheet, f"{text}; {sheet_flags(sheet, 'closed', 'ignore')}")
    elif named_orders:
        text = f"it is not used, but names the orders {listing(map(repr, named_orders))}"
        doubts.warn(sheet, f"{text}; {sheet_flags(sheet, 'details', 'ignore')}")
    elif named_machines:
        text = f"it is not used, but names the machines {listing(map(repr, named_machines))}"
        doubts.warn(sheet, f"{text}; {sheet_flags(sheet, 'machines', 'ignore')}")
    elif known("columns.shifts.mon").intersection(w for text in texts for w in words_of(text)):
        text = "it is not used, but names days of the week"
        doubts.warn(sheet, f"{text}; {sheet_flags(sheet, 'shifts', 'ignore')}")


def _dates_within(
    cells: Sequence[Cell], start: datetime | None, end: datetime | None
) -> list[datetime]:
    """Those from the day of the start to the end, read either way round. All, without a start."""
    found = []
    for cell, day_first in ((c, way) for c in set(cells) if is_date(c) for way in (True, False)):
        try:
            moment = moment_of(cell, day_first).replace(tzinfo=None)
        except InputError:
            continue
        since = moment.date() - (start or moment).date()
        if since >= timedelta(0) and (since <= _HORIZON or (end and moment <= end)):
            found.append(moment)
    return found
