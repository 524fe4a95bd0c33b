"""Excel workbooks.

openpyxl writes them. Reading has its own parser: openpyxl takes some ten times as long over a
matrix, loads every shared string before the first row, and shows a formula that was never
calculated as an empty cell, which would pass for a skip.
"""

from pathlib import Path

from ...draft import Draft
from ...errors import InputError
from ...model import Instance
from ...output import atomic_write
from ..base import Format, Source
from ..sheets.plan import order_sheets, read_plan
from ..sheets.template import check_reads_back, plan_tables
from .package import ZIP_MARK, opened


def _recognises(source: Source) -> bool:
    if not source.first_bytes.startswith(ZIP_MARK) or source.path.suffix.lower() == ".zip":
        return False
    try:
        with opened(source) as sheets:
            return bool(order_sheets(sheets))
    except InputError:
        return source.path.suffix.lower() in XLSX.suffixes


def _read(source: Source) -> list[Draft]:
    with opened(source) as sheets:
        return read_plan(sheets, source)


def _write(instance: Instance, path: Path) -> None:
    from .writing import workbook_bytes

    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: workbooks are written as .xlsx")
    tables = plan_tables(instance)
    check_reads_back(instance, tables, path)
    atomic_write(path, workbook_bytes(tables))


XLSX = Format(
    "xlsx", _recognises, _read, (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods"), _write
)
