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
from shopbench.instances.options import LIMIT_ROLES, ROLES, ReadingOptions

from ..mapping import SheetMap, is_called, restated
from ..read.settings import entries
from ..table import Column, Table, table_of
from .claims import is_headed, says_record
from .doubts import Doubts, flags
from .units import guess_limits

_MOST_HEADINGS = 50
_MISSPELT = 0.75  # a heading is taken for a slip of the pen from this likeness on
#: An efficiency above this is in per cent, and a count of units is hardly above that.
_HIGHEST_FACTOR, _MOST_UNITS = 5, 50


def role_of(heading: Heading, kind: str) -> str | None:
    """The role that the heading gives a column on a sheet of that kind."""
    roles = meanings(f"columns.{'closed' if kind == 'overtime' else kind}")
    if kind in ("operations", "machines") and heading.key in known("columns.rules"):
        return meanings("columns.rules")[heading.key]
    if heading.key in roles:
        return roles[heading.key]
    if is_headed(heading, "machines"):
        return "machine"
    if kind == "operations" and is_headed(heading, "columns.operations.operation"):
        return "operation"
    said = [roles.get(word) for word in heading.words] if kind == "machines" else []
    if said[:1] == ["set-up-for"] and heading.words[0] == "current":  # as in `Current colour`
        return "set-up-for"
    return next((role for role in ("barred", *LIMIT_ROLES) if role in said), None)


def roles_in(row: Row, kind: str) -> set[str]:
    if is_wide(row):
        return set()
    texts = (text for text in row.texts() if not is_numeric(text))
    return set(filter(None, (role_of(heading_of(text), kind) for text in texts)))


def is_wide(row: Row) -> bool:
    """Too wide for a plain sheet. Such rows are those of matrices, which are many and long."""
    return len(row.cells) > _MOST_HEADINGS and bool(row.text(_MOST_HEADINGS))


def has_headings(sheet: Sheet, kind: str, *roles: str) -> bool:
    return any(roles_in(row, kind) >= set(roles) for row in sheet.top[:10])


def state_roles(table: Table, options: ReadingOptions) -> None:
    """Give the columns the roles that --column states, so that the guess goes on from them."""
    for stated in options.roles:
        for column in table.columns:
            is_able = stated.role in (*ROLES[table.spec.role], "ignore")
            if is_able and is_called(table.sheet.title, column.label, stated.heading):
                restated(column.spec, stated)


def headed_listing(sheet: Sheet, kind: str, options: ReadingOptions) -> Table:
    """With the roles that the options and the headings give. `complete_listing` does the rest."""
    header = max(sheet.top, key=lambda row: len(roles_in(row, kind)), default=None)
    if header and not roles_in(header, kind):
        header = _above_values(sheet, kind)
    table = table_of(sheet, SheetMap(kind, header.number if header else 0))
    table.spec.columns = {column.label: column.spec for column in table.columns}
    state_roles(table, options)
    # `Step` may number the rows that `Operation` names, so a role's own name goes first.
    roles = {column: role_of(column.heading, kind) or "" for column in table.having("")}
    for column, role in sorted(roles.items(), key=lambda pair: pair[0].heading.key != pair[1]):
        if role in ROLES[kind] and (role in LIMIT_ROLES or not table.having(role)):
            column.spec.role = role
    for column in table.having("machine") if table.having("operation") else ():
        if (
            column.heading.key.endswith("s")
            and _share(column, _is_count) == 1
            and not table.having("units")
        ):
            column.spec.role = "units"  # as in `Stage, Machines`
    if kind == "machines":
        _guess_unit_column(table, roles)
    return table


def _guess_unit_column(table: Table, guessed: dict[Column, str]) -> None:
    """Beside a machine that is repeated, `Unit` or `Line` tells its units apart."""
    machine = next(iter(table.having("machine")), None)
    repeats = machine and len(set(machine.filled)) < len(machine.filled)
    for column, role in guessed.items():
        is_unit = role == "units" and column.heading.key == "unit"
        is_named = not any(
            text[:1].isdigit() or key_of(text) in known("unlimited") for text in column.texts
        )
        is_second = role == "machine" and column is not machine and not table.having("operation")
        if (is_unit and (repeats or (is_named and column.filled))) or (is_second and repeats):
            column.spec.role = "unit-name"
    for column in () if machine else (table.having("unit-name") or table.having("operation"))[:1]:
        column.spec.role = "machine"


def guess_tables_named(operations: Table, sheets: Sequence[Sheet]) -> None:
    """A column whose cells are the titles of sheets names the operations' changeovers."""
    titles = {key_of(sheet.title) for sheet in sheets}
    for column in operations.having(""):
        if _share(
            column, lambda cell: key_of(text_of(cell)) in titles
        ) == 1 and not operations.having("changeover"):
            column.spec.role = "changeover"


def complete_listing(
    table: Table, machines: Sequence[str], orders: Table | None, doubts: Doubts
) -> None:
    """`machines` are the names of the plan's operations, machines and units, as far as known."""
    names = Labels(dict.fromkeys(machines), key_of, bare_name)
    _guess_by_values(table, names)
    if orders and table.spec.role == "machines":
        guess_limits(table, orders, doubts)
    for column in table.having(""):
        _doubt_unused(column, table, names, doubts)
        column.spec.role = "ignore"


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
        if named and not named.role and _names_machines(named, names) >= 0.5:
            has_units = kind == "machines" and len(set(named.filled)) < len(named.filled)
            if has_units and table.having("machine"):
                named.spec.role = "operation"
            else:
                for column in table.having("machine"):
                    column.spec.role = ""
                named.spec.role = "machine"
    for column in table.having("running", "set-up-for", "allowed", "barred"):
        # A lone letter or digit may be the name of an order or a family.
        words = {key_of(text_of(cell)) for cell in column.filled}
        is_ticked = all(len(word) > 1 and word in known("yes", "no") for word in words)
        if column.filled and not column.spec.of and (is_ticked or _share(column, is_date) == 1):
            column.spec.role = ""  # as `Running` with yes or no, or `Last run` with dates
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
    is_code = heading.key in known("identifiers") or role_of(heading, kind) in (
        "machine",
        "name",
        "shift",
        "operation",
    )
    is_remark = heading.key in known("remarks") or heading.is_money or says_record(heading)
    if not column.filled and not heading.text:
        return
    meant = difflib.get_close_matches(heading.key, missing, n=1, cutoff=_MISSPELT)
    if meant and not role_of(heading, kind):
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


def _is_count(cell: Cell) -> bool:
    text = text_of(cell)
    return text.isdecimal() and len(text) < 9 and 0 < int(text) <= _MOST_UNITS


def _roles_by_values(column: Column, names: Labels) -> list[str]:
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
    if _share(column, _is_count) == 1 and set(column.texts) - {"", "1"} and not column.heading.unit:
        return ["units"]
    return ["days"] if _share(column, are_days) >= 0.5 else []


def holds_settings(sheet: Sheet) -> bool:
    """Under any title: a few labels with a value each, most of them known."""
    if any(map(is_wide, sheet.top)):
        return False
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
        if (
            setting
            and not more
            and (is_objective or is_start or setting in ("sequencing", "overtaking"))
        ):
            found[label] = setting
    return found
