"""What a guess is not sure of. Each doubt says what settles it."""

from collections.abc import Iterable
from typing import NamedTuple

from shopbench.instances.formats.sheet import Sheet

from ..table import Column


class Doubt(NamedTuple):
    sheet: Sheet
    #: The label of the column that it is about, if any.
    column: str | None
    text: str
    #: Whether it stops the reading. Otherwise the guess is followed, with a warning.
    stops: bool

    def __str__(self) -> str:
        return f"{self.sheet.place}: {self.text}" if self.sheet.place else self.text


class Doubts(list[Doubt]):
    def stop(self, about: Sheet | Column, text: str) -> None:
        self._add(about, text, stops=True)

    def warn(self, about: Sheet | Column, text: str) -> None:
        self._add(about, text, stops=False)

    def _add(self, about: Sheet | Column, text: str, stops: bool) -> None:
        sheet, label = (about, None) if isinstance(about, Sheet) else (about.sheet, about.label)
        if (doubt := Doubt(sheet, label, text, stops)) not in self:
            self.append(doubt)

    def concern(self, column: Column) -> bool:
        return any((doubt.sheet, doubt.column) == (column.sheet, column.label) for doubt in self)


def flags(column: Column, *roles: str) -> str:
    """The advice to give the column one of these roles."""
    return f"give {either(map(column.flag, roles))}"


def sheet_flags(sheet: Sheet, *roles: str) -> str:
    return "give " + either(f'--sheet "{sheet.title}={role}"' for role in roles)


def either(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last
