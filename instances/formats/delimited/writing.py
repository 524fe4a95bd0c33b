"""Cells as CSV text."""

import csv
import io
from collections.abc import Iterable

from ...output import spreadsheet_text
from ..sheet import Value, written


def csv_text(rows: Iterable[Iterable[Value]], delimiter: str = ",") -> str:
    """With a byte-order mark if it is not ASCII, or Excel would garble the names."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(map(_field, row) for row in rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _field(value: Value) -> str:
    return spreadsheet_text(value) if isinstance(value, str) and value != "-" else written(value)
