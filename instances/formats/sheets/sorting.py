"""Sort a plan's sheets by what they are about."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError, listing
from ...notation.labels import key_of
from ...options import ReadingOptions
from ..sheet import Sheet
from .changeovers.linking import is_named_for_changeovers
from .operations import operations_sheet, tables_named
from .orders.header import is_schedule, lists_orders, needs_dues
from .orders.job_shop import route_sheets
from .plant.finding import is_about_plant
from .settings import Settings, read_settings
from .vocabulary import OPERATION_SHEETS, ORDER_SHEETS, SETTINGS_SHEETS


@dataclass
class Parts:
    #: An instance each.
    orders: list[Sheet]
    settings: Settings
    operations: Sheet | None
    plant: list[Sheet]
    #: Changeovers, more columns for the orders, or nothing that counts.
    others: list[Sheet]

    @property
    def joinable(self) -> list[Sheet]:
        others = [] if self.settings.is_template else self.others
        return [s for s in others if not s.hidden and not is_named_for_changeovers(s.title)]


def sorted_out(sheets: Sequence[Sheet], options: ReadingOptions) -> Parts:
    if _is_saved_schedule(sheets):
        raise InputError("a schedule that shopbench wrote, not an instance")
    of_settings = [s for s in sheets if key_of(s.title) in SETTINGS_SHEETS and len(sheets) > 1]
    settings = read_settings(of_settings)
    routes = [] if settings.is_template else route_sheets(sheets)
    rest = [sheet for sheet in sheets if sheet not in (*of_settings, *routes)]
    orders = order_sheets(rest, options) or [_sheet_without_dues(rest, options)]
    rest = [sheet for sheet in rest if sheet not in orders]
    operations = operations_sheet(rest)
    tables = tables_named(operations) if operations else set()
    rest = [sheet for sheet in rest if sheet is not operations]
    plant = [sheet for sheet in rest if key_of(sheet.title) not in tables and is_about_plant(sheet)]
    return Parts(orders, settings, operations, plant, [s for s in rest if s not in plant])


def _is_saved_schedule(sheets: Sequence[Sheet]) -> bool:
    """Not a plan into which one was copied."""
    leading = [s for s in sheets if s.title != "summary"][:1]
    return any(map(is_schedule, leading))


def order_sheets(sheets: Sequence[Sheet], options: ReadingOptions) -> list[Sheet]:
    """The sheet named for the orders, or else all that look like one. Visible ones come first."""
    for group in ([sheet for sheet in sheets if not sheet.hidden], sheets):
        if named := [sheet for sheet in group if key_of(sheet.title) in ORDER_SHEETS]:
            return named
        others = [sheet for sheet in group if key_of(sheet.title) not in OPERATION_SHEETS]
        if found := [sheet for sheet in others if lists_orders(sheet, options, needs_due=True)]:
            return found
    return []


def holds_plan(sheets: Sequence[Sheet], options: ReadingOptions) -> bool:
    if _is_saved_schedule(sheets):
        return False
    undated = () if needs_dues(options) else sheets
    return bool(order_sheets(sheets, options)) or any(
        lists_orders(s, options, False) for s in undated
    )


def _sheet_without_dues(sheets: Sequence[Sheet], options: ReadingOptions) -> Sheet:
    """An only sheet is taken whatever it holds, so that reading it names its fault."""
    filled = [sheet for sheet in sheets if sheet.top] or sheets[:1]
    rest = [s for s in filled if not is_named_for_changeovers(s.title) and not is_about_plant(s)]
    for sheet in sorted(rest or filled, key=lambda sheet: key_of(sheet.title) in OPERATION_SHEETS):
        if len(rest or filled) == 1 or lists_orders(sheet, options, needs_due=False):
            return sheet
    titles = listing((repr(sheet.title) for sheet in sheets), 8) or "none"
    raise InputError(f"no sheet has the headings 'order' and 'due' (sheets: {titles})")
