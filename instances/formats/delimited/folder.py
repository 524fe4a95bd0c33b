"""A folder of CSV files as the sheets of a plan."""

from dataclasses import replace
from pathlib import Path

from ...errors import InputError, notes_about
from ...notation.labels import key_of
from ..base import Source, check_bytes, members_of
from ..sheet import Sheet
from ..sheets.changeovers.linking import is_named_for_changeovers
from ..sheets.vocabulary import OPERATION_SHEETS, ORDER_SHEETS, PLANT_SHEETS
from .parsing import holds_orders, sheet_of

SUFFIXES = (".csv", ".tsv")


def tables_in(folder: Path) -> list[Path]:
    paths = (path for path in sorted(members_of(folder)) if path.suffix.lower() in SUFFIXES)
    return [path for path in paths if path.is_file()]


def sheets_in(folder: Path) -> list[Sheet]:
    parts = [Source(path) for path in tables_in(folder)]
    if not parts:
        raise InputError("this folder holds no CSV files; `shopbench run` takes one of instances")
    check_bytes(sum(part.size for part in parts))
    sheets = []
    for part in parts:
        with notes_about(part.path.name):
            sheets.append(sheet_of(part, part.path.name))
    return sheets


def holds_plan(folder: Source) -> bool:
    """Whether the folder's CSV files are the sheets of one instance, not an instance each."""
    tables = tables_in(folder.path)
    with notes_about(folder.path) as notes:
        orders = [table for table in tables if holds_orders(replace(folder, path=table))]
        notes.clear()
    named = [table for table in tables if key_of(table.stem) in ORDER_SHEETS]
    if any(is_companion(table) for table in tables if table not in orders):
        return bool(named) or len(orders) == 1
    return len(named) == 1 and set(orders) <= set(named) and len(tables) > 1


def is_companion(path: Path) -> bool:
    """Whether a file's name says that it belongs to a file of orders."""
    is_named = key_of(path.stem) in OPERATION_SHEETS | PLANT_SHEETS
    return is_named or is_named_for_changeovers(path.stem)
