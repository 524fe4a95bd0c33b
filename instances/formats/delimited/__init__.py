"""CSV files, one alone or a folder of them as the sheets of a plan."""

from pathlib import Path

from ...errors import log
from ...model.draft import Draft
from ...model.instance import Instance
from ...notation.labels import key_of
from ..base import Format, Source
from ..sheets.plan import read_plan
from .folder import SUFFIXES, is_companion, sheets_in, tables_in
from .parsing import holds_orders, sheet_of


def _read(source: Source) -> list[Draft]:
    if source.path.is_dir():
        return read_plan(sheets_in(source.path), source)
    if key_of(source.name) == "orders" and any(map(is_companion, tables_in(source.path.parent))):
        log.warning("read alone; give its folder to add the other sheets there")
    return read_plan([sheet_of(source)], source)


def _write(instance: Instance, path: Path) -> None:
    from .writing import write_table

    write_table(instance, path)


CSV = Format("csv", holds_orders, _read, SUFFIXES, _write, aliases=("tsv",))
