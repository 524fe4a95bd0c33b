"""Workbooks: xlsx, xlsb, xls and ods are read, and xlsx is written.

python-calamine gives the `values`. It shows an error or an uncalculated formula as an empty cell,
which would pass for a skip, and tells nothing of number formats or hidden rows. So `xlsx`, `xls`
and `ods` each look for those `marks`, and `cells` puts the two together.
"""

from datetime import date
from pathlib import Path

from ...errors import InputError
from ...model.draft import Draft
from ...model.instance import Instance
from ...output import atomic_write
from ..base import OLD_MARK, ZIP_MARK, Format, Source
from ..sheets.plan import read_plan
from ..sheets.sorting import holds_plan
from .opening import sheets_of


def _recognises(source: Source) -> bool:
    suffix = source.path.suffix.lower()
    if not source.first_bytes.startswith((ZIP_MARK, OLD_MARK)) or suffix == ".zip":
        return False
    try:
        return holds_plan(sheets_of(source), source.options)
    except InputError:
        return suffix in XLSX.suffixes


def _read(source: Source) -> list[Draft]:
    return read_plan(sheets_of(source), source)


def _write(instance: Instance, path: Path) -> None:
    from ..sheets.template import check_reads_back, plan_tables
    from .writing import workbook_bytes

    _check_suffix(path)
    tables = plan_tables(instance)
    check_reads_back(instance, tables, path)
    atomic_write(path, workbook_bytes(tables))


def write_starter(path: Path) -> None:
    """Never over a file, which may be one that was filled in."""
    from ..sheets.starter import starter_tables
    from .writing import workbook_bytes

    _check_suffix(path)
    if path.exists():
        raise InputError(f"{path}: it exists; choose another name")
    atomic_write(path, workbook_bytes(starter_tables(date.today())))


def _check_suffix(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: workbooks are written as .xlsx")


XLSX = Format(
    "xlsx",
    _recognises,
    _read,
    (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods"),
    _write,
    aliases=("xls", "xlsb", "ods"),
)
