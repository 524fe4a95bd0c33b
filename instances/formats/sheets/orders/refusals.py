"""Columns that the plan cannot honour. They are refused by name, never dropped."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, log
from shopbench.instances.formats.sheet import Row
from shopbench.instances.notation.labels import key_of, words_of

from ..numbers import is_moment, typed
from . import words as said
from .block import Block, Column
from .claims import (
    DEADLINE,
    PRIORITY,
    claim_of,
    says_rank,
    unsupported,
)

_DEADLINE = "a hard deadline"


def is_deadline(column: Column) -> bool:
    is_worded = claim_of(column.heading) == DEADLINE or "deadline" in words_of(column.heading.text)
    return is_worded or unsupported(column.heading) == _DEADLINE


def check_honoured(free: Sequence[Column], roles: dict[str, Column], rows: Sequence[Row]) -> None:
    names = set(roles["order"].filled(rows)) if "order" in roles else set()
    for column in free:
        what = _DEADLINE if is_deadline(column) else unsupported(column.heading)
        if what and any(map(is_moment, column.filled(rows))):
            instead = f", or {column.flag('due')} to plan by it" if what == _DEADLINE else ""
            beside = f" beside the due date {roles['due']}" if instead else ""
            raise InputError(
                f"{column} is {what}{beside}, which the plan cannot keep; "
                f"give {column.flag('ignore')} to plan without it{instead}"
            )
        if key_of(column.heading.name) in said.PREDECESSORS and names & {*column.filled(rows)}:
            raise InputError(
                f"{column} puts one order after another, which the plan cannot keep; "
                f"give {column.flag('ignore')} to plan without it"
            )


def check_weight(
    block: Block, roles: dict[str, Column], free: Sequence[Column], rows: Sequence[Row]
) -> None:
    """Read as a weight, a rank would mean the reverse. Left out, it would be lost."""
    weight = roles.get("weight")
    if weight and weight.stated:
        return
    for column in [weight] if weight else free:
        values = [number.value for number in map(typed, column.filled(rows)) if number]
        is_priority = claim_of(column.heading) == PRIORITY
        is_ranking = (
            is_priority and len(values) > 5 and sorted(values) == [*range(1, len(rows) + 1)]
        )
        titles = block.title_texts if is_priority else ()
        if values and (says_rank(column.heading, titles) or is_ranking):
            raise InputError(
                f"{column} looks like a rank, where 1 comes first, but a larger weight is more "
                f"urgent; add a column 'weight', or give {column.flag('ignore')} or "
                f"{column.flag('weight')}"
            )
        if weight and is_priority:
            log.warning(f"{column} is read as the weight, so a larger number is more urgent")
