"""A mapping says how a file's sheets are to be read. Its fields are the keys of its TOML form."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar

import msgspec

from ...errors import InputError, file_errors, located, suggestion
from ...notation.headings import MINUTES_SECONDS, heading_of
from ...notation.labels import folded, key_of
from ...notation.time_units import unit_named
from ...notation.vocabulary import meanings
from ...options import LIMIT_ROLES, ROLES, TIME_ROLES, ReadingOptions, StatedRole
from ..base import Source

T = TypeVar("T")

#: The sheets that are joined to one table, with the orders' times.
ORDER_SHEETS = ("orders", "details")
#: The roles whose cells may be dates, and the units that say how those are written.
MOMENTS = ("due", "release")
DATE_UNITS = ("date", "day-first", "month-first")

#: The roles that are about an operation, or about another column.
_DEPENDENT = ("changeover", "time-unit", *LIMIT_ROLES)
_REPEATABLE = (
    *TIME_ROLES,
    *_DEPENDENT,
    "quantity",
    "attribute",
    "component",
    "hours",
    "unit-list",
    "ignore",
)


class ColumnMap(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    #: Empty only while it is being guessed.
    role: str = ""
    #: Over the one in its heading.
    unit: str | None = None
    #: An operation's name, if that is not its heading without the unit.
    name: str | None = None
    #: The operation that a changeover is for, or the column that this one is about. On a time, it
    #: is the operation, and `name` is the unit that takes this long.
    of: str | None = None
    #: For a time per piece or a rate: its column of quantities, and how many of them it is for.
    quantity: str | None = None
    per: float | None = None
    #: What the cells of a status mean, where they are no usual words.
    values: dict[str, str] = {}


class SheetMap(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    role: str
    #: The row of the headings, or 0 if there are none, and how many rows they take.
    header: int = 1
    header_rows: Literal[1, 2] = 1
    #: Whether the headings go down the side. In a matrix: whether a column is `from`.
    transposed: bool = False
    #: Of the times that state none.
    unit: str | None = None
    #: Details are joined where their column `key` equals the orders' column `link`. Without these
    #: they hold for every order.
    key: str | None = None
    link: str | None = None
    #: Orders that are not to be planned.
    leave_out: list[str] = []
    #: Changeovers: their name, the operations that have them, and the orders' column that their
    #: labels come from, unless those are the orders' names.
    name: str | None = None
    operations: list[str] = []
    by: str | None = None
    #: The column of a matrix's labels, counted from 1, and the label of the initial changeovers.
    labels: int = 1
    initial: str | None = None
    #: What a filled diagonal by order means.
    diagonal: Literal["first", "unused", "kept"] | None = None
    #: By heading, and by the label that stands before a setting.
    columns: dict[str, ColumnMap] = {}
    settings: dict[str, str] = {}


class Mapping(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    sheets: dict[str, SheetMap]
    #: The operations in turn, if they are not those of the columns from left to right.
    operations: list[str] = []


def load_mapping(path: Path) -> Mapping:
    with file_errors(path), located(f"--mapping {path}"):
        try:
            with Source(path).text() as file:
                document = tomllib.loads(file.read())
        except (ValueError, RecursionError) as error:
            raise InputError(f"not TOML: {error}") from None
        sheets = document.get("sheets")
        if not isinstance(sheets, dict):
            raise InputError("it has no [sheets]; `shopbench inspect` prints a mapping")
        document["sheets"] = {title: _sheet_map(title, given) for title, given in sheets.items()}
        return _converted(document, Mapping)


def _sheet_map(title: str, given: Any) -> SheetMap:
    with located(f"sheet {title!r}"):
        if isinstance(given, dict) and isinstance(given.get("columns"), dict):
            given["columns"] = {h: _column_map(h, one) for h, one in given["columns"].items()}
        sheet = _converted(given, SheetMap)
        _check_known("role", sheet.role, [*ROLES, "ignore"])
        sheet.unit = sheet.unit and _unit(sheet.unit, "")
        if sheet.labels < 1 or sheet.header < 0 or (sheet.key is None) != (sheet.link is None):
            raise InputError("'header' and 'labels' count from 1, and 'key' goes with 'link'")
        for label, setting in sheet.settings.items():
            _check_known(f"setting for {label!r}", setting, [*set(meanings("settings").values())])
        for heading, column in sheet.columns.items() if sheet.role != "ignore" else ():
            _check_known(f"role for {heading!r}", column.role, [*ROLES[sheet.role], "ignore"])
        return sheet


def _column_map(heading: str, given: Any) -> ColumnMap:
    """A table of its fields, or a text ROLE or ROLE:DETAIL as in --column."""
    with located(f"column {heading!r}"):
        if isinstance(given, str):
            role, _, detail = given.partition(":")
            return restated(ColumnMap(), StatedRole(heading, role.strip(), detail.strip()))
        column = _converted(given, ColumnMap)
        column.unit = column.unit and _unit(column.unit, column.role)
        if column.per is not None and not 1e-9 < column.per < 1e15:
            raise InputError(f"per: expected a positive number, not {column.per}")
        for status in column.values.values():
            _check_known("status", status, [*dict.fromkeys(meanings("statuses").values())])
        return column


def _converted(given: Any, kind: type[T]) -> T:
    for key in given if isinstance(given, dict) else ():
        _check_known("key", key, list(kind.__annotations__))
    try:
        return msgspec.convert(given, kind)
    except msgspec.ValidationError as error:
        raise InputError(re.sub(r"`|\$\.| \| null", "", str(error)).lower()) from None


def _check_known(what: str, word: str, choices: list[str]) -> None:
    if word not in choices:
        raise InputError(f"unknown {what}: {word!r}{suggestion(word, sorted(choices))}")


def _unit(text: str, role: str) -> str:
    special = DATE_UNITS if role in MOMENTS else ("%",) if role == "efficiency" else ()
    if text in special or (role and text == MINUTES_SECONDS):
        return text
    if unit := unit_named(text):
        return unit
    raise InputError(f"{text!r} is no unit of time")


def restated(column: ColumnMap, stated: StatedRole) -> ColumnMap:
    """Give the column a role, and the unit or the owner that is stated with it."""
    if (column.role in MOMENTS) != (stated.role in MOMENTS):
        column.unit = None
    column.role = stated.role
    if stated.detail and stated.role in _DEPENDENT:
        column.of = stated.detail
    elif stated.detail:
        column.unit = _unit(stated.detail, stated.role)
    return column


def is_called(title: str, heading: str, name: str) -> bool:
    """Whether the user's `name` means this column: `Cut`, `cut (min)` or `Routing!Cut`."""
    name = name[len(title) + 1 :] if folded(name).startswith(f"{folded(title)}!") else name
    spellings = (heading, heading_of(heading).name)
    return (key_of(name) or folded(name)) in (key_of(own) or folded(own) for own in spellings)


