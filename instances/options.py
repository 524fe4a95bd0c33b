"""What the user says about how to read a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple, Self

from .errors import InputError, located, suggestion
from .model.draft import variant_named
from .model.instance import sequencing_named
from .model.objectives import objective_named
from .notation.dates import start_of, time_of_day

#: What --column can make of a column.
ROLES = (
    "order",
    "due",
    "due-time",
    "release",
    "release-time",
    "weight",
    "family",
    "quantity",
    "status",
    "fixed",
    "operation",
    "per-piece",
    "rate",
    "wait",
    "changeover",
    "step",
    "ignore",
)


class StatedRole(NamedTuple):
    """One --column HEADING=ROLE, or HEADING=ROLE:DETAIL."""

    heading: str
    role: str
    #: A unit of time, or the operation that a changeover belongs to.
    detail: str = ""


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `load`, which are also flags and keys of a suite, as the user gave them."""

    format: str | None = None
    objective: str | None = None
    start: str | date | None = None
    #: Roles by heading, or texts such as "Ref=order".
    columns: Mapping[str, str] | Sequence[str] | None = None
    #: Headings, or one text with commas between them.
    operations: Sequence[str] | None = None
    shifts: Sequence[str] | None = None
    due_at: str | time | None = None
    sequencing: str | None = None
    variant: str | None = None

    def keywords(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def over(self, other: "ReadingOptions") -> Self:
        """These options, and the other's where these say nothing."""
        given = {key: value for key, value in self.keywords().items() if value}
        return replace(self, **other.keywords() | given)

    def check(self) -> None:
        """Refuse a faulty option before any file is blamed for it."""
        _ = self.objective_name, self.start_moment, self.roles, self.due_time, self.shift_texts
        if self.sequencing:
            sequencing_named(self.sequencing)
        if self.variant:
            variant_named(self.variant)

    @cached_property
    def objective_name(self) -> str | None:
        return objective_named(self.objective.replace("-", "_")).name if self.objective else None

    @cached_property
    def start_moment(self) -> datetime | None:
        if not self.start:
            return None
        return start_of(self.start)

    @cached_property
    def due_time(self) -> timedelta | None:
        if self.due_at in (None, ""):
            return None
        with located("--due-at"):
            return time_of_day(str(self.due_at))

    @cached_property
    def shift_texts(self) -> list[str]:
        return [self.shifts] if isinstance(self.shifts, str) else list(self.shifts or ())

    @cached_property
    def operation_names(self) -> list[str]:
        given = self.operations or ()
        names = given.split(",") if isinstance(given, str) else given
        return [text for name in names if (text := str(name).strip())]

    @cached_property
    def roles(self) -> list[StatedRole]:
        given = [self.columns] if isinstance(self.columns, str) else self.columns or ()
        if isinstance(given, Mapping):
            given = [f"{heading}={role}" for heading, role in given.items()]
        return [_stated_role(str(text)) for text in given]


def _stated_role(text: str) -> StatedRole:
    heading, _, said = text.rpartition("=")  # a heading may hold one, as in `Rank (1 = first)`
    if not heading.strip():
        raise InputError(f"--column: expected HEADING=ROLE, as in Ref=order, not {text!r}")
    word, _, detail = said.partition(":")
    role = word.strip().lower().replace("_", "-").replace(" ", "-")
    if role not in ROLES:
        raise InputError(f"--column {text}: unknown role {word!r}{suggestion(role, ROLES)}")
    return StatedRole(heading.strip(), role, detail.strip())
