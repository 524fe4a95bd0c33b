"""Decide what each column of the orders is: a role, an operation, or nothing that counts."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, field

from shopbench.instances.errors import InputError, log, suggestion

from .. import vocabulary as known
from ..dates import is_date
from ..headings import Heading, Role, bare_name
from ..labels import Labels, key_of, words_of
from ..numbers import is_nothing, is_numeric, is_value
from ..sheet import Cell, Row, column_letters, text_of

PRIORITY = Role("weight", known.PRIORITY_RANK)


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading

    def __str__(self) -> str:
        text = self.heading.text
        return repr(text) if text else f"column {column_letters(self.index)}"

    def cells(self, rows: Sequence[Row]) -> list[Cell]:
        return [row.at(self.index) for row in rows]

    def filled(self, rows: Sequence[Row]) -> list[Cell]:
        cells = self.cells(rows)
        nothing = set(filter(is_nothing, set(cells)))
        return [cell for cell in cells if cell not in nothing]

    def place(self, row: Row) -> str:
        return f"{row.place(self.index)} (row {row.number}, {self})"


@dataclass
class Columns:
    roles: dict[str, Column] = field(default_factory=dict)
    operations: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)


def assign(columns: list[Column], rows: Sequence[Row], listed: Sequence[str] | None) -> Columns:
    """With operations `listed`, no other column is one."""
    found = Columns(operations=_listed_operations(columns, listed or ()))
    free = [column for column in columns if column not in found.operations]
    for role in known.ROLES:
        if chosen := _column_for(role, free, rows):
            found.roles[role] = chosen
            free.remove(chosen)
    if "due" not in found.roles:
        _add_last_resorts(found, free)
    if "order" not in found.roles:
        found.roles["order"] = _unnamed_order_column(free, rows)
        free.remove(found.roles["order"])
    for column in free:
        if listed is None and _is_operation(column, rows):
            _check_not_misspelt(column, found)
            found.operations.append(column)
        elif column.filled(rows) or column.heading.text:
            found.ignored.append(column)
    return found


def _listed_operations(columns: Sequence[Column], listed: Sequence[str]) -> list[Column]:
    # Of equal headings the last is the operation's, so one may be called `release`.
    by_text = {column.heading.text: column for column in columns}
    choices = list(by_text.values())
    names = Labels((column.heading.name for column in choices), key_of, bare_name)
    found = []
    for name in listed:
        position = names.find(name)
        column = by_text.get(name) or (None if position is None else choices[position])
        if column is None or column in found:
            raise InputError(f"no column for operation {name!r}{suggestion(name, names.all)}")
        twins = [other for other in columns if other.heading.text == column.heading.text]
        if len(twins) > 1 + bool(column.heading.role):
            raise InputError(f"{len(twins)} columns are headed {column}")
        found.append(column)
    return found


def _column_for(role: str, free: Sequence[Column], rows: Sequence[Row]) -> Column | None:
    """The one with the surest heading, among those whose cells suit the role."""
    ranks = {
        column: claim.rank
        for column in free
        if (claim := column.heading.role) and claim.name == role and _suits(claim, column, rows)
    }
    ranks = {column: rank for column, rank in ranks.items() if column.filled(rows)} or ranks
    if not ranks:
        return None
    best, *rivals = (column for column, rank in ranks.items() if rank == min(ranks.values()))
    if rivals and role != "order" and best.filled(rows):
        raise InputError(f"both {best} and {rivals[0]} could give the {role}; keep only one")
    if best.heading.role == PRIORITY:
        log.warning(f"{best} is read as the weight, so a larger number is more urgent")
    return best


def _suits(role: Role, column: Column, rows: Sequence[Row]) -> bool:
    if role == PRIORITY:  # it may be `high` or `low`
        return any(map(is_numeric, column.cells(rows)))
    if role.name == "release" and role.rank > 0:  # `Ready` may be `yes` or `no`
        return any(map(_is_moment, column.cells(rows)))
    return True


def _is_moment(cell: Cell) -> bool:
    return is_value(cell) or is_date(cell)


def _add_last_resorts(found: Columns, free: list[Column]) -> None:
    """The literature's `d`, `w` and `r`, unless the columns are simply lettered A, B, C, D."""
    names = {key_of(column.heading.name): column for column in free}
    if "c" in names or not known.LAST_RESORTS["due"] & names.keys():
        return
    for role, spellings in known.LAST_RESORTS.items():
        if role not in found.roles and (fitting := sorted(spellings & names.keys())):
            found.roles[role] = names[fitting[0]]
            free.remove(names[fitting[0]])


