"""A plain sheet with a row for each thing, whose cells are asked for by their role."""

from shopbench.instances.errors import InputError
from shopbench.instances.formats.numbers import is_nothing
from shopbench.instances.formats.sheet import Cell, Row
from shopbench.instances.notation.labels import key_of
from shopbench.instances.notation.vocabulary import known

from ..table import Table


class Listing:
    def __init__(self, table: Table, *needed: str) -> None:
        self.table, self.rows = table, table.rows
        self.columns = {c.role: c for c in table.columns if c.role != "ignore"}
        if lacking := [role for role in needed if role not in self.columns]:
            spare = [column.flag(lacking[0]) for column in table.having("ignore")]
            advice = f", or give {spare[0]}" if spare else ""
            raise InputError(f"no column has the {lacking[0]!r}; head one so{advice}")

    def cell(self, row: Row, role: str) -> Cell:
        """Empty for a dash, or where there is no such column."""
        cell = row.at(self.columns[role].index) if role in self.columns else ""
        return "" if is_nothing(cell) else cell

    def label(self, row: Row, role: str) -> str:
        return row.label(self.columns[role].index) if self.cell(row, role) != "" else ""

    def place(self, row: Row, role: str) -> str:
        return row.place(self.columns[role].index) if role in self.columns else str(row)

    def unit(self, role: str) -> str | None:
        return self.columns[role].unit or self.table.spec.unit

    def is_ticked(self, row: Row, role: str) -> bool | None:
        """None for an empty cell."""
        if not (text := self.label(row, role)):
            return None
        if key_of(text) not in known("yes", "no") and text not in "✓✔":
            raise InputError(f"{self.place(row, role)}: expected yes or no, not {text[:40]!r}")
        return key_of(text) not in known("no")
