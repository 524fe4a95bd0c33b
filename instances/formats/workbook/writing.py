"""Tables as a workbook."""

import io
import re
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font

from ..sheets.grid import column_letters
from ..sheets.template import Tables, Value, written

_EXACT_DIGITS = 15  # all that a spreadsheet keeps of a number
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(tables: Tables) -> bytes:
    """A sheet for each table, with its first row and column fixed in view."""
    workbook = Workbook(write_only=True)
    for title, rows in tables.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "B2"
        for column in range(min(len(rows[0]), 50)):
            longest = max(len(written(row[column])) for row in rows[:200] if column < len(row))
            sheet.column_dimensions[column_letters(column)].width = min(max(longest, 6) + 3, 40)
        for number, row in enumerate(rows):
            sheet.append([_cell(sheet, value, is_heading=number == 0) for value in row])
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def _cell(sheet: Any, value: Value, is_heading: bool) -> object:
    if value is None or value == "":
        return None
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value.replace(tzinfo=None))
        cell.number_format = "yyyy-mm-dd hh:mm"
        return cell
    text = written(value)
    if not isinstance(value, str) and len(text) <= _EXACT_DIGITS:
        return value
    cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = "s"  # openpyxl takes `=A1` for a formula and `#N/A` for an error
    cell.number_format = "@"  # and this keeps it text when it is edited
    if is_heading:
        cell.font = Font(bold=True)
    return cell
