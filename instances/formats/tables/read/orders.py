"""The values of the orders: their times, due dates, releases, weights and families."""

import functools
import itertools
import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.numbers import is_nothing, is_numeric, typed
from shopbench.instances.formats.sheet import Cell, FormulaZero, text_of
from shopbench.instances.model.draft import OrderDraft, Time
from shopbench.instances.notation.dates import day_comes_first, is_date
from shopbench.instances.notation.headings import MINUTES_SECONDS
from shopbench.instances.notation.labels import key_of
from shopbench.instances.notation.time_units import SECONDS
from shopbench.instances.notation.vocabulary import known, meanings

from ..mapping import DATE_UNITS, MOMENTS
from ..table import NO_ROW, Column, Table
from .dates import Dating, read_dates
from .rows import names_of, status_of
from .series import Notation, Series
from .steps import Step

_AMOUNT = re.compile(r"[$€£¥₫₹]? ?(\d[\d.,' ]*?) ?([$€£¥₫₹]|[^\W\d]+)?\.?")
#: Stands for a unit's name where an operation takes the same time on all.
ANY_UNIT = ""


class Orders:
    """Times are still in the units that they were given in."""

    def __init__(self, table: Table, steps: list[Step], dating: Dating, unit: str | None) -> None:
        """`unit` is the one that the plan states for all its times, if any."""
        self.table, self.names = table, names_of(table)
        self.notation = _notation(table, steps, unit)
        #: Due dates and releases: from the calendar, in hours from the start, or as numbers.
        self.dates: dict[str, Series] = {}
        self.moments: dict[str, Series] = {}
        self._read_moments(dating)
        weight = table.one("weight")
        self.weights = self.amounts(weight) if weight else None
        #: For each operation, by unit.
        self.times = [
            {one.unit or ANY_UNIT: self._work(one) for one in step.parts} for step in steps
        ]
        #: By operation, the changeover that each order needs whatever ran before it.
        self.changeovers = {step.name: self._changeovers(step) for step in steps if step.changeover}
        #: By column, the values that changeovers go by, as their tables spell them.
        self.spellings: dict[Column, list[str]] = {}
        self._note_gaps(steps)
        _warn_of_hidden(table)

    def drafts(self) -> list[OrderDraft]:
        """Once all times are in one unit."""
        times = zip(*map(_listed_times, self.times), strict=True)
        drafts = [OrderDraft(name, row) for name, row in zip(self.names, times, strict=True)]
        for role, series in (self.dates | self.moments | {"weight": self.weights}).items():
            for draft, value in zip(drafts, series.listed() if series else (), strict=False):
                if value is not None:
                    # What was released before the start is there at the start.
                    setattr(draft, role, max(value, 0) if role == "release" else value)
        if family := self.table.one("family"):
            for draft, text in zip(
                drafts, self.spellings.get(family, family.labels()), strict=True
            ):
                draft.family = text or None
        for column in self.table.having("attribute"):
            for draft, text in zip(
                drafts, self.spellings.get(column, column.labels()), strict=True
            ):
                if text:
                    draft.attributes = {**(draft.attributes or {}), column.label: text}
        if overdue := [repr(draft.name) for draft in drafts if (draft.due or 0) < 0]:
            log.info(f"overdue at the start, and all their lateness counts: {listing(overdue)}")
        return drafts

    @property
    def name_label(self) -> str:
        return (self.table.one("order") or self.table.columns[0]).label

    def fixed(self, steps: Sequence[Step], is_free: bool) -> list[str]:
        """Those that are ticked or numbered. In a common sequence, running ones go first."""
        running = {
            position
            for whole in (() if is_free else steps)
            for step in whole.parts
            for column in step.table.having("status")
            for position, text in enumerate(column.texts)
            if status_of(column, text) == "running"
        }
        places = dict.fromkeys(sorted(running), -1.0)
        column = self.table.one("fixed")
        for position, text in enumerate(column.labels() if column else ()):
            if not is_nothing(text) and key_of(text) not in known("no"):
                number = float(text) if text.isdecimal() else 0
                places[position] = -1 / (1 + number) if position in running else number
        if running:
            named = listing((repr(self.names[position]) for position in sorted(running)), 8)
            log.info(f"first in the sequence, as they are running: {named}")
        return [self.names[position] for position in sorted(places, key=places.__getitem__)]

    def place(self, column: Column, position: int) -> str:
        return column.place(position, self.names[position])

    def _read_moments(self, dating: Dating) -> None:
        columns = {role: column for role in MOMENTS if (column := self.table.one(role))}
        day_first = day_comes_first(cell for column in columns.values() for cell in column.cells)
        for role, column in columns.items():
            clock = self.table.one(f"{role}-time")
            _check_calculated(column)
            if column.unit in DATE_UNITS or any(map(is_date, column.cells)):
                self.dates[role] = read_dates(column, clock, dating, day_first)
            elif clock:
                raise InputError(f"{clock} holds times of day, but {column} holds no dates")
            else:
                self.moments[role] = self._times(column, self.table)

    def _times(self, column: Column, table: Table) -> Series:
        cells, unit = column.cells, column.unit
        if unit == MINUTES_SECONDS:
            cells, unit = _as_minutes(cells), "min"
        for units in table.having("time-unit"):
            if units.spec.of in (None, column.label):
                cells = list(map(_with_unit, cells, units.texts))
        place = functools.partial(self.place, column)
        return self.notation.series(str(column), cells, unit, place, column.role in MOMENTS)

    def _changeovers(self, step: Step) -> Series:
        """An order has one, whichever unit takes it."""
        first, *others = (self._times(p.changeover, p.table) for p in step.parts if p.changeover)
        for other in others:
            is_alike = first.gaps | other.gaps | (first.floats == other.floats)
            if not is_alike.all():
                name = self.names[int(is_alike.argmin())]
                raise InputError(f"{first.what} of order {name!r} differs by unit; make it agree")
            first.values = np.where(first.gaps, other.values, first.values)
        return first

    def _work(self, step: Step) -> Series:
        """An operation's time for each whole order."""
        column = step.time
        _check_calculated(column)
        series = self._times(column, step.table)
        if column.role in ("operation", "wait"):
            return series
        given, count = series.values.astype(float), self._count(step, ~series.gaps)
        if column.role == "rate" and (given == 0).any():
            place = self.place(column, int((given == 0).argmax()))
            raise InputError(f"{place}: at a rate of 0 the work never ends; a dash is a skip")
        per = column.spec.per or 1
        with np.errstate(over="ignore", invalid="ignore"):
            work = count * (per / given if column.role == "rate" else given / per)
        if series.unit == "s":  # a piece may take seconds, but an order hardly does
            return Series(series.what, work / 60, "min")
        return Series(series.what, work, series.unit)

    def _count(self, step: Step, visits: NDArray[Any]) -> NDArray[Any]:
        """How many pieces, base quantities or batches of each order are still to be made."""

        def needed(column: Column, what: str, positive: bool = False) -> NDArray[Any]:
            series = self.amounts(column, step.time)
            if (lacking := visits & (series.floats == 0 if positive else series.gaps)).any():
                place = self.place(column, int(lacking.argmax()))
                raise InputError(f"{place}: {step.time} needs a {what}")
            return np.where(visits, series.floats, 1)

        source = quantity_of(step)
        count = needed(source, "quantity")
        if (made := step.table.one("made")) and source is step.table.having("quantity")[0]:
            count = np.maximum(count - self.amounts(made, step.time).floats, 0)
        if step.time.role == "per-batch":
            if not (batch := step.table.one("batch")):
                raise InputError(f"{step.time} is for one batch, but no column has the role batch")
            count = np.ceil(np.round(count / needed(batch, "batch size", positive=True), 9))
        elif base := step.table.one("base"):
            count = count / needed(base, "base quantity", positive=True)
        return count

    def amounts(self, column: Column, time: Column | None = None) -> Series:
        """Weights as in `$5`, or the quantities for a `time`, perhaps as in `40 pcs`."""
        pace = time and time.heading.pace
        measure = pace.measure if pace else "pieces" if time else None

        def bare(cell: Cell) -> Cell:
            if not (found := isinstance(cell, str) and _AMOUNT.fullmatch(text_of(cell)[:60])):
                return cell
            word = key_of(found[2] or "")
            fits = meanings("measures").get(word, word) == measure or word in known("currencies")
            return found[1] if fits or not word else cell

        _check_calculated(column)
        cells = list(map(bare, column.cells))
        numbers = [number for number in map(typed, cells) if number and number.as_thousands]
        if measure == "pieces" and any(float(number.value) % 1 for number in numbers):
            # Pieces are whole, so 1,200 or 1.200 of them is in thousands.
            cells = [number.as_thousands or c if (number := typed(c)) else c for c in cells]
        place = functools.partial(self.place, column)
        series = self.notation.series(str(column), cells, None, place)
        if series.unit:
            raise InputError(f"{column} holds times, not {'quantities' if time else 'weights'}")
        return series

    def _note_gaps(self, steps: Sequence[Step]) -> None:
        def gaps(column: Column, series: Series) -> list[str]:
            empty = itertools.compress(range(len(column.rows)), series.gaps)
            return [column.address(k) for k in empty if column.rows[k] is not NO_ROW]

        pairs = [(s, own[ANY_UNIT]) for s, own in zip(steps, self.times, strict=True) if not s.unit]
        if skips := dict.fromkeys(cell for step, own in pairs for cell in gaps(step.time, own)):
            log.info(
                "an empty cell or a dash is a skip: the order does not visit that machine "
                f"({listing(skips, 5)}); 0 would be a visit"
            )
        given = self.dates | self.moments | {"weight": self.weights}
        for role, meaning in (("due", "no due date, so never late"), ("weight", "no weight, so 1")):
            if (series := given.get(role)) and series.gaps.any() and not series.gaps.all():
                names = (repr(name) for name in itertools.compress(self.names, series.gaps))
                log.warning(
                    f"{meaning}: {listing(gaps(self.table.having(role)[0], series) or names, 5)}"
                )


