"""Guess the columns of the plain sheets: operations, machines, shifts, closures and settings."""

import difflib
from collections.abc import Callable, Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.numbers import is_numeric, typed
from shopbench.instances.formats.sheet import Cell, Row, Sheet, text_of
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.instances.notation.dates import is_date, is_time_of_day
from shopbench.instances.notation.headings import Heading, bare_name, heading_of
from shopbench.instances.notation.labels import Labels, key_of
from shopbench.instances.notation.shifts import parse_days
from shopbench.instances.notation.vocabulary import known, meanings
from shopbench.instances.options import ROLES

from ..mapping import SheetMap
from ..read.settings import entries
from ..table import Column, Table, table_of
from .claims import is_headed, says_record
from .doubts import Doubts, flags

_MOST_HEADINGS = 50
#: An efficiency above this is in per cent, and a count of units is hardly above that.
_HIGHEST_FACTOR, _MOST_UNITS = 5, 50


def role_of(heading: Heading, kind: str) -> str | None:
    """The role that the heading gives a column on a sheet of that kind."""
    roles = meanings(f"columns.{'closed' if kind == 'overtime' else kind}")
    if heading.key in roles:
        return roles[heading.key]
    if is_headed(heading, "machines"):
        return "machine"
    if kind == "operations" and is_headed(heading, "columns.operations.operation"):
        return "operation"
    return "allowed" if kind == "machines" and "allowed" in map(roles.get, heading.words) else None


def roles_in(row: Row, kind: str) -> set[str]:
    roles = (role_of(heading_of(text), kind) for text in row.texts()[:_MOST_HEADINGS])
    return set(filter(None, roles))


def has_headings(sheet: Sheet, kind: str, *roles: str) -> bool:
    return any(roles_in(row, kind) >= set(roles) for row in sheet.top[:10])


def guess_listing(sheet: Sheet, kind: str, machines: Sequence[str], doubts: Doubts) -> Table:
    """`machines` are the names of the plan's machines and operations, if those are known."""
    header = max(sheet.top, key=lambda row: len(roles_in(row, kind)), default=None)
    if header and not roles_in(header, kind):
        header = _above_values(sheet, kind)
    table = table_of(sheet, SheetMap(kind, header.number if header else 0))
    for column in table.columns:
        role = role_of(column.heading, kind)
        # `Step` may number the rows that `Operation` names.
        if role in ROLES[kind] and (not table.having(role) or column.heading.key == key_of(role)):
            for other in table.having(role):
                other.spec.role = ""
            column.spec.role = role
    names = Labels(dict.fromkeys(machines), key_of, bare_name)
    _guess_by_values(table, names)
    for column in table.having(""):
        _doubt_unused(column, table, names, doubts)
        column.spec.role = "ignore"
    table.spec.columns = {column.label: column.spec for column in table.columns}
    return table


def _above_values(sheet: Sheet, kind: str) -> Row | None:
    """Headings that are all unknown: the last row of texts before the numbers."""
    header = None
    for row in sheet.top:
        if any(char.isdigit() for text in row.texts() for char in text[:1]):
            break
        if any(is_date(cell) or ":" in text_of(cell) for cell in row.cells):
            break
        header = row
    return header if kind != "operations" and header is not sheet.top[-1] else None


def _share(column: Column, test: Callable[[Cell], object]) -> float:
    return sum(bool(test(cell)) for cell in column.filled) / max(len(column.filled), 1)


def _names_machines(column: Column, names: Labels) -> float:
    return _share(
        column, lambda cell: not is_numeric(cell) and names.find(text_of(cell)) is not None
    )


def _guess_by_values(table: Table, names: Labels) -> None:
    kind = table.spec.role
    if kind == "shifts" and not table.spec.header:
        for column in table.columns:
            column.spec.role = "hours"
    if kind in ("closed", "overtime") and not table.having("date", "from", "from-time"):
        dated = [column for column in table.having("") if any(map(is_date, column.filled))]
        for column, role in zip(dated[:2] if len(dated) < 3 else (), ("from", "to"), strict=False):
            column.spec.role = role
    if kind != "operations" and not table.having("operation"):
        # An export has a machine's code beside its name.
        named = max(
            table.having("machine", ""),
            key=lambda c: (_names_machines(c, names), c.role),
            default=None,
        )
        if named and _names_machines(named, names) >= 0.5:
            for column in table.having("machine"):
                column.spec.role = ""
            named.spec.role = "machine"
    for column in (
        table.having("operation") if kind == "machines" and not table.having("machine") else ()
    ):
        column.spec.role = "machine"
    for column in table.having("efficiency"):
        most = max((number.value for number in map(typed, column.filled) if number), default=0)
        if most > _HIGHEST_FACTOR and (column.heading.key == "speed" or column.heading.pace):
            column.spec.role = ""
        elif most > _HIGHEST_FACTOR:
            column.spec.unit = "%"


