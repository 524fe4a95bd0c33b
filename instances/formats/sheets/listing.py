"""A plain sheet with a row for each thing, under headings from a known set."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InputError, listing, log, suggestion
from ...notation.labels import key_of, keys
from ..sheet import TOP, Cell, Row, Sheet, text_of
from .headings import heading_of
from .numbers import is_nothing

#: The spellings of each column's heading.
Headings = Mapping[str, frozenset[str]]

REMARKS = keys("note, notes, comment, comments, remark, remarks, reason, why, description, grund")


@dataclass
class Listing:
    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def cell(self, row: Row, role: str) -> Cell:
        """Empty for a dash, or where there is no such column."""
        cell = row.at(self.columns[role]) if role in self.columns else ""
        return "" if is_nothing(cell) else cell

    def label(self, row: Row, role: str) -> str:
        return row.label(self.columns[role]) if self.cell(row, role) != "" else ""

    def place(self, row: Row, role: str) -> str:
        return row.place(self.columns[role]) if role in self.columns else str(row)

    def unit(self, role: str) -> str | None:
        return heading_of(self.header.text(self.columns[role])).unit


def columns_in(row: Row, headings: Headings) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, cell in enumerate(row.cells[:50]):
        key = key_of(re.split(r"[(\[]", text_of(cell))[0])
        for role, spellings in headings.items():
            # `Step` may number the rows that `Operation` names.
            if key in spellings and (role not in found or key == role):
                found[role] = index
    return found


def listing_of(sheet: Sheet, headings: Headings) -> Listing:
    """Where no row has any of the headings, there are no columns, and all rows are kept."""
    rows = sheet.rows()
    header = max(rows[:TOP], key=lambda row: len(columns_in(row, headings)), default=Row(0, []))
    if not (columns := columns_in(header, headings)):
        return Listing(Row(0, []), {}, rows)
    _check_other_headings(header, columns, headings)
    below = [row for row in rows if row.number > header.number]
    return Listing(header, columns, sheet.unmerged(below))


def _check_other_headings(header: Row, columns: dict[str, int], headings: Headings) -> None:
    """A misspelt heading would change the plan."""
    others = [header.text(k) for k in range(len(header.cells)) if k not in columns.values()]
    others = [text for text in others if text and key_of(text) not in REMARKS]
    missing = [role for role in headings if role not in columns]
    for text in others:
        hint = suggestion(heading_of(text).name, missing, cutoff=0.75)
        if hint.endswith("?"):
            raise InputError(f"{header}: unknown heading {text!r}{hint}")
    if others:
        log.warning(f"ignored columns: {listing(map(repr, others), 8)}")
