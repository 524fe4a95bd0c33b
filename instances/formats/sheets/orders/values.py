"""Read the values in the table of orders."""

import functools
import re
from dataclasses import dataclass, field

import numpy as np

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.sheet import Cell, FormulaZero, Sheet, text_of
from shopbench.instances.model.draft import OrderDraft
from shopbench.instances.notation.dates import day_comes_first, is_date
from shopbench.instances.notation.labels import key_of

from ..numbers import typed
from ..series import Notation, Series
from ..vocabulary import CURRENCIES, MEASURES
from . import notes
from .block import Column
from .moments import Dating, check_not_calendar, period_of, read_dates
from .status import fixed_rows
from .table import Table

_AMOUNT = re.compile(r"[$€£¥₫₹]? ?(\d[\d.,' ]*?) ?([$€£¥₫₹]|[^\W\d]+)?\.?")


@dataclass
class Orders:
    names: list[str]
    families: list[str | None]
    times: list[Series]
    #: The due dates, releases and weights that are given.
    by_role: dict[str, Series]
    #: The roles that came from the calendar, in hours from the start.
    dated: list[str]
    notation: Notation
    #: By the operation's position, the changeover that each order needs whatever ran before it.
    changeovers: dict[int, Series]
    fixed: list[str]
    #: By position, each order's family as the first matrix by family spells it.
    spellings: dict[int, str] = field(default_factory=dict)

    def drafts(self) -> list[OrderDraft]:
        times = zip(*(series.listed() for series in self.times), strict=True)
        drafts = [
            OrderDraft(name, row, family=family)
            for name, row, family in zip(self.names, times, self.families, strict=True)
        ]
        for role, series in self.by_role.items():
            for draft, value in zip(drafts, series.listed(), strict=True):
                if value is not None:
                    # What was released before the start is there at the start.
                    setattr(draft, role, max(value, 0) if role == "release" else value)
        if overdue := [repr(draft.name) for draft in drafts if (draft.due or 0) < 0]:
            log.info(f"overdue at the start, and all their lateness counts: {listing(overdue)}")
        return drafts


def read_orders(
    sheet: Sheet, table: Table, dating: Dating, unit: str | None, as_written: bool
) -> Orders:
    """`unit` is the one that the plan states for all its times, if any."""
    columns, rows, names = table.columns, table.rows, _names(table)
    moments = {role: c for role, c in columns.roles.items() if role in ("due", "release")}
    notation = _notation(sheet, table, unit)
    dated = [role for role, column in moments.items() if any(map(is_date, column.cells(rows)))]
    day_first = day_comes_first(cell for role in dated for cell in moments[role].cells(rows))
    by_role = {role: read_dates(role, table, dating, day_first) for role in dated}
    for role, column in moments.items():
        if role in dated:
            continue
        if clock := columns.roles.get(f"{role}-time"):
            raise InputError(f"{clock} holds times of day, but {column} holds no dates")
        place, own = (
            functools.partial(table.place, column),
            column.heading.unit or period_of(column),
        )
        by_role[role] = notation.series(str(column), column.cells(rows), own, place, signed=True)
        if not as_written:
            check_not_calendar(column, by_role[role], table, dating.start)
    for role in columns.roles.keys() & {"due", "weight"}:
        _check_calculated(columns.roles[role], table)
    if "weight" in columns.roles:
        by_role["weight"] = _amounts(columns.roles["weight"], table, notation)
    times = [_work(column, table, notation) for column in columns.operations]
    changeovers = {
        columns.operations.index(operation): _times(column, table, notation)
        for operation, column in columns.changeovers.items()
    }
    notes.warn_of_gaps(table, times, by_role)
    notes.warn_of_hidden(sheet, table)
    notes.warn_of_ignored(table)
    fixed = [names[position] for position in fixed_rows(rows, columns.roles)]
    return Orders(names, _families(table), times, by_role, dated, notation, changeovers, fixed)


def _notation(sheet: Sheet, table: Table, unit: str | None) -> Notation:
    found = table.columns
    columns = [found.roles[role] for role in ("due", "weight", "release") if role in found.roles]
    columns += [*found.operations, *found.changeovers.values()]
    stated = {unit} if unit else {column.heading.unit for column in columns} - {None}
    notation = Notation(sheet.semicolons, stated.pop() if len(stated) == 1 else None)
    for column in (*columns, *found.quantities.values()):
        notation.learn(set(column.cells(table.rows)))
    return notation


def _families(table: Table) -> list[str | None]:
    column = table.columns.roles.get("family")
    return [(row.label(column.index) or None) if column else None for row in table.rows]


def _names(table: Table) -> list[str]:
    seen: dict[str, int] = {}
    for position, row in enumerate(table.rows):
        if (first := seen.setdefault(name := table.name(position), position)) != position:
            raise InputError(
                f"{table.columns.roles['order'].place(row)}: duplicate name {name!r}, also in "
                f"{table.rows[first]}; if each row is one operation, pivot the table or give "
                '--column "HEADING=step"'
            )
    return list(seen)


def _times(column: Column, table: Table, notation: Notation) -> Series:
    place = functools.partial(table.place, column)
    return notation.series(str(column), column.cells(table.rows), column.heading.unit, place)


def _check_calculated(column: Column, table: Table) -> None:
    filled = column.filled(table.rows)
    if len(filled) > 1 and all(isinstance(cell, FormulaZero) for cell in filled):
        raise InputError(
            f"{table.place(column, 0)}: every formula here has 0 stored, as if it was never "
            "calculated; recalculate the workbook in a spreadsheet and save it, or type the 0"
        )


def _work(column: Column, table: Table, notation: Notation) -> Series:
    """An operation's time for each whole order."""
    _check_calculated(column, table)
    series, pace = _times(column, table, notation), column.heading.pace
    if pace is None:
        return series
    source = table.columns.quantities[column]
    quantity = _amounts(source, table, notation, pace.measure)
    if (lacking := quantity.gaps & ~series.gaps).any():
        raise InputError(f"{table.place(source, int(lacking.argmax()))}: {column} needs a quantity")
    given = series.values.astype(float)
    if pace.is_rate and (given == 0).any():
        place = table.place(column, int((given == 0).argmax()))
        raise InputError(f"{place}: at a rate of 0 the work never ends; a dash skips the operation")
    with np.errstate(over="ignore"):
        each = pace.count / given if pace.is_rate else given / pace.count
        if series.unit == "s":  # a piece may take seconds, but an order hardly does
            return Series(series.what, quantity.floats * each / 60, "min")
        return Series(series.what, quantity.floats * each, series.unit)


def _amounts(column: Column, table: Table, notation: Notation, measure: str = "") -> Series:
    """Quantities, perhaps with their measure as in `40 pcs`, or weights as in `$5`."""

    def bare(cell: Cell) -> Cell:
        if not (found := isinstance(cell, str) and _AMOUNT.fullmatch(text_of(cell)[:60])):
            return cell
        word = key_of(found[2] or "")
        fits = MEASURES.get(word, word) == measure if measure else word in CURRENCIES
        return found[1] if fits or not word else cell

    cells = list(map(bare, column.cells(table.rows)))
    numbers = [number for number in map(typed, cells) if number and number.as_thousands]
    if measure == "pieces" and any(float(number.value) % 1 for number in numbers):
        # Pieces are whole, so 1,200 or 1.200 of them is in thousands.
        cells = [number.as_thousands or c if (number := typed(c)) else c for c in cells]
    series = notation.series(str(column), cells, None, functools.partial(table.place, column))
    if series.unit:
        raise InputError(f"{column} holds times, not {'quantities' if measure else 'weights'}")
    return series
