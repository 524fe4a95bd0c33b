"""Tell the user how a table of orders was understood."""

import itertools
import re

from shopbench.instances.errors import listing, log
from shopbench.instances.formats.sheet import Cell, Sheet, text_of
from shopbench.instances.notation.dates import is_date

from ..numbers import is_numeric
from ..series import Series
from .block import Column
from .claims import PRIORITY, claim_of
from .table import Table

# As in `ca. 2` or `1-2`, or a duration that a spreadsheet has saved as `1:30:00 AM`.
_ROUGH = re.compile(r"(?i)(?:~|ca\.?|about|approx\.?)? ?\d[-–\d., ]*\??|\d[\d:]+ ?[ap]m")


def describe_columns(table: Table, unit: str | None, is_line: bool) -> None:
    columns = table.columns
    roles = ", ".join(f"{role} = {column}" for role, column in columns.roles.items())
    operations = (" -> " if is_line else ", ").join(
        _operation(c, table) for c in columns.operations
    )
    log.info(f"{len(table.rows):,} orders{f', times in {unit}' if unit else ''}; {roles}")
    log.info(f"operations: {operations}; ignored columns: {listing(columns.ignored, 30) or 'none'}")


def _operation(column: Column, table: Table) -> str:
    text, pace = str(column), column.heading.pace
    if pace and (quantity := table.columns.quantities.get(column)):
        text = f"{quantity} / {text}" if pace.is_rate else f"{quantity} × {text}"
    changeover = table.columns.changeovers.get(column)
    return f"{text} with the changeover {changeover}" if changeover else text


def warn_of_gaps(table: Table, times: list[Series], by_role: dict[str, Series]) -> None:
    def gaps(column: Column, series: Series) -> list[str]:
        return [row.address(column.index) for row in itertools.compress(table.rows, series.gaps)]

    columns = table.columns
    pairs = zip(columns.operations, times, strict=True)
    if skips := [cell for column, series in pairs for cell in gaps(column, series)]:
        log.warning(
            "an empty cell or a dash is a skip: the order does not visit that machine "
            f"({listing(dict.fromkeys(skips), 5)}); 0 would be a visit"
        )
    for role, meaning in (("due", "no due date, so never late"), ("weight", "no weight, so 1")):
        empty = gaps(columns.roles[role], by_role[role]) if role in by_role else []
        if 0 < len(empty) < len(table.rows):
            log.warning(f"{meaning}: {listing(empty, 5)}")


def warn_of_hidden(sheet: Sheet, table: Table) -> None:
    if table.rows[0].addresses:  # its cells have moved
        if sheet.layout.hidden_rows or sheet.layout.hidden_columns:
            log.warning("hidden rows and columns are read like the rest")
        return
    used = (*table.columns.roles.values(), *table.columns.operations)
    hidden = [str(column) for column in used if column.index in sheet.layout.hidden_columns]
    hidden += [f"row {row.number}" for row in table.rows if row.number in sheet.layout.hidden_rows]
    if hidden:
        log.warning(f"hidden, but read like the rest: {listing(hidden)}")


def warn_of_ignored(table: Table) -> None:
    """Columns that the planner may expect to count."""
    headed = [
        column for column in table.columns.ignored if column.heading.text and not column.stated
    ]
    if numeric := [c for c in headed if any(map(_is_like_a_time, c.cells(table.rows)))]:
        log.warning(
            f"numbers, but not read as an operation: {listing(numeric, 8)}; "
            f"to make it one, give {numeric[0].flag('operation')}"
        )
    priorities = [c for c in headed if claim_of(c.heading) == PRIORITY and c.filled(table.rows)]
    if priorities and "weight" not in table.columns.roles:
        log.warning(
            f"{priorities[0]} holds no numbers, so all orders count alike; "
            "to weigh them, give larger numbers to the more urgent"
        )


def _is_like_a_time(cell: Cell) -> bool:
    return is_numeric(cell) or (bool(_ROUGH.fullmatch(text_of(cell))) and not is_date(cell))
