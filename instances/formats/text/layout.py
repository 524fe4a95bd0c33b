"""What a text layout provides."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from ...model.draft import Draft
from .rows import Rows


class Evidence(IntEnum):
    """What shows that a text is meant in a layout, even if it has faults."""

    NONE = 0
    #: The first numbers could be its counts.
    HEADER = 1
    #: The numbers would fit, but nothing says what they are. Never enough without --format.
    SHAPE = 2
    #: They are in the ranges of a published set.
    RANGES = 3
    #: The lines are as long as the counts at the top say.
    LINES = 4
    #: Labels say what they are.
    LABELS = 5
    #: It has what only this layout has: its own labels, or numbered machines.
    SIGNATURE = 6


@dataclass(frozen=True)
class Layout:
    name: str
    summary: str
    evidence: Callable[[Rows], Evidence]
    #: Every instance, under the given name. It raises InputError unless all numbers are used.
    read: Callable[[Rows, str], list[Draft]]
    aliases: tuple[str, ...] = ()
