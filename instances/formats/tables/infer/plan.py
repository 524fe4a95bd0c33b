"""Guess a whole mapping: first what each sheet is, then the orders' columns, then the rest."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from shopbench.instances.errors import InputError, listing
from shopbench.instances.formats.native import FORMAT
from shopbench.instances.formats.numbers import is_moment, is_numeric
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.builder import MAX_OPERATIONS
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.model.objectives import objective_named
from shopbench.instances.notation.dates import is_date
from shopbench.instances.notation.labels import key_of
from shopbench.instances.options import TIME_ROLES, ReadingOptions

from ..mapping import Mapping, SheetMap, edit, is_called, stated_sheets
from ..read.operations import read_operations, users_of
from ..read.rows import footer
from ..read.settings import Settings
from ..table import Table, filled_down, is_note, joined, says_total, table_of, with_speeds
from . import leftovers, listings
from .changeovers import ChangeoverGuesser
from .claims import claim_of, is_headed, names_process, names_wait, says_time
from .doubts import Doubt, Doubts, either, flags, sheet_flags
from .joins import guess_details
from .layout import MOST_COLUMNS, check_length, layout_of
from .moments import guess_moments
from .other_shops import doubt_routes
from .quantities import guess_quantities
from .roles import guess_order, guess_roles, guess_steps
from .sheets import PLANT_SHEETS, plant_role_by_headings, sheet_roles
from .times import guess_times, take_listed
from .titles import role_by_title
from .units import guess_choices, guess_speeds, guess_unit_lists, guess_unit_times, named_units


class Guess(NamedTuple):
    mapping: Mapping
    doubts: list[Doubt]
    #: What ended the guessing early. The mapping then has only what was known by that time.
    fault: InputError | None = None


def guess(sheets: Sequence[Sheet], options: ReadingOptions) -> Guess:
    """What the options state is taken as it is, and settles the doubts about it."""
    guesser = _Guesser(sheets, options)
    try:
        guesser.run()
    except InputError as error:
        guesser.give_up(error)
    specs = {sheet.title: guesser.specs.get(sheet) or SheetMap("ignore") for sheet in sheets}
    mapping = Mapping(specs)
    if not guesser.fault:
        edit(mapping, options)
    doubts = [doubt for doubt in guesser.doubts if not guesser.is_settled(doubt)]
    return Guess(mapping, doubts, guesser.fault)


class _Guesser:
    def __init__(self, sheets: Sequence[Sheet], options: ReadingOptions) -> None:
        self.sheets, self.options, self.doubts = sheets, options, Doubts()
        self.stated = stated_sheets([sheet.title for sheet in sheets], options)
        #: Of the sheets whose role is known before the orders are, and the mappings so far.
        self.roles = sheet_roles(sheets, self.stated, options, self.doubts)
        self.specs = {sheet: SheetMap("ignore") for sheet in self.having("ignore")}
        self.fault: InputError | None = None
        self.settings, self.as_written = Settings(), False
        self.operations: list[OperationDraft] = []
        #: The plain sheets that were looked at, and the names of each operation's units.
        self.listings: dict[Sheet, Table] = {}
        self.units: dict[str, list[str]] = {}

    def having(self, *roles: str | None) -> list[Sheet]:
        return [sheet for sheet in self.sheets if self.roles.get(sheet) in roles]

    def left(self) -> list[Sheet]:
        return [sheet for sheet in self.sheets if sheet not in self.specs and sheet.top]

    def is_settled(self, doubt: Doubt) -> bool:
        """By --column. Of rivals for a role, it is enough that one is given it."""
        title, label = doubt.sheet.title, doubt.column
        return any(
            (label and is_called(title, label, one.heading))
            or (label and f'{one.heading}={one.role}"' in doubt.text)
            for one in self.options.roles
        )

    def run(self) -> None:
        for sheet in self.having("settings"):
            with sheet.reading():
                self.specs[sheet] = listings.guess_settings(sheet, self.doubts)
                self.settings.read(sheet, self.specs[sheet])
            self.as_written |= any(row.texts() == ["format", FORMAT] for row in sheet.top)
        self._guess_operations()
        first, *others = self._order_tables()
        self._guess_the_rest(first)
        families = [(c.label, c.role) for c in first.having("family", "attribute")]
        for table in (first, *others):
            for column in table.having(""):
                column.spec.role = dict(families).get(column.label, "")
            if not self.as_written:
                leftovers.doubt_columns(table, self.start, self.doubts)
            for column in table.having(""):
                column.spec.role = "attribute" if self.as_written else "ignore"

    def give_up(self, fault: InputError) -> None:
        """Leave a mapping that the user can complete."""
        self.fault = fault
        self.specs = {sheet: table.spec for sheet, table in self.listings.items()} | self.specs
        for column in (column for spec in self.specs.values() for column in spec.columns.values()):
            column.role = column.role or "ignore"

    @property
    def start(self) -> datetime | None:
        return self.options.start_moment or self.settings.start

    def _listing(self, sheet: Sheet, role: str) -> Table:
        if sheet not in self.listings:
            self.listings[sheet] = listings.headed_listing(sheet, role, self.options)
        return self.listings[sheet]

    def _guess_operations(self) -> None:
        """They and their units tell what the orders' columns are, so they come first."""
        for sheet in self.having("machines", "operations"):
            with sheet.reading():
                self._listing(sheet, self.roles[sheet])
        for sheet in self.having("operations"):
            with sheet.reading():
                table, names = self.listings[sheet], [row.first_text() for row in sheet.top]
                listings.guess_tables_named(table, self.sheets)
                listings.complete_listing(table, names, None, self.doubts)
                if not self.as_written:
                    guess_unit_lists(table, [self.listings[s] for s in self.having("machines")])
                self.specs[sheet] = table.spec
                self.operations = read_operations(table) if table.having("operation") else []
        named = named_units(list(self.listings.values()))
        own = {op.name: named.get(op.name) or named.get(op.machine or "") for op in self.operations}
        self.units = {name: units for name, units in (own or named).items() if units}

    def _table(self, sheet: Sheet, role: str) -> Table:
        """Without its notes and totals. Its mapping has all the columns, mostly without roles."""
        spec = layout_of(sheet, role, self.options)
        if role == "orders" and not self.options.roles:
            check_length(sheet, spec)
        table = table_of(sheet, spec)
        if len(table.columns) > MOST_COLUMNS:
            raise InputError(
                f"{len(table.columns):,} columns, but the limit is {MAX_OPERATIONS} operations"
            )
        table.spec.columns = {column.label: column.spec for column in table.columns}
        listings.state_roles(table, self.options)
        leftovers.check_no_matrix_below(table.rows)
        plain = table.kept(not is_note(row) and not says_total(row) for row in table.rows)
        return plain if plain.rows else table

    def _order_tables(self) -> list[Table]:
        """Each sheet of orders, joined with the details. The first decides which those are."""
        tables, details = [], None
        for sheet in self.having("orders"):
            with sheet.reading():
                table = self._table(sheet, "orders")
                self.specs[sheet] = table.spec
                table.spec.settings = listings.settings_above(table)
                self.settings.read(sheet, table.spec)
                listed = self._prepare_orders(table)
            details = self._details(table, bool(listed)) if details is None else details
            with sheet.reading():
                tables.append(self._guess_columns(table, details, listed))
        return tables

    def _prepare_orders(self, table: Table) -> list[str]:
        """Refuse a sheet that cannot be one of orders. Returns the operations that are listed."""
        sheet, expected = (
            table.sheet,
            "expected a row for each order, with a time for each operation",
        )
        if not table.rows:
            raise InputError(
                f"there are no orders under the headings; {expected}"
                if sheet.top
                else f"it is empty; {expected}"
            )
        listed = [op.name for op in self.operations] or self.options.operation_names
        if self.as_written:
            guess_unit_times(table, self.units)
            take_listed(table, listed, as_written=True)
        guess_order(table)
        leftovers.check_no_table_beside(table)
        if table.spec.transposed:
            self.doubts.warn(
                sheet,
                "transposed: each column is read as an order, as the rows name the operations",
            )
        if table.spec.header:
            return listed
        if not all(map(is_numeric, (text for row in table.rows for text in row.texts()[1:]))):
            raise InputError(f"no row has the headings 'order' and 'due'; {expected}")
        for number, column in enumerate(table.having(""), 1):
            column.spec.role, column.spec.name = "operation", column.heading.name or f"M{number}"
        if not table.spec.transposed:
            self.doubts.warn(
                sheet,
                "no headings, so each row is read as an order; if not so, transpose the table",
            )
        return listed

    def _details(self, orders: Table, are_listed: bool) -> list[Table]:
        others = []
        for sheet in () if self.as_written else self.having(None, "details"):
            if sheet.title in self.stated or (sheet.top and not sheet.hidden):
                try:
                    others.append(self._table(sheet, "details"))
                except InputError:
                    if sheet.title in self.stated:
                        raise
        others = [other for other in others if other.spec.header and other.rows]
        stated = [other for other in others if other.sheet.title in self.stated]
        details = guess_details(orders, others, stated, are_listed, self.doubts)
        self.specs |= {other.sheet: other.spec for other in details}
        return details

    def _guess_columns(self, table: Table, details: list[Table], listed: list[str]) -> Table:
        doubts, titles, by_product = self.doubts, table.title_texts, set()
        if order := table.one("order"):
            table = filled_down(table, order, [order]) if _has_steps(table) else table
        for other in details:
            if key := other.spec.key:
                other = filled_down(other, other.called(key), [other.called(key)])
            if not order or other.spec.link != order.label:
                by_product.add(other.sheet)
            table, titles = joined(table, other), [*titles, other.sheet.title, *other.title_texts]
        if not self.as_written:
            if not _has_rows_of_steps(table):
                guess_unit_times(table, self.units)
                guess_choices(table, self.units)
                machines = [self.listings[sheet] for sheet in self.having("machines")]
                for one in machines:
                    guess_speeds(table, one, bool(self.operations), doubts)
                table = with_speeds(table, machines)
            guess_steps(table, doubts)
            doubt_routes(table, doubts)
            if listed and table.having("step"):
                listed = [
                    n for n in listed if any(is_called("", c.label, n) for c in table.columns)
                ]
            take_listed(table, listed, as_written=False)
        guess_roles(table, doubts)
        guess_times(table, bool(listed), doubts)
        if self.as_written:
            return table
        table = table.taken(range(footer(table)))
        of_products = [column for column in table.columns if column.sheet in by_product]
        guess_quantities(table, titles, of_products, doubts)
        guess_moments(table, self.start, doubts)
        leftovers.doubt_numbers(table.sheet, table.titles, table, doubts)
        self._doubt_what_lacks(table)
        return table

    def _doubt_what_lacks(self, table: Table) -> None:
        sheet, times, free = table.sheet, table.having(*TIME_ROLES), table.having("", "ignore")
        if not times and not any(doubt.stops for doubt in self.doubts):
            text = f"no column holds processing times (ignored: {listing(free, 8) or 'none'})"
            numeric = [c.flag("operation") for c in free if any(map(is_numeric, c.filled))]
            self.doubts.stop(sheet, f"{text}; give {either(numeric[:3])}" if numeric else text)
        name = self.settings.objective or self.options.objective_name
        needs_dues = name is None or (
            objective_named(name).uses_due_dates and not self.settings.objective
        )
        if needs_dues and not table.having("due"):
            # Due dates under an unknown heading would otherwise pass for an operation.
            choices = [c for c in (*free, *times) if any(map(is_moment, c.filled))]
            choices.sort(key=lambda c: (not any(map(is_date, c.filled)), names_process(c.heading)))
            fault = f"no column of due dates among {listing(choices, 8)}; head it 'due', or"
            if not table.spec.header:
                fault = "no row has the headings 'order' and 'due'; add them, or"
            advice = either(["--objective makespan", *(c.flag("due") for c in choices[:1])])
            self.doubts.stop(sheet, f"{fault} give {advice}")
        first = next((column for column in table.columns if column.filled), None)
        if first and not table.having("order") and table.spec.header:
            heading = first.heading
            is_known = claim_of(heading) or says_time(heading) or names_process(heading)
            if not is_known and (len(heading.text) > 2 or not all(map(is_numeric, first.filled))):
                advice = flags(first, "order", first.role or "ignore")
                self.doubts.stop(
                    first, f"no column names the orders; head one 'order', or {advice}"
                )

    def _guess_the_rest(self, orders: Table) -> None:
        """Changeovers, the plant, and the sheets that are left."""
        operations = self.operations or _operations_of(orders)
        machines = [name for op in operations for name in (op.name, op.machine) if name]
        machines += [name for units in self.units.values() for name in units]
        changeovers = ChangeoverGuesser(orders, operations, self.as_written, self.doubts)
        counted = [table for table in self.listings.values() if table.having("units")]
        declared = {
            key_of(t) for table in counted for c in table.having("operation") for t in c.texts
        }
        for sheet in self.left():
            role = self.roles.get(sheet)
            with sheet.reading():
                if role not in PLANT_SHEETS:
                    if spec := changeovers.guess(sheet, is_demanded=sheet.title in self.stated):
                        self.specs[sheet] = spec
                        continue
                    role = plant_role_by_headings(sheet, machines)
                if role:
                    table = self._listing(sheet, role)
                    listings.complete_listing(table, machines, orders, self.doubts)
                    self.specs[sheet] = table.spec
                    if table.having("units"):
                        declared |= {key_of(t) for c in table.having("machine") for t in c.texts}
                elif role_by_title(sheet.title) == "operations":
                    self.doubts.stop(
                        sheet,
                        "expected the headings 'operation', 'after', 'machine' and 'changeover', "
                        "or a row of times for each product that the orders name; if it is "
                        f"neither, {sheet_flags(sheet, 'ignore')}",
                    )
                elif not sheet.hidden:
                    leftovers.doubt_sheet(sheet, orders, machines, self.start, self.doubts)
        changeovers.finish()
        for column in (
            () if self.as_written or orders.having("step") else orders.having("operation")
        ):
            users = users_of(column.name, operations)
            if names_wait(column.name) and declared.isdisjoint(
                key_of(n or "") for op in users for n in (op.name, op.machine)
            ):
                self.doubts.warn(
                    column,
                    f"{column.name!r} sounds like a wait, but takes one order at a time; if any "
                    f"number can wait at once, {flags(column, 'wait')}",
                )


def _has_steps(table: Table) -> bool:
    return bool(table.having("step")) or any(
        is_headed(c.heading, "steps", "machines") for c in table.columns
    )


def _has_rows_of_steps(table: Table) -> bool:
    return any(len(set(order.texts)) < len(order.texts) for order in table.having("order"))


def _operations_of(table: Table) -> list[OperationDraft]:
    """Their names and machines, in any order."""
    if not (step := table.one("step")):
        names = (column.spec.of or column.name for column in table.having(*TIME_ROLES))
        return [OperationDraft(name) for name in dict.fromkeys(names)]
    machines = zip(step.texts, (table.one("machine") or step).texts, strict=True)
    named = {
        key_of(name): OperationDraft(name, machine=machine)
        for name, machine in reversed([*machines])
        if name
    }
    return list(named.values())[:MAX_OPERATIONS]
