"""What the user says about how to read a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from .errors import InputError, located, suggestion
from .model.draft import variant_named
from .model.instance import sequencing_named
from .model.objectives import objective_named
from .notation.dates import start_of, time_of_day

#: The roles of a column that make it an operation.
TIME_ROLES = ("operation", "per-piece", "per-batch", "rate", "wait")
_ORDER_ROLES = (
    *("order", "order-line", "due", "due-time", "release", "release-time", "weight", "family"),
    *("attribute", "status", "fixed", *TIME_ROLES, "changeover", "time-unit"),
    *("quantity", "made", "batch", "base", "step", "position", "machine", "component"),
    "unit-list",
)
#: Those that say which orders a unit can take, by another column of the orders.
LIMIT_ROLES = ("allowed", "barred", "at-least", "at-most")
_RULE_ROLES = ("max-wait", "max-wait-after", "no-wait", "pausable", "unbroken", "blocking")
_PERIOD_ROLES = ("machine", "unit-name", "date", "from", "to", "from-time", "to-time", "duration")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
#: The roles of a sheet, each with those of its columns. Either may also be `ignore`.
ROLES = {
    "orders": _ORDER_ROLES,
    "details": _ORDER_ROLES,
    "operations": (
        "operation",
        "after",
        "machine",
        "unit-list",
        "units",
        "changeover",
        *_RULE_ROLES,
    ),
    "changeovers": (),
    "changeover-list": ("from", "to", "time", "machine"),
    "machines": (
        *("machine", "operation", "unit-name", "units", "ready", "shifts", "efficiency"),
        *("rate", "per-piece", "set-up-for", "running", *LIMIT_ROLES, *_RULE_ROLES),
    ),
    "shifts": ("machine", "unit-name", "days", "from", "to", "hours", "shift", "break", *WEEKDAYS),
    "closed": _PERIOD_ROLES,
    "overtime": _PERIOD_ROLES,
    "settings": (),
}
COLUMN_ROLES = (*dict.fromkeys(role for roles in ROLES.values() for role in roles), "ignore")


class StatedRole(NamedTuple):
    """One HEADING=ROLE or HEADING=ROLE:DETAIL of --column, or one TITLE=ROLE of --sheet."""

    heading: str
    role: str
    #: A unit, or the operation or column that this one belongs to.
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
    #: Roles by title, or texts such as "Days off=closed".
    sheets: Mapping[str, str] | Sequence[str] | None = None
    #: The path of a mapping, as `shopbench inspect` prints one.
    mapping: str | Path | None = None

    def keywords(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def over(self, other: "ReadingOptions") -> Self:
        """These options, and the other's where these say nothing."""
        given = {key: value for key, value in self.keywords().items() if value}
        return replace(self, **other.keywords() | given)

    def check(self) -> None:
        """Refuse a faulty option before any file is blamed for it."""
        _ = self.objective_name, self.start_moment, self.due_time, self.shift_texts
        _ = self.roles, self.sheet_roles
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
        return _stated_roles("--column", self.columns, COLUMN_ROLES)

    @cached_property
    def sheet_roles(self) -> list[StatedRole]:
        return _stated_roles("--sheet", self.sheets, (*ROLES, "ignore"))


def _stated_roles(
    flag: str, given: Mapping[str, str] | Sequence[str] | None, roles: Sequence[str]
) -> list[StatedRole]:
    if isinstance(given, Mapping):
        given = [f"{heading}={role}" for heading, role in given.items()]
    stated = []
    for text in [given] if isinstance(given, str) else map(str, given or ()):
        heading, _, said = text.rpartition("=")  # a heading may hold one: `Rank (1 = first)`
        if not heading.strip():
            raise InputError(f"{flag}: expected HEADING=ROLE, as in Ref={roles[0]}, not {text!r}")
        word, _, detail = said.partition(":")
        role = word.strip().lower().replace("_", "-").replace(" ", "-")
        if role not in roles:
            raise InputError(f"{flag} {text}: unknown role {word!r}{suggestion(role, roles)}")
        stated.append(StatedRole(heading.strip(), role, detail.strip()))
    return stated
