"""Weigh the evidence that a column of numbers holds processing times.

A heading or a unit may settle it either way. Otherwise the `signs` against it add up, and with
too many the user is asked. It takes twice as many against a heading that names a kind of work.
"""

import difflib
from collections.abc import Mapping, Sequence

from shopbench.instances.errors import InputError, log
from shopbench.instances.formats.sheet import Row, text_of
from shopbench.instances.notation.dates import is_date
from shopbench.instances.notation.labels import key_of

from ..numbers import is_nothing, is_value
from .block import Column
from .claims import claim_of, names_process, says_other, says_time
from .signs import (
    DOUBTFUL,
    Numbers,
    signs_around,
    signs_in_heading,
    signs_in_size,
    signs_in_unit,
    signs_in_values,
)


def may_hold_times(column: Column, rows: Sequence[Row]) -> bool:
    """False where the heading or the cells leave no doubt that it holds something else."""
    heading, cells = column.heading, column.filled(rows)
    if column.stated:
        return column.stated in ("operation", "wait", "changeover")
    if claim_of(heading) or says_other(heading) or not heading.text:
        return False
    if not cells:  # nobody visits it, or it is just an empty column
        return bool(heading.unit or any(map(text_of, column.cells(rows))))
    numeric = {cell for cell in set(cells) if is_value(cell) or _is_not_finite(text_of(cell))}
    if any(_is_padded(text_of(cell)) for cell in numeric if isinstance(cell, str)):
        return bool(heading.unit)
    # One mistyped time must not lose the operation: it is refused when the column is read.
    share = sum(cell in numeric for cell in cells) / len(cells)
    return share >= 0.25 or bool(heading.unit and not all(map(is_date, cells)))


def _is_not_finite(text: str) -> bool:
    return text.lower().lstrip("+-") in ("nan", "inf", "infinity")


def _is_padded(text: str) -> bool:
    """Codes have leading zeros, as in 00417; times do not."""
    return len(text) > 3 and text.isdecimal() and text.startswith("0")


def operations_among(
    candidates: Sequence[Column], roles: Mapping[str, Column], rows: Sequence[Row]
) -> list[Column]:
    """The candidates without a column of their sums. One that is in doubt is refused."""
    numbers = [Numbers.of(column, rows) for column in candidates]
    numbers = _without_sums([own for own in numbers if not _is_area(own.column, numbers)])
    due = Numbers.of(roles["due"], rows) if "due" in roles else None
    for own in numbers:
        column, others = own.column, [other for other in numbers if other is not own]
        if column.stated:
            continue
        _check_not_misspelt(column, roles)
        signs = list(signs_in_unit(own, others))
        if not (own.unit or says_time(column.heading) or _is_one_of_a_row(column, others)):
            signs += [*signs_in_heading(column), *signs_in_values(own, others)]
            signs += [*signs_in_size(own, others, due), *signs_around(own, others, roles)]
        if sum(points for points, _ in signs) >= DOUBTFUL * (1 + names_process(column.heading)):
            seen = " and ".join(text for _, text in sorted(signs, reverse=True)[:2])
            raise InputError(
                f"{column} may hold no processing times: {seen}; give {column.flag('ignore')} "
                f"or {column.flag('operation')}, or list the operations with --operations"
            )
    return [own.column for own in numbers]


def _without_sums(numbers: list[Numbers]) -> list[Numbers]:
    sums = [sum(row) for row in zip(*(own.every for own in numbers), strict=True)]
    for own in numbers if len(numbers) > 2 and len(sums) > 2 else ():
        pairs = zip(own.every, sums, strict=True)
        if own.usual and all(abs(2 * value - total) < 1e-6 for value, total in pairs):
            column = own.column
            if column.stated or names_process(column.heading) or _is_one_of_a_row(column, numbers):
                log.warning(f"{column} is read as an operation, but it equals the others' sum")
                return numbers
            log.warning(f"{column} is ignored, as it equals the others' sum")
            return [other for other in numbers if other is not own]
    return numbers


def _is_area(column: Column, others: Sequence[Numbers]) -> bool:
    """`m2` is a machine only beside `m1`."""
    is_unit = column.heading.text in ("m2", "m²", "m3", "m³")
    return is_unit and not column.stated and not _is_one_of_a_row(column, others)


def _is_one_of_a_row(column: Column, others: Sequence[Numbers]) -> bool:
    """As in `O1`, `O2` or `A`, `B`."""

    def stem(one: Column) -> str:
        key = key_of(one.heading.name)
        return "" if len(key) == 1 else key.rstrip("0123456789")

    is_marked = stem(column) != key_of(column.heading.name)
    return is_marked and any(stem(o.column) == stem(column) for o in others if o.column != column)


def _check_not_misspelt(column: Column, roles: Mapping[str, Column]) -> None:
    missing = [role for role in ("weight", "release", "family") if role not in roles]
    key = key_of(column.heading.name)
    if key != "weigh" and (meant := difflib.get_close_matches(key, missing, n=1, cutoff=0.82)):
        raise InputError(
            f"did you mean {meant[0]!r} for the column {column}? Give {column.flag(meant[0])} or "
            f"{column.flag('operation')}"
        )


def check_unheaded(column: Column, rows: Sequence[Row]) -> None:
    """Numbers without a heading are probably cells that have slipped, unless they count rows."""
    cells = column.filled(rows)
    texts = list(map(text_of, cells))
    counting = any(texts == [str(k + first) for k in range(len(texts))] for first in (0, 1))
    if cells and 2 * sum(map(is_value, cells)) >= len(cells) and (not counting or column.index):
        row = next(row for row in rows if not is_nothing(row.at(column.index)))
        raise InputError(
            f"{row.place(column.index)}: {row} has a number in a column without a "
            "heading; add one, or look for a stray separator such as a decimal comma"
        )
