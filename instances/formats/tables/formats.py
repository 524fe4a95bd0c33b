"""The formats that hold tables: workbooks, and CSV files alone or as the sheets in a folder."""

from pathlib import Path

from ...errors import InputError, log
from ...model.draft import Draft
from ...model.instance import Instance
from ...notation.labels import key_of
from ..base import OLD_MARK, ZIP_MARK, Format, Source
from ..delimited.parsing import sheet_of
from ..sheet import Sheet
from ..workbook.opening import sheets_of
from .folder import SUFFIXES, holds_orders, is_companion, sheets_in, tables_in
from .infer.sheets import holds_plan
from .reading import inspect_sheets, read_sheets


def _is_workbook(source: Source) -> bool:
    suffix = source.path.suffix.lower()
    if not source.first_bytes.startswith((ZIP_MARK, OLD_MARK)) or suffix == ".zip":
        return False
    try:
        return bool(source.options.mapping) or holds_plan(sheets_of(source), source.options)
    except InputError:
        return suffix in XLSX.suffixes


def _csv_sheets(source: Source) -> list[Sheet]:
    if source.path.is_dir():
        return sheets_in(source.path)
    if key_of(source.name) == "orders" and any(map(is_companion, tables_in(source.path.parent))):
        log.warning("read alone; give its folder to add the other sheets there")
    return [sheet_of(source)]


def _read_workbook(source: Source) -> list[Draft]:
    return read_sheets(sheets_of(source), source)


def _read_csv(source: Source) -> list[Draft]:
    return read_sheets(_csv_sheets(source), source)


def inspect(source: Source) -> str:
    is_workbook = not source.path.is_dir() and source.first_bytes.startswith((ZIP_MARK, OLD_MARK))
    return inspect_sheets(sheets_of(source) if is_workbook else _csv_sheets(source), source)


def _write_workbook(instance: Instance, path: Path) -> None:
    from .saving import write_workbook

    write_workbook(instance, path)


def _write_csv(instance: Instance, path: Path) -> None:
    from .saving import write_table

    write_table(instance, path)


XLSX = Format(
    "xlsx",
    _is_workbook,
    _read_workbook,
    (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods"),
    _write_workbook,
    aliases=("xls", "xlsb", "ods"),
)
CSV = Format("csv", holds_orders, _read_csv, SUFFIXES, _write_csv, aliases=("tsv",))
