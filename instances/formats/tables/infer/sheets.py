"""Sort a file's sheets by what they are about, as far as titles and headings tell."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, listing
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.objectives import objective_named
from shopbench.instances.notation.headings import heading_of
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import LIMIT_ROLES, ReadingOptions

from .claims import claimed_role, says_time
from .doubts import Doubts, sheet_flags
from .layout import lists_orders
from .listings import has_headings, headed_listing, holds_settings, is_wide, roles_in
from .other_shops import holds_routes
from .titles import role_by_title

PLANT_SHEETS = ("machines", "shifts", "closed", "overtime")

_SCHEDULE = ["order", "operation", "machine", "changeover", "start", "end"]


def sheet_roles(
    sheets: Sequence[Sheet], stated: dict[str, str], options: ReadingOptions, doubts: Doubts
) -> dict[Sheet, str]:
    """Details, most changeovers and what is ignored show only beside the orders."""
    if _is_saved_schedule(sheets):
        raise InputError("a schedule that shopbench wrote, not an instance")
    roles = {sheet: stated[sheet.title] for sheet in sheets if sheet.title in stated}

    def rest() -> list[Sheet]:
        return [sheet for sheet in sheets if sheet not in roles]

    for sheet in rest() if len(sheets) > 1 else ():
        if role_by_title(sheet.title) == "settings" or holds_settings(sheet):
            roles[sheet] = "settings"
        elif not _is_operations(sheet) and holds_routes(sheet, sheets, doubts):
            roles[sheet] = "ignore"
    if "orders" not in roles.values():
        found = _order_sheets(rest(), options) or [_sheet_without_dues(rest(), options)]
        roles |= dict.fromkeys(found, "orders")
    if "operations" not in roles.values():
        found = [sheet for sheet in rest() if _is_operations(sheet)]
        found = [sheet for sheet in found if role_by_title(sheet.title) == "operations"] or found
        roles |= dict.fromkeys(
            [sheet for sheet in found if not sheet.hidden] or found, "operations"
        )
    for sheet in rest():
        role = role_by_title(sheet.title)
        if role == "changeovers" or (role and _is_about_plant(sheet)):
            roles[sheet] = role
    return roles


def holds_plan(sheets: Sequence[Sheet], options: ReadingOptions) -> bool:
    if _is_saved_schedule(sheets):
        return False
    undated = () if needs_dues(options) else sheets
    return bool(_order_sheets(sheets, options)) or any(
        lists_orders(sheet, options, needs_due=False) for sheet in undated
    )


def needs_dues(options: ReadingOptions) -> bool:
    name = options.objective_name
    return name is None or objective_named(name).uses_due_dates


def _is_saved_schedule(sheets: Sequence[Sheet]) -> bool:
    """Whether its first sheet is that of a schedule. One that was copied into a plan is not."""
    first = next((sheet for sheet in sheets if sheet.title != "summary"), None)
    is_titled = first and first.place in ("", "sheet 'schedule'")
    return bool(first and is_titled and first.top and first.top[0].texts()[:6] == _SCHEDULE)


def _order_sheets(sheets: Sequence[Sheet], options: ReadingOptions) -> list[Sheet]:
    """The sheet named for the orders, or else all that look like one. Visible ones come first."""
    for group in ([sheet for sheet in sheets if not sheet.hidden], sheets):
        if named := [sheet for sheet in group if role_by_title(sheet.title) == "orders"]:
            return named
        others = [sheet for sheet in group if role_by_title(sheet.title) != "operations"]
        if found := [sheet for sheet in others if lists_orders(sheet, options, needs_due=True)]:
            return found
    return []


def _sheet_without_dues(sheets: Sequence[Sheet], options: ReadingOptions) -> Sheet:
    """An only sheet is taken whatever it holds, so that reading it names its fault."""
    filled = [sheet for sheet in sheets if sheet.top] or sheets[:1]
    rest = [s for s in filled if role_by_title(s.title) != "changeovers" and not _is_about_plant(s)]
    for sheet in sorted(rest or filled, key=lambda s: role_by_title(s.title) == "operations"):
        if len(rest or filled) == 1 or lists_orders(sheet, options, needs_due=False):
            return sheet
    titles = listing((repr(sheet.title) for sheet in sheets), 8) or "none"
    advice = f"; {sheet_flags(rest[0], 'orders')}" if rest else ""
    raise InputError(f"no sheet has the headings 'order' and 'due' (sheets: {titles}){advice}")


def _is_operations(sheet: Sheet) -> bool:
    """A routing with the times of each product or order is joined to the orders instead."""
    is_titled = role_by_title(sheet.title) == "operations"
    if sheet.top and all(map(is_wide, sheet.top)):
        return False
    if has_headings(sheet, "operations", "operation", "after"):
        return is_titled or not sheet.hidden
    headers = [row for row in sheet.top if roles_in(row, "operations")] or sheet.top
    if not headers:
        return False
    roles, headings = roles_in(headers[0], "operations"), map(heading_of, headers[0].texts())
    if not is_titled:
        return roles >= {"operation", "changeover"} and len(roles) == len(headers[0].texts())
    has_owner = any(
        claimed_role(text) in ("order", "family")
        for text in headers[0].texts()
        if key_of(text) != "name"
    )
    times = [
        h
        for h in headings
        if says_time(h) and h.key not in known("columns.operations", "columns.rules")
    ]
    if "operation" not in roles:
        return not (has_owner or times) and (bool(roles) or len(headers[0].texts()) == 1)
    return not (times and has_owner) and not any(heading.pace for heading in times)


def _is_about_plant(sheet: Sheet) -> bool:
    role = role_by_title(sheet.title)
    if role == "machines":
        headers = [roles_in(row, role) for row in sheet.top[:5]]
        has_paces = any(heading_of(text).pace for row in sheet.top[:5] for text in row.texts())
        return any(roles - {*LIMIT_ROLES} for roles in headers) and (
            not has_paces or _lists_units(sheet)
        )
    is_matrix = any({"from", "to"} <= set(words_of(row.first_text())) for row in sheet.top[:2])
    return role in PLANT_SHEETS and not is_matrix


def _lists_units(sheet: Sheet) -> bool:
    """Whether an operation has several rows, each with a machine of its own. A routing has not."""
    table = headed_listing(sheet, "machines", ReadingOptions())
    machines, operations = table.having("machine"), table.having("operation")
    if not (machines and operations):
        return False
    return len(set(operations[0].texts)) < len(set(machines[0].texts)) == len(table.rows)


def plant_role_by_headings(sheet: Sheet, machines: Sequence[str]) -> str | None:
    """For a sheet whose title says nothing."""
    names = set(map(key_of, machines)) & {key_of(row.first_text()) for row in sheet.top}
    if sheet.hidden:
        return None
    if names and has_headings(sheet, "machines", "machine", "units"):
        return "machines"
    if has_headings(sheet, "machines", "machine", "operation", "efficiency"):
        return "machines"
    return "shifts" if has_headings(sheet, "shifts", "days", "from", "to") else None