def edit(mapping: Mapping, options: ReadingOptions) -> None:
    """Make the changes that --sheet, --column and --operations ask for."""
    for title, role in stated_sheets(list(mapping.sheets), options).items():
        mapping.sheets[title].role = role
    listed = options.operation_names
    if listed and not any(column.role == "step" for _, _, column in _order_columns(mapping)):
        _keep_operations(mapping, listed)
    mapping.operations = [] if _names_time_column(mapping, listed) else listed or mapping.operations
    for stated in options.roles:
        targets = _targets(mapping, stated)
        for sheet, column in targets:
            with located(f'--column "{stated.heading}={stated.role}"'):
                restated(column, stated)
            for heading, other in sheet.columns.items() if stated.role not in _REPEATABLE else ():
                is_stated = any(is_called("", heading, one.heading) for one in options.roles)
                if other is not column and other.role == stated.role and not is_stated:
                    other.role = "ignore"


def stated_sheets(titles: list[str], options: ReadingOptions) -> dict[str, str]:
    """By title, the roles that --sheet gives."""
    roles = {}
    for name, role, _ in options.sheet_roles:
        found = [
            title for title in titles if key_of(name) in (key_of(title), key_of(f"{title}csv"))
        ]
        if not found:
            raise InputError(f"--sheet: no sheet is named {name!r}{suggestion(name, titles)}")
        roles[name if name in found else found[0]] = role
    return roles


def _order_columns(mapping: Mapping) -> Iterator[tuple[str, str, ColumnMap]]:
    for title, sheet in mapping.sheets.items():
        if sheet.role in ORDER_SHEETS:
            yield from ((title, heading, column) for heading, column in sheet.columns.items())


def _names_time_column(mapping: Mapping, listed: list[str]) -> bool:
    """Where each row is an operation, --operations may name the one column of their times."""
    columns = list(_order_columns(mapping))
    is_named = any(
        is_called(title, heading, name) for title, heading, _ in columns for name in listed
    )
    return is_named and any(column.role == "step" for _, _, column in columns)


def _keep_operations(mapping: Mapping, listed: list[str]) -> None:
    columns = list(_order_columns(mapping))
    named = {key_of(column.name or "") for _, _, column in columns if column.role in TIME_ROLES}
    lacking = [name for name in listed if key_of(name) not in named]
    for title, heading, column in columns:
        is_listed = key_of(column.name or "") in map(key_of, listed) or any(
            is_called(title, heading, name) for name in lacking
        )
        if column.role in TIME_ROLES and not is_listed:
            column.role = "ignore"
        elif column.role == "ignore" and is_listed:
            column.role = "operation"


def _targets(mapping: Mapping, stated: StatedRole) -> list[tuple[SheetMap, ColumnMap]]:
    """The columns of that name among the orders, or else on any sheet that has such a role."""
    called = [
        (sheet, heading, column)
        for title, sheet in mapping.sheets.items()
        for heading, column in sheet.columns.items()
        if is_called(title, heading, stated.heading) and sheet.role != "ignore"
    ]
    owner = mapping.sheets.get(stated.heading.partition("!")[0])
    if not called and owner and owner.role == stated.role == "ignore":
        return []  # without this column, its whole sheet is of no use
    if not called:
        headings = [heading for sheet in mapping.sheets.values() for heading in sheet.columns]
        hint = suggestion(stated.heading, headings)
        raise InputError(f"--column: no column is headed {stated.heading!r}{hint}")
    able = [(s, column) for s, _, column in called if stated.role in (*ROLES[s.role], "ignore")]
    if not able:
        roles = ", ".join(ROLES[called[0][0].role])
        raise InputError(f"--column: {stated.heading!r} is no {stated.role}; its sheet has {roles}")
    return [(sheet, column) for sheet, column in able if sheet.role in ORDER_SHEETS] or able
