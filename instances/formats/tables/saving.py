"""An instance as a workbook, as one CSV file, or as a folder with a file for each sheet."""

import shutil
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from ...errors import InputError, listing, log, notes_about
from ...model.builder import build
from ...model.instance import Instance
from ...output import atomic_write, scratch_beside
from ..base import Source
from ..delimited.writing import csv_text
from ..sheet import Row, Sheet, Tables, Value, written
from .folder import tables_in
from .reading import read_sheets
from .write.plan import plan_tables, single_table
from .write.starter import starter_tables

_OTHER_PROBLEM = "its names would make it read back as another problem"


def write_workbook(instance: Instance, path: Path) -> None:
    tables = plan_tables(instance)
    _check_reads_back(instance, tables, path)
    _save_workbook(tables, path)


def write_starter(path: Path) -> None:
    """Never over a file, which may be one that was filled in."""
    if path.exists():
        raise InputError(f"{path}: it exists; choose another name")
    _save_workbook(starter_tables(date.today()), path)


def _save_workbook(tables: Tables, path: Path) -> None:
    from ..workbook.writing import workbook_bytes  # openpyxl is slow

    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: workbooks are written as .xlsx")
    atomic_write(path, workbook_bytes(tables))


def write_table(instance: Instance, path: Path) -> None:
    has_changeovers = any(operation.changeover for operation in instance.operations)
    if not instance.is_line or has_changeovers or instance.plant or instance.head:
        raise InputError(
            f"{path}: one CSV file holds only a line without changeovers or a plant; "
            f"write {path.with_suffix('.xlsx')}, or the folder {path.with_suffix('')}/"
        )
    tables = single_table(instance)
    _check_reads_back(instance, tables, path)
    atomic_write(path, csv_text(tables["orders"], "\t" if path.suffix.lower() == ".tsv" else ","))


def write_folder(instance: Instance, folder: Path) -> None:
    """A new folder appears whole. In one that exists, each file is replaced whole."""
    tables = plan_tables(instance)
    _check_reads_back(instance, tables, folder)
    exists = folder.is_dir()
    if exists and (foreign := [path for path in tables_in(folder) if path.stem not in tables]):
        raise InputError(f"{folder}: {foreign[0].name} would be read with it; use an empty folder")
    target = folder if exists else scratch_beside(folder)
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


def _check_reads_back(instance: Instance, tables: Tables, path: Path) -> None:
    """Names can collide with what the reader forgives, as two that differ by a stray space do."""
    sheets = [_sheet(title, rows) for title, rows in tables.items()]
    advice = "write .json instead"
    try:
        with notes_about(f"{path}: it would not read back") as notes:
            copy = build(read_sheets(sheets, Source(path))[0])
            notes.clear()
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    if copy.fingerprint != instance.fingerprint:
        lost = [feature.value for feature in instance.features ^ copy.features]
        cause = f"it cannot hold {listing(sorted(lost))}" if lost else _OTHER_PROBLEM
        raise InputError(f"{path}: {cause}; {advice}")
    if (copy.orders, copy.operations) != (instance.orders, instance.operations):
        log.warning(f"{path}: some names will read back changed, such as without outer spaces")


def _sheet(title: str, rows: list[list[Value]]) -> Sheet:
    def stream() -> Iterator[Row]:
        for number, row in enumerate(rows, 1):
            yield Row(number, [written(value) for value in row])

    return Sheet(title, stream)
