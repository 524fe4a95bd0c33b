"""CSV files, one alone or a folder of them as the sheets of a plan."""

from ...draft import Draft
from ...errors import log
from ..base import Format, Source
from ..sheets.labels import key_of
from ..sheets.plan import read_plan
from .folder import SUFFIXES, is_companion, sheets_in, tables_in
from .parsing import holds_orders, sheet_of
from .writing import write_table


def _read(source: Source) -> list[Draft]:
    if source.path.is_dir():
        return read_plan(sheets_in(source.path), source)
    if key_of(source.name) == "orders" and any(map(is_companion, tables_in(source.path.parent))):
        log.warning("read alone; give its folder to add the operations and changeovers there")
    return read_plan([sheet_of(source)], source)


CSV = Format("csv", holds_orders, _read, SUFFIXES, write_table, aliases=("tsv",))
