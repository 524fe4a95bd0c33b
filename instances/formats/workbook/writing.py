"""Tables as a workbook.

openpyxl makes the workbook with its styles and empty sheets. The cells are put in here as XML,
because it takes some 20 µs over each, and matrices have millions.
"""

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font

from ...notation.dates import DAY_ZERO
from ..sheet import Tables, Value, column_letters, written

_EXACT_DIGITS = 15  # all that a spreadsheet keeps of a number
_LAST_SECOND = time(23, 59, 59)  # is shown as 24:00, which no spreadsheet can hold
_NO_CELLS = re.compile(rb"<sheetData ?/>|<sheetData></sheetData>")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class _Styles(NamedTuple):
    heading: int
    text: int
    moment: int
    day_end: int
    day: int


def workbook_bytes(
    tables: Tables,
    moment_format: str = "yyyy-mm-dd hh:mm",
    prepare: Callable[[Any], None] | None = None,
) -> bytes:
    """A sheet for each table, with its first row and column fixed in view.

    `prepare` is given each of openpyxl's sheets while it is still empty, to set up its pages.
    """
    workbook = Workbook(write_only=True)
    sheets = [_empty_sheet(workbook, title, rows) for title, rows in tables.items()]
    if prepare:
        for sheet in sheets:
            prepare(sheet)
    styles = _Styles(
        heading=_style(sheets[0], "@", bold=True),
        text=_style(sheets[0], "@"),  # so that 007 stays text when it is edited
        moment=_style(sheets[0], moment_format),
        day_end=_style(sheets[0], moment_format.replace("hh:mm", '"24:00"')),
        day=_style(sheets[0], "yyyy-mm-dd"),
    )
    empty, filled = io.BytesIO(), io.BytesIO()
    workbook.save(empty)
    rows_in = {sheet.path.lstrip("/"): tables[sheet.title] for sheet in sheets}
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for part in source.namelist():
            content = source.read(part)
            if part in rows_in:
                before, after = _NO_CELLS.split(content)
                content = before + _sheet_data(rows_in[part], styles).encode() + after
            target.writestr(part, content)
    return filled.getvalue()


def _empty_sheet(workbook: Workbook, title: str, rows: Sequence[Sequence[Value]]) -> Any:
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "B2"
    for column in range(min(len(rows[0]), 50)):
        longest = max(len(written(row[column])) for row in rows[:200] if column < len(row))
        sheet.column_dimensions[column_letters(column)].width = min(max(longest, 6) + 3, 40)
    return sheet


def _style(sheet: Any, number_format: str, bold: bool = False) -> int:
    cell = WriteOnlyCell(sheet)
    cell.number_format = number_format
    cell.font = Font(name=cell.font.name, size=cell.font.size, bold=bold)
    return cell.style_id


def _sheet_data(rows: Sequence[Sequence[Value]], styles: _Styles) -> str:
    columns = [column_letters(column) for column in range(max(map(len, rows)))]
    lines = []
    for number, row in enumerate(rows, 1):
        text_style = styles.heading if number == 1 else styles.text
        cells = (
            f'<c r="{column}{number}"{_content(value, text_style, styles)}</c>'
            for column, value in zip(columns, row, strict=False)
            if value not in (None, "")
        )
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    return f"<sheetData>{''.join(lines)}</sheetData>"


def _content(value: Value, text_style: int, styles: _Styles) -> str:
    """The rest of a cell's element. Text is never a formula, whatever it starts with."""
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        days = (moment.replace(tzinfo=None) - DAY_ZERO) / timedelta(days=1)
        style = styles.day_end if moment.time() == _LAST_SECOND else styles.moment
        return f' s="{style if moment is value else styles.day}"><v>{days}</v>'
    text = written(value)
    if not isinstance(value, str) and len(text) <= _EXACT_DIGITS:
        return f"><v>{text}</v>"
    text = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text))
    return f' s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
