"""The researchers' text layouts, which are all rows of numbers with a few labels.

`scanning` takes the numbers and labels from any text. Each `Layout` then says what evidence there
is for it, and `choosing` picks among those with the most.
"""

import functools

from ...errors import InputError, log
from ...model.builder import MAX_OPERATIONS, MAX_ORDERS
from ...model.draft import Draft
from ...model.objectives import OBJECTIVES
from ..base import Format, Source
from .choosing import LAYOUTS, best_evidence, chosen_layout
from .header import full_header
from .labels import Role, plain
from .layout import Evidence, Layout
from .orlib import MOST_IN_ORLIB
from .other_shops import account_for_labels, other_shop
from .rows import Rows
from .scanning import MOST_NUMBERS, scan
from .writing import write_ruiz

_TOP_LINES = 2500  # enough for a whole file of OR-Library
_TOP_OF_A_SHEET = 150  # enough for a text by this name, and most are tables that need no scan
_SHEETS = (".csv", ".tsv")
_IN_NO_TABLE = {Role.TITLE, Role.RELDUE, Role.CHANGEOVERS}


@functools.lru_cache(maxsize=1)
def _top(source: Source) -> tuple[Rows, bool]:
    """The first rows, and whether the text goes on."""
    most = _TOP_OF_A_SHEET if source.path.suffix.lower() in _SHEETS else _TOP_LINES
    *lines, last = source.head.split("\n", most)
    goes_on = len(lines) == most or len(source.head) > 100_000
    return scan(lines if goes_on and lines else [*lines, last]), goes_on


def _recognises(source: Source) -> bool:
    if source.options.mapping:
        return False
    rows, goes_on = _top(source)
    evidence, _ = best_evidence(rows)
    if evidence == Evidence.SIGNATURE and rows.roles & _IN_NO_TABLE:
        return True
    if source.path.suffix.lower() in _SHEETS:
        # A sheet is a table, unless its first line is shorter and has the counts.
        if rows.grid() is not None or evidence == Evidence.LABELS:
            return False
    elif goes_on and rows and not rows.labels and not rows.fault:
        return True
    if evidence <= Evidence.SHAPE and not other_shop(rows):
        return False
    return not rows.labels or not _is_table(source)


def _is_table(source: Source) -> bool:
    from ..tables.folder import holds_orders

    return holds_orders(source)


def _could_hold(layout: Layout, source: Source) -> bool:
    return layout.evidence(_top(source)[0]) >= Evidence.SHAPE


def _read(layout: Layout | None, source: Source) -> list[Draft]:
    rows, goes_on = _top(source)
    if goes_on:
        rows = scan(source.lines(), _most_numbers(rows))
    if rows.fault:
        raise InputError(rows.fault)
    layout = layout or chosen_layout(rows)
    try:
        drafts = layout.read(rows, source.name)
    except InputError as error:
        raise InputError(other_shop(rows) or str(error)) from None
    account_for_labels(rows)
    for draft in drafts:
        _settle_objective(draft, rows, source)
    return drafts


def _settle_objective(draft: Draft, rows: Rows, source: Source) -> None:
    """It follows from the due dates, unless a last line such as `Objective: makespan` names it."""
    last = plain(rows.labels[-1].text) if rows.labels else ""
    if stated := next((name for name in OBJECTIVES if last == plain(f"objective {name}")), None):
        draft.objective = stated
        return
    is_weighted = any(order.weight != 1 for order in draft.orders)
    if is_weighted and not source.objective and not OBJECTIVES[draft.objective].weighted:
        log.warning(
            "without due dates the objective is makespan, in which weights do not count; "
            "to use them, give --objective weighted_flow_time"
        )


def _most_numbers(top: Rows) -> int:
    """A long file is not read to its end if its counts are past the limits."""
    most = MOST_NUMBERS if top.labels else MOST_IN_ORLIB
    if not (header := full_header(top)):
        return most
    if header.orders > MAX_ORDERS and best_evidence(top)[0] >= Evidence.LINES:
        header.check()
    orders, machines = min(header.orders, MAX_ORDERS), min(header.machines, MAX_OPERATIONS)
    return most + machines * orders * (orders + 2)


TEXT = Format(
    "text",
    _recognises,
    functools.partial(_read, None),
    (".txt", ".dat", ".in", ".fsp", ".instance"),
    write_ruiz,
)

#: For --format. They are never tried on content, as TEXT chooses among them.
NAMED_LAYOUTS = tuple(
    Format(
        layout.name,
        functools.partial(_could_hold, layout),
        functools.partial(_read, layout),
        aliases=layout.aliases,
    )
    for layout in LAYOUTS
)
