"""Columns with the changeover that an order needs on an operation, whatever ran before it."""

import re
from collections.abc import Sequence

from shopbench.instances.errors import InputError, suggestion
from shopbench.instances.notation.labels import Labels, key_of

from ..headings import bare_name, joined_words
from ..vocabulary import CLEANING_WORDS, FILLERS
from .block import Column
from .claims import says_changeover


def changeovers_among(candidates: Sequence[Column], operations: Sequence[Column]) -> list[Column]:
    """`Mix cleaning` is one beside `Mix`, and else an operation. So is a lone `Setup`."""

    def is_changeover(column: Column) -> bool:
        if column.stated:
            return column.stated == "changeover"
        others = [other for other in operations if other != column]
        is_cleaning = CLEANING_WORDS.intersection(joined_words(column.heading.name))
        return says_changeover(column.heading) or bool(is_cleaning and _named(column, others))

    found = list(filter(is_changeover, candidates))
    return found if set(operations) - set(found) else []


def by_operation(
    changeovers: Sequence[Column], operations: Sequence[Column], may_ignore: bool
) -> dict[Column, Column]:
    """Each goes by its heading, or by its place if every operation has one beside it."""
    found: dict[Column, Column] = {}
    in_turn = sorted([*changeovers, *operations], key=lambda column: column.index)
    alternate = len(changeovers) == len(operations) and (
        in_turn[::2] == list(changeovers) or in_turn[1::2] == list(changeovers)
    )
    for position, column in enumerate(changeovers):
        operation = _named(column, operations)
        if column.detail and not operation:
            hint = suggestion(column.detail, [other.heading.name for other in operations])
            raise InputError(f"{column}: no operation {column.detail!r}{hint}")
        if not operation and alternate:
            operation = [other for other in in_turn if other in operations][position]
        if not operation and may_ignore and not column.stated:
            continue
        if not operation:
            example = column.flag(f"changeover:{operations[0].heading.name}")
            raise InputError(
                f"which operation has the changeovers in {column}? Add its name to the heading, "
                f"or give {example}, {column.flag('operation')} or {column.flag('ignore')}"
            )
        if found.setdefault(operation, column) != column:
            raise InputError(f"both {found[operation]} and {column} are changeovers of {operation}")
    return found


def _named(column: Column, operations: Sequence[Column]) -> Column | None:
    words = joined_words(column.heading.name)
    name = column.detail or " ".join(w for w in words if w not in FILLERS | CLEANING_WORDS)
    labels = Labels((operation.heading.name for operation in operations), key_of, bare_name, _stem)
    # As in `Tool change mill`, where one word names the operation.
    found = {labels.find(word) for word in name.split() if len(word) > 1} - {None}
    position = labels.find(name) if name else None
    position = (
        found.pop() if position is None and len(found) == 1 and not column.detail else position
    )
    return None if position is None else operations[position]


def _stem(name: str) -> str:
    """The same for `Setup 2` and `M2`, and for `Print setup` and `Printing`."""
    bare = bare_name(name)
    number = re.search(r"\d+$", bare)
    return number[0] if number else re.sub(r"(.)\1?(?:ing|er|e)?$", r"\1", bare)