def _unnamed_order_column(free: Sequence[Column], rows: Sequence[Row]) -> Column:
    """The first column, if it cannot be one of times and tells the rows apart."""
    first = next((column for column in free if column.filled(rows)), None)
    if first:
        cells = first.filled(rows)
        is_text = not first.heading.text or sum(map(_is_moment, cells)) < len(cells) / 2
        if is_text and len(set(cells)) == len(cells):
            return first
    raise InputError("no column names the orders; head one 'order'")


def _is_operation(column: Column, rows: Sequence[Row]) -> bool:
    heading, cells = column.heading, column.filled(rows)
    if heading.role or _is_other_measure(heading):
        return False
    if not cells:  # nobody visits it, or it is just an empty column
        return bool(heading.text and (heading.unit or any(map(text_of, column.cells(rows)))))
    numeric = {cell for cell in set(cells) if is_value(cell) or _is_not_finite(cell)}
    share = sum(cell in numeric for cell in cells) / len(cells)
    if not heading.text:
        if share >= 0.5:
            _check_numbers_the_rows(column, rows)
        return False
    if heading.is_rate:
        raise InputError(f"{column} is a time for each piece; give the time of the whole order")
    if any(_is_padded(text_of(cell)) for cell in numeric if isinstance(cell, str)):
        return bool(heading.unit)
    # One mistyped time must not lose the operation: it is refused when the column is read.
    return share >= 0.25 or bool(heading.unit and not all(map(is_date, cells)))


def _check_not_misspelt(column: Column, found: Columns) -> None:
    missing = [role for role in ("weight", "release", "family") if role not in found.roles]
    key = key_of(column.heading.name)
    if key != "weigh" and (meant := difflib.get_close_matches(key, missing, n=1, cutoff=0.82)):
        raise InputError(
            f"did you mean {meant[0]!r} for the column {column}? If it is an operation, rename it"
        )


def _is_not_finite(cell: Cell) -> bool:
    return text_of(cell).lower().lstrip("+-") in ("nan", "inf", "infinity")


def _is_padded(text: str) -> bool:
    """Codes have leading zeros, as in 00417; times do not."""
    return len(text) > 3 and text.isdecimal() and text.startswith("0")


def _is_other_measure(heading: Heading) -> bool:
    """Whether the heading is that of a quantity, a price, a code or a result."""
    words = words_of(heading.name.partition("(")[0] if heading.remark else heading.name)
    key = "".join(words)
    if not words or heading.measures_other or key in known.RESULTS | known.TOTALS:
        return bool(heading.text)
    if known.RESULTS.intersection(words) or words[0] == "unnamed":
        return True
    if heading.unit and heading.name != heading.text and not heading.text.endswith("(m)"):
        return False
    counts = words[0] in ("qty", "quantity") and words[-1] not in ("check", "control")
    counts |= words[:2] in (("number", "of"), ("no", "of"))
    return counts or words[-1] in known.NOT_TIMES or key in known.NOT_TIMES | known.NOT_TIMES_ALONE


def _check_numbers_the_rows(column: Column, rows: Sequence[Row]) -> None:
    """Any other numbers without a heading are probably cells that have slipped."""
    texts = [text_of(cell) for cell in column.filled(rows)]
    counting = any(texts == [str(k + first) for k in range(len(texts))] for first in (0, 1))
    if not counting or column.index > 0:
        row = next(row for row in rows if not is_nothing(row.at(column.index)))
        raise InputError(
            f"{row.place(column.index)}: row {row.number} has a number in a column without a "
            "heading; add one, or look for a stray separator such as a decimal comma"
        )
