"""CSV files, one alone or a folder of them as the sheets of a plan."""

import csv
import io
import itertools
import re
import secrets
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ..draft import Draft
from ..errors import InputError, log, notes_about
from ..model import Instance
from ..output import atomic_write, from_spreadsheet_text, spreadsheet_text
from .base import Format, Source, check_bytes
from .sheets.grid import TOP, Row, Sheet, check_width, key_of, text_of
from .sheets.headings import lists_orders, roles_in
from .sheets.linking import is_named_for_changeovers
from .sheets.plan import read_plan
from .sheets.template import Value, check_reads_back, plan_tables, single_table, written
from .sheets.vocabulary import OPERATION_SHEETS, ORDER_SHEETS

SUFFIXES = (".csv", ".tsv")
REFERENCES = "references"

_DELIMITERS = "\t;|,"  # ties go to the first, as commas also stand in numbers and titles
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_AS_TEXT = re.compile(r'="(.*)"')  # how exports keep a spreadsheet from dropping zeros


def sheet_of(source: Source, place: str = "") -> Sheet:
    stated = _SEP_LINE.match(source.head)
    delimiter = stated[1] if stated and stated[1] != '"' else _delimiter(source.head)

    def stream() -> Iterator[Row]:
        return _rows(source.lines(), delimiter, skip=1 if stated else 0)

    return Sheet(source.name, stream, place, semicolons=delimiter == ";")


def _delimiter(head: str) -> str:
    """The one that shows a header, and then gives the most rows of one width."""
    lines = head.split("\n", TOP)[:TOP]

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = [cells for cells in csv.reader(lines, delimiter=delimiter) if len(cells) > 1]
        except csv.Error:
            return 0, 0
        widths = Counter(map(len, rows))
        roles = (roles_in(Row(0, cells)) & {"order", "due"} for cells in rows[:10])
        return max(map(len, roles), default=0) == 2, max(widths.values(), default=0)

    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in lines)]
    return max(present, key=merit) if len(present) > 1 else next(iter(present), ",")


def _rows(lines: Iterable[str], delimiter: str, skip: int) -> Iterator[Row]:
    # A last, empty line can only end up in a cell if a quote was left open.
    ended = itertools.chain(itertools.islice(lines, skip, None), ["\n", "\uffff"])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = skip + 1
    try:
        for cells in reader:
            joined = "".join(cells)
            if cells == ["\uffff"]:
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
    return spans or cells[-1].endswith("\uffff")


def _as_typed(cell: str) -> str:
    return wrapped[1] if (wrapped := _AS_TEXT.fullmatch(cell)) else from_spreadsheet_text(cell)


def _row(number: int, cells: list[str]) -> Row:
    while not cells[-1]:
        cells.pop()
    check_width(number, len(cells))
    return Row(number, cells)


def tables_in(folder: Path) -> list[Path]:
    paths = (path for path in sorted(folder.iterdir()) if path.suffix.lower() in SUFFIXES)
    shown = (path for path in paths if path.is_file() and not path.name.startswith((".", "~$")))
    return [path for path in shown if path.stem.lower() != REFERENCES]


def holds_plan(folder: Source) -> bool:
    """Whether the folder's CSV files are the sheets of one instance, not an instance each."""
    tables = tables_in(folder.path)
    with notes_about(folder.path) as notes:
        orders = [table for table in tables if _recognises(replace(folder, path=table))]
        notes.clear()
    named = [table for table in tables if key_of(table.stem) in ORDER_SHEETS]
    if any(_is_companion(table) for table in tables if table not in orders):
        return bool(named) or len(orders) == 1
    return len(named) == 1 and set(orders) <= set(named) and len(tables) > 1


def _is_companion(path: Path) -> bool:
    """Whether a file's name says that it adds operations or changeovers to a file of orders."""
    return key_of(path.stem) in OPERATION_SHEETS or is_named_for_changeovers(path.stem)


def _recognises(source: Source) -> bool:
    try:
        return lists_orders(sheet_of(source), needs_due=source.objective != "makespan")
    except InputError:
        return False


def _read(source: Source) -> list[Draft]:
    if not source.path.is_dir():
        beside = tables_in(source.path.parent) if key_of(source.name) == "orders" else []
        if any(map(_is_companion, beside)):
            log.warning("read alone; give its folder to add the operations and changeovers there")
        return read_plan([sheet_of(source)], source)
    parts = [Source(path) for path in tables_in(source.path)]
    if not parts:
        raise InputError("this folder holds no CSV files")
    check_bytes(sum(part.size for part in parts))
    sheets = []
    for part in parts:
        with notes_about(part.path.name):
            sheets.append(sheet_of(part, part.path.name))
    return read_plan(sheets, source)


def csv_text(rows: Iterable[Iterable[Value]], delimiter: str = ",") -> str:
    """With a byte-order mark if it is not ASCII, or Excel would garble the names."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(map(_field, row) for row in rows)
    return buffer.getvalue() if buffer.getvalue().isascii() else "\ufeff" + buffer.getvalue()


def _field(value: Value) -> str:
    return spreadsheet_text(value) if isinstance(value, str) and value != "-" else written(value)


def _write(instance: Instance, path: Path) -> None:
    if not instance.is_line or any(operation.changeover for operation in instance.operations):
        raise InputError(
            f"{path}: one CSV file holds only a line without changeovers; "
            f"write {path.with_suffix('.xlsx')}, or the folder {path.with_suffix('')}/"
        )
    tables = single_table(instance)
    check_reads_back(instance, tables, path)
    atomic_write(path, csv_text(tables["orders"], "\t" if path.suffix.lower() == ".tsv" else ","))


def write_folder(instance: Instance, folder: Path) -> None:
    """A new folder appears whole. In one that exists, each file is replaced whole."""
    tables = plan_tables(instance)
    check_reads_back(instance, tables, folder)
    exists = folder.is_dir()
    if exists and (foreign := [path for path in tables_in(folder) if path.stem not in tables]):
        raise InputError(f"{folder}: {foreign[0].name} would be read with it; use an empty folder")
    target = folder if exists else folder.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        for title, rows in tables.items():
            atomic_write(target / f"{title}.csv", csv_text(rows))
        if not exists:
            target.rename(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot write it: {error.strerror}") from None
    finally:
        if not exists:
            shutil.rmtree(target, ignore_errors=True)


CSV = Format("csv", _recognises, _read, SUFFIXES, _write, aliases=("tsv",))
