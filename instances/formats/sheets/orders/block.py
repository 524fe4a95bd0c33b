"""Rows under headings, before it is known what each column means."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Cell, Row, column_letters
from shopbench.instances.notation.labels import folded, key_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.options import StatedRole

from ..headings import Heading, Pace
from ..numbers import is_nothing
from ..vocabulary import SUMMARIES
from .claims import claim_of


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    #: The role that the user, or the shape of the table, has settled.
    stated: str | None = None
    #: The operation that a stated changeover is for, or the machine of a stated operation.
    detail: str = ""

    def __str__(self) -> str:
        text = self.heading.text
        return repr(text) if text else f"column {column_letters(self.index)}"

    @property
    def role(self) -> str | None:
        """The one that is stated, or else the one that its heading claims."""
        claim = claim_of(self.heading)
        return self.stated or (claim.role if claim else None)

    def flag(self, role: str) -> str:
        """How the user would give it that role."""
        return f'--column "{" ".join(self.heading.text.split()) or self}={role}"'

    def cells(self, rows: Sequence[Row]) -> list[Cell]:
        return [row.at(self.index) for row in rows]

    def filled(self, rows: Sequence[Row]) -> list[Cell]:
        cells = self.cells(rows)
        nothing = set(filter(is_nothing, set(cells)))
        return [cell for cell in cells if cell not in nothing]

    def place(self, row: Row) -> str:
        return f"{row.place(self.index)} ({'' if row.addresses else f'{row}, '}{self})"

    def is_called(self, name: str) -> bool:
        names = (self.heading.text, self.heading.name) if self.heading.text else (str(self),)
        return (key_of(name) or folded(name)) in (key_of(own) or folded(own) for own in names)

    def as_stated(self, roles: Sequence[StatedRole]) -> "Column":
        """With the last role that --column gives it."""
        stated = next((role for role in reversed(roles) if self.is_called(role.heading)), None)
        if stated is None:
            return self
        heading, role = self.heading, stated.role
        if stated.detail and role != "changeover":
            if not (unit := unit_named(stated.detail)):
                raise InputError(f"{self.flag(role)}: {stated.detail!r} is no unit of time")
            heading = replace(heading, unit=unit)
        if role in ("per-piece", "rate"):
            pace = replace(heading.pace or Pace(), is_rate=role == "rate")
            heading, role = replace(heading, pace=pace), "operation"
        return Column(self.index, heading, role, stated.detail if role == "changeover" else "")


@dataclass
class Block:
    titles: list[Row]
    columns: list[Column]
    rows: list[Row]
    #: The operations, where the rows had named them.
    steps: list[str] = field(default_factory=list)
    #: Columns whose times are those of a product, not of an order.
    by_product: list[Column] = field(default_factory=list)

    @property
    def title_texts(self) -> list[str]:
        return [" ".join(row.texts()) for row in self.titles]


def says_total(row: Row) -> bool:
    return key_of(row.first_text()) in SUMMARIES
