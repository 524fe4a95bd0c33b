"""A table of the report, which the page shows and a paper can take."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..tables import Bold, render
from ..wording import amount

#: The style of `render` for each extension.
STYLES = {".md": "markdown", ".csv": "csv", ".tex": "latex"}


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    words: tuple[str, ...] = ("Solver",)  # the columns that sort as text
    exact: pd.DataFrame | None = None  # for CSV, where `frame` rounds or joins numbers
    note: str = ""  # what it measures against, and what it leaves out

    @property
    def data(self) -> pd.DataFrame:
        return self.frame if self.exact is None else self.exact

    def render(self, style: str = "markdown") -> str:
        """As "text", "markdown", "csv" or "latex"."""
        numbers = [name for name in self.frame.columns if name not in self.words]
        frame = self.data if style == "csv" else self.frame
        return render(frame, style, self.formats, numbers, self.note)

    def cells(self) -> list[tuple[str, ...]]:
        """The rows, as the page shows them."""
        columns = [
            [_shown(value, self.formats.get(str(name))) for value in column.tolist()]
            for name, column in self.frame.items()
        ]
        return list(zip(*columns, strict=True))

    @staticmethod
    def is_bold(cell: str) -> bool:
        return isinstance(cell, Bold)


def heading(column: str) -> str:
    """For a column that runs are grouped by."""
    text = column.removesuffix("_name").replace("_", " ")
    return text[:1].upper() + text[1:]


def _shown(value: Any, number_format: str | None) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "–"
    return format(value, number_format) if number_format else amount(value)
