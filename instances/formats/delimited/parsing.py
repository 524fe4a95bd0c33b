"""A CSV file as a sheet, whatever its separator."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ...errors import InputError
from ...output import from_spreadsheet_text
from ..base import Source
from ..sheet import TOP, Row, Sheet, check_width, text_of
from .spaced import is_spaced, roles_in, spaced_rows

_DELIMITERS = "\t;|,"  # ties go to the first, as commas also stand in numbers and titles
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_AS_TEXT = re.compile(r'="(.*)"')  # how exports keep a spreadsheet from dropping zeros
_END = "\uffff"  # a line after the last, which can only end up in a cell if a quote was left open


def sheet_of(source: Source, place: str = "") -> Sheet:
    stated = _SEP_LINE.match(source.head)
    delimiter = stated[1] if stated and stated[1] != '"' else _delimiter(source)

    def stream() -> Iterator[Row]:
        if delimiter is None:
            return spaced_rows(source.lines())
        return _rows(source.lines(), delimiter, skip=1 if stated else 0)

    return Sheet(source.name, stream, place, semicolons=delimiter == ";")


def _delimiter(source: Source) -> str | None:
    """The one that shows a header, and then gives the most rows of one width. None for spaces."""
    lines = source.head.split("\n", TOP)[:TOP]

    def merit(delimiter: str) -> tuple[bool, int]:
        try:
            rows = [cells for cells in csv.reader(lines, delimiter=delimiter) if len(cells) > 1]
        except csv.Error:
            return False, 0
        widths = Counter(map(len, rows))
        roles = (roles_in(cells, source) for cells in rows[:10])
        return max(map(len, roles), default=0) == 2, max(widths.values(), default=0)

    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in lines)]
    best = max(present, key=merit) if len(present) > 1 else next(iter(present), ",")
    # A comma may be a decimal mark there, or stand in a title.
    if best == "," and not merit(best)[0] and is_spaced(lines, source):
        return None
    return best


def _rows(lines: Iterable[str], delimiter: str, skip: int) -> Iterator[Row]:
    ended = itertools.chain(itertools.islice(lines, skip, None), ["\n", _END])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = skip + 1
    try:
        for cells in reader:
            joined = "".join(cells)
            if cells == [_END]:
                return
            if "\n" in joined and _swallows_rows(cells, delimiter):
                raise InputError(f"line {number}: a quotation mark is not closed")
            if "'" in joined or '="' in joined:
                cells = [_as_typed(cell) for cell in cells]
            if text_of(joined):
                yield _row(number, cells)
            number = skip + reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {number}: a cell is too long; is a quotation mark open?") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    spans = any("\n" in cell and cell.count(delimiter) >= len(cells) - 1 > 1 for cell in cells)
    return spans or cells[-1].endswith(_END)


def _as_typed(cell: str) -> str:
    return wrapped[1] if (wrapped := _AS_TEXT.fullmatch(cell)) else from_spreadsheet_text(cell)


def _row(number: int, cells: list[str]) -> Row:
    while not cells[-1]:
        cells.pop()
    check_width(number, len(cells))
    return Row(number, cells)