def _listed_times(by_unit: dict[str, Series]) -> Sequence[Time]:
    """An order that has a time on no unit skips the operation."""
    if ANY_UNIT in by_unit:
        return by_unit[ANY_UNIT].listed()
    rows = zip(*(series.listed() for series in by_unit.values()), strict=True)
    return [
        {u: t for u, t in zip(by_unit, row, strict=True) if t is not None} or None for row in rows
    ]


def quantity_of(step: Step) -> Column:
    """The column that a time per piece is multiplied by, or that a rate divides."""
    wanted, columns = step.time.spec.quantity, step.table.having("quantity")
    fitting = [column for column in columns if column.label == wanted] or columns
    if len(fitting) != 1:
        raise InputError(f"{step.time} needs one column with the role quantity, not {len(fitting)}")
    return fitting[0]


def _notation(table: Table, steps: Sequence[Step], unit: str | None) -> Notation:
    columns = [*table.having(*MOMENTS, "weight"), *(p.time for step in steps for p in step.parts)]
    columns += [step.changeover for step in steps if step.changeover]
    stated = {unit} if unit else {column.unit for column in columns} & SECONDS.keys()
    notation = Notation(table.sheet.semicolons, stated.pop() if len(stated) == 1 else None)
    for column in (*columns, *table.having("quantity")):
        notation.learn(set(column.cells))
    return notation


