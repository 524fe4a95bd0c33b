"""Guess which columns are operations, and which are the orders' own changeovers on them."""

import difflib
import re
from collections.abc import Sequence

from shopbench.instances.errors import InputError, listing, suggestion
from shopbench.instances.notation.headings import bare_name, heading_of, joined_words
from shopbench.instances.notation.labels import Labels, key_of
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import TIME_ROLES

from ..table import Column, Table
from .claims import claim_of, names_process, names_wait, says_changeover, says_time
from .doubts import Doubts, either, flags
from .evidence import (
    Numbers,
    has_unit_beside,
    holds_units,
    is_one_of_a_row,
    is_said_to_be_time,
    may_hold_times,
    objection,
)
from .quantities import quantities_for


def take_listed(table: Table, listed: Sequence[str], as_written: bool) -> list[Column]:
    """The columns of the operations that are listed. `as_written`: shopbench named them."""

    def without_fillers(name: str) -> str:
        """`Cut time` is the column of `Cut`, but `Cut setup` is not."""
        return "" if says_changeover(heading_of(name)) else bare_name(name)

    # Of equal headings the last is the operation's, so one may be called `release`.
    usable = [column for column in table.having("", *TIME_ROLES) if not column.spec.of]
    by_unit = {column.spec.of for column in table.having(*TIME_ROLES)}
    by_text = {column.spec.name or column.heading.text: column for column in usable}
    choices = list(by_text.values())
    names = Labels((column.name for column in choices), key_of, without_fillers)
    found: list[Column] = []
    for name in (name for name in listed if name not in by_unit):
        position = names.find(name)
        column = by_text.get(name) or (None if position is None else choices[position])
        if column is None or column in found:
            taken = {position for other in listed if (position := names.find(other)) is not None}
            spare = [c for k, c in enumerate(choices) if k not in taken and may_hold_times(c)]
            hint = f"; if it is {listing(spare, 6)}, head that so" if spare else ""
            raise InputError(
                f"no column for operation {name!r}{hint or suggestion(name, names.all)}"
            )
        twins = [c for c in usable if c.heading.text == column.heading.text and not c.spec.name]
        if len(twins) > 1 + bool(claim_of(column.heading)):
            raise InputError(f"{len(twins)} columns are headed {column.heading.text!r}")
        if as_written and column.heading.text == name:
            column.spec.name = name
        column.spec.role = column.role or "operation"
        found.append(column)
    return found


def guess_times(table: Table, are_listed: bool, doubts: Doubts) -> None:
    """Where the operations `are_listed`, they have their role, and no other column is one."""
    stated = table.having(*TIME_ROLES)
    candidates = [
        column
        for column in table.having("")
        if may_hold_times(column) or (table.having("step") and has_unit_beside(column, table))
    ]
    own = [c for c in candidates if _is_changeover(c, [*stated, *candidates])]
    if not stated and len(own) == len(candidates):  # a lone `Setup` is an operation
        for column in own:
            doubts.warn(column, f"{column} is read as work, since no other column holds times")
        own = []
    candidates = [column for column in candidates if column not in own]
    if table.having("step"):
        _guess_in_rows(table, candidates, own, doubts)
    else:
        if not are_listed:
            _guess_in_columns(table, _without_paces(candidates, table), doubts)
        _assign_changeovers(table, own, are_listed, doubts)
    _guess_unit_columns(table)


def _guess_unit_columns(table: Table) -> None:
    """A column of units such as MIN is for all times, or among several for the one before it."""
    found = [c for c in table.having("") if known("units").intersection(c.heading.words)]
    found = list(filter(holds_units, found))
    for column in found:
        times = [c for c in table.having(*TIME_ROLES, "changeover") if c.sheet is column.sheet]
        before = [time for time in times if time.index == column.index - 1]
        if len(found) > 1 and before and not before[0].unit:
            column.spec.role, column.spec.of = "time-unit", before[0].label
        elif len(found) == 1 and times and not any(time.unit for time in times):
            column.spec.role = "time-unit"


def _guess_in_rows(table: Table, timed: list[Column], own: list[Column], doubts: Doubts) -> None:
    """Each row is one operation, so one column has the times, and perhaps one the changeovers."""
    for role, columns in (("operation", timed), ("changeover", own)):
        if table.having(*(TIME_ROLES if role == "operation" else [role])):
            continue
        columns = [column for column in columns if says_time(column.heading)] or columns
        columns = [column for column in columns if Numbers(column).usual] or columns[:1]
        columns = _without_paces(columns, table)
        columns.sort(key=lambda column: names_wait(column.label) or not says_time(column.heading))
        if columns:
            columns[0].spec.role = role
        for rival in columns[1:]:
            rival.spec.role = "ignore"
        if len(columns) > 1:
            doubts.stop(
                columns[0],
                f"each row is one operation, but {listing(columns, 6)} could each be its "
                f"{'time' if role == 'operation' else role}; give "
                + either(column.flag(role) for column in columns[:6]),
            )


