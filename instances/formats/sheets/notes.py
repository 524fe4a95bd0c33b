"""Tell the user how a table of orders was understood."""

import re

import numpy as np

from ...errors import listing, log
from .columns import Column
from .dates import is_date
from .grid import Cell, Sheet, text_of, words_of
from .numbers import Series, is_numeric
from .table import Table
from .vocabulary import CHANGEOVER_WORDS

_ROUGH = re.compile(r"(?i)(?:~|ca\.?|about|approx\.?)? ?\d[-–\d., ]*\??")  # as in `ca. 2` or `1-2`


def on_columns(table: Table, unit: str | None, is_line: bool) -> None:
    columns = table.columns
    roles = ", ".join(f"{role} = {column}" for role, column in columns.roles.items())
    operations = (" -> " if is_line else ", ").join(map(str, columns.operations))
    log.info(f"{len(table.rows):,} orders{f', times in {unit}' if unit else ''}; {roles}")
    log.info(f"operations: {operations}; ignored columns: {listing(columns.ignored, 30) or 'none'}")


def on_gaps(table: Table, times: list[Series], values: dict[str, Series]) -> None:
    def gaps(column: Column, series: Series) -> list[str]:
        empty = np.flatnonzero(np.isnan(series.values.astype(float)))
        return [
            table.rows[position].place(column.index).removeprefix("cell ") for position in empty
        ]

    columns = table.columns
    pairs = zip(columns.operations, times, strict=True)
    if skips := [cell for column, series in pairs for cell in gaps(column, series)]:
        log.warning(
            f"an empty cell or a dash is a skip: the order does not visit that machine "
            f"({listing(skips, 5)}); 0 would be a visit"
        )
    for role, meaning in (("due", "no due date, so never late"), ("weight", "no weight, so 1")):
        empty = gaps(columns.roles[role], values[role]) if role in values else []
        if 0 < len(empty) < len(table.rows):
            log.warning(f"{meaning}: {listing(empty, 5)}")


def on_hidden(sheet: Sheet, table: Table) -> None:
    used = (*table.columns.roles.values(), *table.columns.operations)
    hidden = [str(column) for column in used if column.index in sheet.layout.hidden_columns]
    hidden += [f"row {row.number}" for row in table.rows if row.number in sheet.layout.hidden_rows]
    if hidden:
        log.warning(f"hidden, but read like the rest: {listing(hidden)}")


def _is_like_a_time(cell: Cell) -> bool:
    return is_numeric(cell) or (bool(_ROUGH.fullmatch(text_of(cell))) and not is_date(cell))


def on_doubts(table: Table, times: list[Series]) -> None:
    """Columns that were taken for operations, or left out, with less than certainty."""
    columns = table.columns
    numeric = [c for c in columns.ignored if any(map(_is_like_a_time, c.cells(table.rows)))]
    if numeric := [column for column in numeric if column.heading.text]:
        log.warning(
            f"numbers, but not read as an operation: {listing(numeric, 8)}; "
            "to make it one, add a unit such as (h) to its heading, or list it as an operation"
        )
    work = np.nan_to_num(np.array([series.values for series in times], float))
    for column, own in zip(columns.operations, work, strict=True):
        name = column.heading.name
        if len(work) > 2 and own.size > 2 and own.any() and np.allclose(2 * own, work.sum(axis=0)):
            log.warning(f"{column} is read as an operation, but it equals the others' sum")
        elif CHANGEOVER_WORDS.intersection(words_of(name)):
            log.warning(f"{column} is read as an operation; changeovers need a matrix")
