"""Tables as CSV: one file, or a folder with a file for each."""

import csv
import io
import shutil
from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from ...model.instance import Instance
from ...output import atomic_write, scratch_beside, spreadsheet_text
from ..sheet import Value, written
from ..sheets.template import check_reads_back, plan_tables, single_table
from .folder import tables_in


def csv_text(rows: Iterable[Iterable[Value]], delimiter: str = ",") -> str:
    """With a byte-order mark if it is not ASCII, or Excel would garble the names."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(map(_field, row) for row in rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _field(value: Value) -> str:
    return spreadsheet_text(value) if isinstance(value, str) and value != "-" else written(value)


def write_table(instance: Instance, path: Path) -> None:
    has_changeovers = any(operation.changeover for operation in instance.operations)
    if not instance.is_line or has_changeovers or instance.plant or instance.head:
        raise InputError(
            f"{path}: one CSV file holds only a line without changeovers or a plant; "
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