def _without_paces(columns: list[Column], table: Table) -> list[Column]:
    """Without quantities, nor the pace of an operation that has the whole order's time too."""
    timed = {bare_name(column.name) for column in columns if not column.heading.pace}
    kept = [c for c in columns if not c.heading.pace or bare_name(c.name) not in timed]
    paces = {column.heading.pace for column in kept}
    counts = [one for pace in paces if pace for one in quantities_for(pace, table)]
    return [column for column in kept if column not in counts]


def _guess_in_columns(table: Table, candidates: list[Column], doubts: Doubts) -> None:
    stated = table.having(*TIME_ROLES)
    numbers = [Numbers(column) for column in table.columns if column in (*stated, *candidates)]
    numbers = [own for own in numbers if own.column.role or not _is_area(own, numbers)]
    numbers = _without_sum(numbers, doubts)
    guessed, verdicts = [], {}
    for own in numbers:
        column, others = own.column, [other for other in numbers if other is not own]
        if column.role:
            continue
        verdicts[column] = "operation"
        if meant := _misspelt_role(column, table):
            verdicts[column] = meant
            advice = flags(column, meant, "operation")
            doubts.stop(column, f"did you mean {meant!r} for the column {column}? {advice}")
        elif seen := objection(own, others, table):
            verdicts[column] = "ignore"
            advice = flags(column, "ignore", "operation")
            doubts.stop(column, f"{column} may hold no processing times: {seen}; {advice}")
        elif not (is_said_to_be_time(own, others) or names_process(column.heading)):
            guessed.append(column)
    for column, role in verdicts.items():
        column.spec.role = role
    if guessed:
        is_all = len(guessed) == len(table.having(*TIME_ROLES))
        doubts.warn(
            guessed[0],
            f"nothing says that {listing(guessed, 8)} holds times, but it is read as "
            f"{'the only work' if is_all else 'work'}; {flags(guessed[0], 'operation', 'ignore')}",
        )


def _is_area(own: Numbers, others: Sequence[Numbers]) -> bool:
    """`m2` is a machine only beside `m1`."""
    return own.column.label in ("m2", "m²", "m3", "m³") and not is_one_of_a_row(own, others)


def _without_sum(numbers: list[Numbers], doubts: Doubts) -> list[Numbers]:
    sums = [sum(row) for row in zip(*(own.every for own in numbers), strict=True)]
    for own in numbers if len(numbers) > 2 and len(sums) > 2 else ():
        pairs, column = zip(own.every, sums, strict=True), own.column
        if own.usual and not column.role and all(abs(2 * a - total) < 1e-6 for a, total in pairs):
            if names_process(column.heading) or is_one_of_a_row(own, numbers):
                doubts.warn(column, f"{column} is read as work, but it equals the others' sum")
                return numbers
            doubts.warn(column, f"{column} is ignored, as it equals the others' sum")
            return [other for other in numbers if other is not own]
    return numbers


def _misspelt_role(column: Column, table: Table) -> str | None:
    missing = [role for role in ("weight", "release", "family") if not table.having(role)]
    meant = difflib.get_close_matches(key_of(column.name), missing, n=1, cutoff=0.82)
    return meant[0] if meant and not names_process(column.heading) else None


def _is_changeover(column: Column, operations: Sequence[Column]) -> bool:
    """`Mix cleaning` is one beside `Mix`, and else an operation."""
    is_cleaning = known("cleaning").intersection(joined_words(column.heading.name))
    others = [other for other in operations if other is not column]
    return says_changeover(column.heading) or bool(is_cleaning and _owner(column, others))


def _assign_changeovers(table: Table, own: list[Column], may_ignore: bool, doubts: Doubts) -> None:
    """Each goes by its heading, or by its place if every operation has one beside it."""
    operations = table.having(*TIME_ROLES)
    own = [c for c in table.columns if c in own or c.role == "changeover"]
    in_turn = [column for column in table.columns if column in (*own, *operations)]
    alternate = len(own) == len(operations) and own in (in_turn[::2], in_turn[1::2])
    for position, column in enumerate(own if operations else ()):
        owner = _owner(column, operations) or (operations[position] if alternate else None)
        if owner:
            column.spec.role, column.spec.of = "changeover", column.spec.of or owner.name
        elif not may_ignore and not column.role:
            column.spec.role = "ignore"
            advice = flags(column, f"changeover:{operations[0].name}", "operation", "ignore")
            doubts.stop(
                column,
                f"which operation has the changeovers in {column}? Add its name to the heading, "
                f"or {advice}",
            )


def _owner(column: Column, operations: Sequence[Column]) -> Column | None:
    padding = known("changeovers", "cleaning", "times", "fillers")
    words = [word for word in joined_words(column.heading.name) if word not in padding]
    labels = Labels((operation.name for operation in operations), key_of, bare_name, _stem)
    position = labels.find(" ".join(words)) if words else None
    # As in `Tool change mill`, where one word names the operation.
    found = {labels.find(word) for word in words if len(word) > 1} - {None}
    if position is None and len(found) == 1:
        position = found.pop()
    return None if position is None else operations[position]


def _stem(name: str) -> str:
    """The same for `Setup 2` and `M2`, and for `Print setup` and `Printing`."""
    bare = bare_name(name)
    number = re.search(r"\d+$", bare)
    return number[0] if number else re.sub(r"(.)\1?(?:ing|er|e)?$", r"\1", bare)
