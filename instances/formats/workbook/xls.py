"""The marks of an xls workbook. [MS-XLS] describes its records, and [MS-CFB] their container."""

import struct
from collections.abc import Iterator

from ...errors import log
from ..sheet import Merged
from .cells import is_plain
from .marks import MAC_DAY_ZERO, Marks

_BEGINNING = b"\x09\x08\x10\x00\x00\x06\x05\x00"  # the first record of a workbook since Excel 97
_BOF, _EOF, _SHEET, _FORMAT, _STYLE, _DATE_1904 = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x22
_NUMBER, _RK, _RK_RUN, _FORMULA, _BOOL_OR_ERROR = 0x203, 0x27E, 0xBD, 0x06, 0x205
_ROW, _COLUMNS, _MERGED = 0x208, 0x7D, 0xE5
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def marks_of(content: bytes) -> dict[str, Marks]:
    try:
        return _marks(_stream(content))
    except (ValueError, LookupError, struct.error):
        log.warning("only its values could be read, so a cell with an error counts as empty")
        return {}


def _stream(content: bytes) -> bytes:
    """The sectors from the workbook's first record on, in the order of their chain."""
    size = 1 << min(content[30], 12)

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    def numbers(data: bytes) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<i", data)]

    most = len(content) // size
    tables, (more,) = numbers(content[76:512]), numbers(content[68:72])
    while more >= 0 and len(tables) < most:
        *listed, more = numbers(sector(more))
        tables += listed
    following = numbers(b"".join(sector(n) for n in tables[: most // (size // 4) + 1] if n >= 0))
    number, offset = divmod(content.index(_BEGINNING) - size, size)
    chain: list[bytes] = []
    while number >= 0 and len(chain) < most:
        chain.append(sector(number))
        number = following[number]
    return b"".join(chain)[offset:]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """From a BOF record to its EOF, without those of a chart between them."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth == 0:
            if kind != _EOF:
                raise ValueError("no sheet begins here")
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _marks(stream: bytes) -> dict[str, Marks]:
    codes: dict[int, str] = {}
    styles: list[int] = []
    sheets: dict[str, int] = {}
    is_1904 = False
    for kind, data in _records(stream, 0):
        number = int.from_bytes(data[:2], "little")
        if kind == _FORMAT:
            codes[number] = _text(data[4:], data[2])
        elif kind == _STYLE:
            styles.append(int.from_bytes(data[2:4], "little"))
        elif kind == _SHEET and data[5] == 0:
            sheets[_text(data[7:], data[6])] = int.from_bytes(data[:4], "little")
        is_1904 |= kind == _DATE_1904 and number == 1
    formats: list[str | int] = [codes.get(number, number) for number in styles]
    found = {title: Marks(day_zero=MAC_DAY_ZERO) if is_1904 else Marks() for title in sheets}
    for title, at in sheets.items():
        for kind, data in _records(stream, at):
            _mark_layout(kind, data, found[title])
            if kind in (_NUMBER, _RK, _RK_RUN, _FORMULA, _BOOL_OR_ERROR):
                _mark_cells(kind, data, formats, found[title])
    return found


def _text(data: bytes, length: int) -> str:
    if data[0] & 1:
        return data[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return data[1 : 1 + length].decode("latin-1")


def _mark_layout(kind: int, data: bytes, marks: Marks) -> None:
    if kind == _ROW and data[12] & 0x20:
        marks.layout.hidden_rows.add(int.from_bytes(data[:2], "little") + 1)
    elif kind == _COLUMNS and data[8] & 1:
        marks.hide_columns(*struct.unpack_from("<HH", data))
    elif kind == _MERGED:
        for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
            marks.layout.merged.add(Merged(top + 1, left, bottom + 1, right))


def _mark_cells(kind: int, data: bytes, formats: list[str | int], marks: Marks) -> None:
    row, column = struct.unpack_from("<HH", data)
    spot, is_number = (row + 1, column), kind == _FORMULA and data[12:14] != b"\xff\xff"
    if kind == _BOOL_OR_ERROR and data[7]:
        marks.errors[spot] = _ERRORS.get(data[6], "#N/A")
    elif kind == _FORMULA and not is_number and data[6] == 2:
        marks.errors[spot] = _ERRORS.get(data[8], "#N/A")
    elif is_number:
        marks.formulas.add(spot)
    styled = data[4:-2] if kind == _RK_RUN else data[4:10]
    for at, (style,) in enumerate(struct.iter_unpack("<H4x", styled), column):
        if not is_plain(formats[style]):
            marks.formats[row + 1, at] = formats[style]
