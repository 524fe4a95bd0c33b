"""The sheets of machines. A row is a machine or one of its units, with its speed and its state."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, located, log, suggestion
from shopbench.instances.formats.numbers import typed
from shopbench.instances.formats.sheet import Row
from shopbench.instances.model.draft import UNLIMITED, OperationDraft
from shopbench.instances.notation.dates import day_comes_first
from shopbench.instances.notation.labels import folded, key_of
from shopbench.instances.notation.shifts import parse_shifts
from shopbench.instances.options import LIMIT_ROLES

from ..table import Table
from .listing import Listing
from .operations import read_rules, users_of
from .plant import Plant, Stated
from .units import PLANT, Place, Units, count_of, machine_of, numbered_unit, unit_names

#: What a row may say of a machine that the plan does not use.
_HARMLESS = ("machine", "operation", "unit-name", "efficiency")
_MISSPELT = 0.75  # a name is taken for a slip of the pen from this likeness on


def read_machines(tables: Sequence[Table], plant: Plant) -> None:
    """First which units there are, then how many of each, then all else about them."""
    listings = []
    for table in tables:
        with table.sheet.reading():
            listings.append(Listing(table, "machine"))
            _assign_by_operation(listings[-1], plant.units)
            _assign_by_name(listings[-1], plant.units)
    plant.units.form_machines()
    for found in listings:
        with found.table.sheet.reading():
            _read_units(found, plant)
            _read_facts(found, plant)


def _assign_by_operation(found: Listing, units: Units) -> None:
    operations = units.operations
    for row in found.rows:
        name, text = found.label(row, "machine"), found.label(row, "operation")
        if not (name and text) or found.label(row, "unit-name"):
            continue
        for part in [text] if users_of(text, operations) else unit_names(text):
            users = users_of(part, operations)
            hint = suggestion(part, [op.name for op in operations], _MISSPELT)
            if not users and "did you mean" in hint:
                raise InputError(f"{found.place(row, 'operation')}: no operation {part!r}{hint}")
            for operation in users:
                if folded(name) != folded(operation.machine or ""):
                    units.assign(operation, [name])


def _assign_by_name(found: Listing, units: Units) -> None:
    """Rows `Mill 1` and `Mill 2` are the units of `Mill`, unless a row counts those."""
    assigned = {folded(name) for names in units.able.values() for name in names}
    whole: dict[str, Row] = {}
    numbered: list[tuple[OperationDraft, str, int]] = []
    for row in found.rows:
        name = found.label(row, "machine")
        if folded(name) in assigned or found.label(row, "unit-name"):
            continue
        if users := users_of(name, units.operations):
            whole |= dict.fromkeys(map(machine_of, users), row)
        elif unit := numbered_unit(name):
            users = [op for op in users_of(unit[0], units.operations) if op.name not in units.able]
            numbered += [(operation, name, unit[1]) for operation in users]
    for operation, name, _ in numbered:
        own = whole.get(machine_of(operation))
        if own and found.label(own, "units") not in ("", "1"):
            continue
        if own and 1 not in (number for op, _, number in numbered if op is operation):
            units.assign(operation, [found.label(own, "machine")])
        units.assign(operation, [name])


def _read_units(found: Listing, plant: Plant) -> None:
    units = plant.units
    for row in found.rows:
        name, unit = found.label(row, "machine"), found.label(row, "unit-name")
        if unit and name:
            with located(found.place(row, "machine")):
                machine = units.places(name)[0].machine
            if units.counts.get(machine, 1) == 1:
                units.add(machine, unit)
        if text := found.label(row, "units"):
            for place in _places(found, row, plant):
                with located(found.place(row, "units")):
                    units.set_count(place, count_of(text, place))


def _read_facts(found: Listing, plant: Plant) -> None:
    seen = set()
    day_first = day_comes_first(found.cell(row, "ready") for row in found.rows)
    for row in found.rows:
        if all(found.cell(row, role) == "" for role in found.columns.keys() - {"machine"}):
            continue
        for place in _places(found, row, plant):
            if (place, operation := found.label(row, "operation")) in seen:
                raise InputError(f"{found.place(row, 'machine')}: {place} is listed twice")
            seen.add((place, operation))
            _read_row(found, row, place, plant, day_first)


def _read_row(found: Listing, row: Row, place: Place, plant: Plant, day_first: bool | None) -> None:
    facts, sheet = plant.facts[place], found.table.sheet

    def stated(column: int) -> Stated:
        return Stated(row.label(column), f"{sheet.place}: {row.place(column)}".removeprefix(": "))

    if found.label(row, "efficiency"):
        efficiency = _efficiency(found, row)
        if facts.efficiency not in (None, efficiency):
            raise InputError(f"{found.place(row, 'efficiency')}: {place} has another one above")
        facts.efficiency = efficiency
    if found.cell(row, "ready") != "" and key_of(found.label(row, "ready")) != "now":
        facts.ready = plant.time(found, row, "ready", day_first)
        if plant.units.counts.get(place.machine) == UNLIMITED and facts.ready.floats.any():
            raise InputError(f"{found.place(row, 'ready')}: a wait is always ready")
    if text := found.label(row, "shifts"):
        with located(found.place(row, "shifts")):
            facts.shifts += map(str, parse_shifts(text))
    if found.label(row, "set-up-for"):
        facts.set_up_for = stated(found.columns["set-up-for"].index)
    if found.label(row, "running"):
        facts.running = stated(found.columns["running"].index)
    facts.limits += [(column, stated(column.index)) for column in found.table.having(*LIMIT_ROLES)]
    for operation in plant.units.operations:
        if machine_of(operation) == place.machine:
            read_rules(found, row, operation, plant)


def _places(found: Listing, row: Row, plant: Plant) -> list[Place]:
    """The sheet may list other machines, as long as they are plain ones or do other work."""
    try:
        places = plant.places_in(found, row)
    except InputError as error:
        said = [role for role in found.columns if found.label(row, role) not in ("", "1")]
        if not found.label(row, "operation") and not set(said) <= set(_HARMLESS):
            raise
        if "efficiency" in said and not found.label(row, "operation"):
            log.warning(f"not used: {error}")
        else:
            log.info(f"no operation uses {found.label(row, 'machine')!r}")
        return []
    if places == [PLANT]:
        raise InputError(f"{found.place(row, 'machine')}: name the machine")
    return places


def _efficiency(found: Listing, row: Row) -> float:
    text = found.label(row, "efficiency")
    number = typed(text.removesuffix("%").strip())
    is_percent = text.endswith("%") or found.columns["efficiency"].spec.unit == "%"
    share = float(number.value) / (100 if is_percent else 1) if number and not number.unit else 0
    if not 0.01 <= share <= 100:
        place = found.place(row, "efficiency")
        raise InputError(f"{place}: expected an efficiency such as 0.8 or 80%, not {text[:40]!r}")
    return share
