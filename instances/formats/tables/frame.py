"""A pandas DataFrame, read like a sheet."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

import pandas as pd

from ...model.draft import Draft
from ..base import Source
from ..sheet import Cell, Row, Sheet, check_width, text_of
from .reading import read_sheets


def read_frame(frame: pd.DataFrame, source: Source) -> list[Draft]:
    """The headings are row 1. An index with a name, or of texts, is a column like the others."""
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [str(name or "") for name in frame.index.names]
        frame = frame.rename_axis(index=names).reset_index(allow_duplicates=True)
    check_width(1, frame.shape[1])

    def stream() -> Iterator[Row]:
        yield Row(1, list(map(_heading, frame.columns)))
        for number, values in enumerate(frame.itertuples(index=False, name=None), 2):
            if any(map(text_of, cells := list(map(_cell, values)))):
                yield Row(number, cells)

    return read_sheets([Sheet(source.name, stream)], source)


def _heading(label: object) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def _cell(value: Any) -> Cell:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime):
        return value.date() if value.time() == time() and not value.tzinfo else value
    if isinstance(value, date | timedelta):
        return value
    if pd.api.types.is_integer(value) and abs(int(value)) < 2**53:
        return float(value)
    return float(str(value)) if pd.api.types.is_float(value) else str(value)
