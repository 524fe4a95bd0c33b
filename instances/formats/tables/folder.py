"""A folder of CSV files as the sheets of a plan."""

from dataclasses import replace
from pathlib import Path

from ...errors import InputError, notes_about
from ..base import Source, check_bytes, members_of
from ..delimited.parsing import sheet_of
from ..sheet import Sheet
from .infer.layout import lists_orders
from .infer.sheets import needs_dues
from .infer.titles import role_by_title
from .mapping import load_mapping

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
    if folder.options.mapping:
        return len(load_mapping(Path(folder.options.mapping)).sheets) > 1 and bool(tables)
    with notes_about(folder.path) as notes:
        orders = [table for table in tables if holds_orders(replace(folder, path=table))]
        notes.clear()
    named = [table for table in tables if role_by_title(table.stem) == "orders"]
    if any(is_companion(table) for table in tables if table not in orders):
        return bool(named) or len(orders) == 1
    return len(named) == 1 and set(orders) <= set(named) and len(tables) > 1


def is_companion(path: Path) -> bool:
    """Whether a file's name says that it belongs to a file of orders."""
    return role_by_title(path.stem) not in (None, "orders", "settings")


def holds_orders(source: Source) -> bool:
    options = source.options
    try:
        return bool(options.mapping) or lists_orders(sheet_of(source), options, needs_dues(options))
    except InputError:
        return False