def _as_minutes(cells: Sequence[Cell]) -> list[Cell]:
    """Of cells in mm:ss. A spreadsheet stores a typed 20:30 as hours, unless it was told."""
    spans = [cell.total_seconds() for cell in cells if isinstance(cell, timedelta)]
    are_hours = max(spans, default=0) >= 3600 and not any(span % 60 for span in spans)

    def minutes(cell: Cell) -> Cell:
        if isinstance(cell, timedelta):
            return cell.total_seconds() / (3600 if are_hours else 60)
        found = re.fullmatch(r"(\d{1,6}):([0-5]\d(?:\.\d+)?)", text_of(cell))
        return int(found[1]) + float(found[2]) / 60 if found else cell

    return list(map(minutes, cells))


def _with_unit(cell: Cell, unit: str) -> Cell:
    if isinstance(cell, float):
        return f"{cell:.12f} {unit.lower()}"
    return f"{text_of(cell)} {unit.lower()}" if isinstance(cell, str) and is_numeric(cell) else cell


def _check_calculated(column: Column) -> None:
    if len(column.filled) > 1 and all(isinstance(cell, FormulaZero) for cell in column.filled):
        raise InputError(
            f"{column.place(0)}: every formula here has 0 stored, as if it was never calculated; "
            "recalculate the workbook in a spreadsheet and save it, or type the 0"
        )


def _warn_of_hidden(table: Table) -> None:
    layout = table.sheet.layout
    if table.spec.transposed:
        hidden = ["rows or columns"] if layout.hidden_rows or layout.hidden_columns else []
    else:
        used = [column for column in table.columns if column.role != "ignore"]
        hidden = [str(c) for c in used if c.index in c.sheet.layout.hidden_columns]
        hidden += [str(row) for row in table.rows if row.number in layout.hidden_rows]
    if hidden:
        log.warning(f"hidden, but read like the rest: {listing(hidden)}")
