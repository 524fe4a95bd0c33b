"""The marks of an xls workbook, from xlrd."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from ...errors import log
from ..sheet import Merged
from .cells import is_plain
from .marks import MAC_DAY_ZERO, Marks, Spot

# The records of [MS-XLS] that begin and end a sheet, and that hold a formula.
_BOF, _EOF, _FORMULA = 0x809, 0x0A, 0x06
_WORKSHEET = b"\x10\x00"
_FIRST_OWN_FORMAT = 164


def marks_of(content: bytes) -> dict[str, Marks]:
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        formats = [_format(book, style.format_key) for style in book.xf_list]
        pairs = zip(book.sheets(), _formulas(book), strict=False)
        return {sheet.name: _marks(sheet, formats, formulas) for sheet, formulas in pairs}
    except Exception:  # xlrd raises all kinds on a damaged file
        log.warning("only its values could be read, so a cell with an error counts as empty")
        return {}


def _format(book: Any, number: int) -> str | int:
    """A format's code, or the number of a built-in one."""
    code: str | None = book.format_map[number].format_str if number in book.format_map else None
    is_built_in = code == xlrd.formatting.std_format_strings.get(number)
    return number if code is None or (number < _FIRST_OWN_FORMAT and is_built_in) else code


def _marks(sheet: Any, formats: list[str | int], formulas: set[Spot]) -> Marks:
    marks = Marks(formulas=formulas)
    if sheet.book.datemode:
        marks.day_zero = MAC_DAY_ZERO
    layout = marks.layout
    layout.hidden_rows = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
    layout.hidden_columns = {column for column, about in sheet.colinfo_map.items() if about.hidden}
    for top, below, left, beyond in sheet.merged_cells:
        layout.merged.add(Merged(top + 1, left, below, beyond - 1))
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                error = sheet.cell_value(row, column)
                marks.errors[row + 1, column] = xlrd.error_text_from_code.get(error, "#N/A")
            is_number = kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
            if is_number and not is_plain(code := formats[sheet.cell_xf_index(row, column)]):
                marks.formats[row + 1, column] = code
    return marks


def _formulas(book: Any) -> Iterator[set[Spot]]:
    """For each worksheet, the formulas that give a number. xlrd keeps only their values."""
    at, depth, is_worksheet, found = book.base, 0, False, set[Spot]()
    while at + 4 <= book.base + book.stream_len:
        kind, size = struct.unpack_from("<HH", book.mem, at)
        data, at = book.mem[at + 4 : at + 4 + size], at + 4 + size
        if kind == _BOF and depth == 0:
            is_worksheet, found = data[2:4] == _WORKSHEET, set()
        elif kind == _FORMULA and data[12:14] != b"\xff\xff":
            row, column = struct.unpack_from("<HH", data)
            found.add((row + 1, column))
        depth += (kind == _BOF) - (kind == _EOF)
        if kind == _EOF and depth == 0 and is_worksheet:
            yield found