def _doubt_unused(column: Column, table: Table, names: Labels, doubts: Doubts) -> None:
    """A column that is misspelt, or holds what a missing one would, changes the plan."""
    kind, heading = table.spec.role, column.heading
    missing = [role for role in ROLES[kind] if not table.having(role)]
    is_code = heading.key in known("identifiers") or role_of(heading, kind)
    is_remark = heading.key in known("remarks") or heading.is_money or says_record(heading)
    if not column.filled and not heading.text:
        return
    if meant := difflib.get_close_matches(heading.key, missing, n=1, cutoff=0.75):
        advice = flags(column, meant[0], "ignore")
        doubts.stop(column, f"unknown heading {column}; did you mean {meant[0]!r}? {advice}")
    elif not column.filled or is_remark or known("charges").intersection(heading.words):
        return
    elif fitting := [role for role in _roles_by_values(column, names) if role in missing]:
        if not is_code and (heading.text or table.spec.header):
            advice = flags(column, *fitting[:2], "ignore")
            doubts.stop(column, f"{column} may say something of the plan; {advice}")
    elif not is_code and heading.text:
        doubts.warn(column, f"{column} is not used; if that is right, {flags(column, 'ignore')}")


def _roles_by_values(column: Column, names: Labels) -> list[str]:
    def is_count(cell: Cell) -> bool:
        return (
            text_of(cell).isdecimal()
            and len(text := text_of(cell)) < 9
            and 0 < int(text) <= _MOST_UNITS
        )

    def are_days(cell: Cell) -> bool:
        try:
            return bool(parse_days(text_of(cell)))
        except InputError:
            return False

    if _names_machines(column, names) >= 0.5:
        return ["operation", "after", "machine"]
    if _share(column, is_date) >= 0.5:
        return ["ready", "from", "to"]
    if _share(column, is_time_of_day) >= 0.5:
        return ["from", "to"]
    if _share(column, is_count) == 1 and set(column.texts) - {"", "1"} and not column.heading.unit:
        return ["units"]
    return ["days"] if _share(column, are_days) >= 0.5 else []


def holds_settings(sheet: Sheet) -> bool:
    """Under any title: a few labels with a value each, most of them known."""
    labels = [key_of(label) for label, _, columns in entries(sheet.top, False) if len(columns) < 3]
    settings = [meanings("settings").get(label) for label in labels]
    is_known = 2 * settings.count(None) < len(settings) == len(sheet.top)
    return is_known and bool({"start", "objective", "format", "time-unit"}.intersection(settings))


def guess_settings(sheet: Sheet, doubts: Doubts) -> SheetMap:
    rows, settings = sheet.rows(), meanings("settings")
    across = [settings.get(key_of(text), "ignore") for text in rows[0].texts()] if rows else []
    spec = SheetMap("settings", transposed=len(rows) == 2 and "ignore" not in across)
    for label, row, columns in entries(rows, spec.transposed):
        spec.settings[label] = settings.get(key_of(label), "ignore")
        if key_of(label) not in settings and key_of(row.text(columns[0])) != "value":
            choices = ", ".join(dict.fromkeys(s for s in settings.values() if s != "ignore"))
            doubts.warn(sheet, f"ignored: {label[:40]!r}; the settings are {choices}")
    return spec


def settings_above(table: Table) -> dict[str, str]:
    """A lone table may state its objective, sequencing and start in its titles, among much else."""
    found = {}
    for label, row, (column, *more) in entries(table.titles, False):
        setting = meanings("settings").get(key_of(label))
        is_objective = setting == "objective" and row.text(column) in OBJECTIVES
        is_start = setting == "start" and is_date(row.at(column))
        if setting and not more and (is_objective or is_start or setting == "sequencing"):
            found[label] = setting
    return found
