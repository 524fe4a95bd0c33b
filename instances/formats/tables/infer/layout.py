"""Guess where a table of orders has its headings, and whether they go across or down."""

import itertools
import re
from collections.abc import Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.numbers import is_nothing, is_numeric
from shopbench.instances.formats.sheet import MAX_LINES, TOP, Row, Sheet, text_of
from shopbench.instances.model.builder import MAX_OPERATIONS, MAX_ORDERS
from shopbench.instances.notation.dates import is_date
from shopbench.instances.notation.headings import heading_of, unit_in_titles
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import ReadingOptions

from ..mapping import SheetMap, is_called
from ..table import is_note, says_total, table_of
from .claims import claimed_role, is_headed, names_process, numbered, says_time

MOST_COLUMNS = 3 * MAX_OPERATIONS  # with room for those that are ignored

_TIMES = re.compile(r"[pt]_?[({]?(?:\d,?j|j,?\d)[)}]?")  # as in p1j
_SAVED_SCHEDULES = ({"operation", "start", "end"}, {"position", "completion", "tardiness"})


def layout_of(sheet: Sheet, role: str, options: ReadingOptions) -> SheetMap:
    """A mapping of the sheet that has no columns yet."""
    rows, position = sheet.top, _header(sheet, options)
    if position is None:
        rows = [row for row in rows if not is_note(row)]
        is_named = rows and not any(is_numeric(row.first_text()) for row in rows)
        down = [row.first_text() for row in rows]
        return SheetMap(role, 0, transposed=bool(is_named) and _are_surely_headings(down, options))
    header, *below = rows[position:]
    spec = SheetMap(role, header.number, transposed=_has_orders_across(header, below, options))
    if below and not spec.transposed and _continues(header, below[0]):
        spec.header_rows = 2
    titles = [" ".join(row.texts()) for row in rows[:position]]
    spec.unit = unit_in_titles(titles if role == "orders" else [sheet.title, *titles])
    return spec


def check_length(sheet: Sheet, spec: SheetMap) -> None:
    """Refuse too many orders early, where each row is one and no status could leave any out."""
    if len(sheet.top) < TOP:
        return
    headings = [column.heading for column in table_of(sheet, spec, sheet.top).columns]
    has_parts = any(is_headed(h, "steps", "machines", "components") for h in headings)
    if has_parts or "status" in (claimed_role(heading.text) for heading in headings):
        return
    if beyond := next(itertools.islice(sheet.stream(), MAX_LINES, None), None):
        raise InputError(f"{beyond}: more than the limit of {MAX_ORDERS:,} orders")


def lists_orders(sheet: Sheet, options: ReadingOptions, needs_due: bool) -> bool:
    """Whether the sheet is meant as a table of orders. A saved schedule is not."""
    spec = layout_of(sheet, "orders", options)
    if not spec.header:
        return False
    table = table_of(sheet, spec, sheet.top)
    headings = [column.heading.text for column in table.columns if column.heading.text]
    if any(saved <= set(map(key_of, headings)) for saved in _SAVED_SCHEDULES):
        return False
    if not any(any(map(is_numeric, row.cells)) for row in table.rows):
        return False
    roles = _roles(sheet, headings, options)
    if needs_due:
        return "due" in roles and len(headings) > 2
    is_timed = all(says_time(heading_of(text)) for text in headings[1:])
    return bool(roles & {"order", "due"}) or spec.transposed or is_timed


def _roles(sheet: Sheet, texts: Sequence[str], options: ReadingOptions) -> set[str | None]:
    """Those that the texts would have as headings."""

    def role(text: str) -> str | None:
        stated = [one.role for one in options.roles if is_called(sheet.title, text, one.heading)]
        return stated[-1] if stated else claimed_role(text)

    return set(map(role, texts[:MOST_COLUMNS]))


def _header(sheet: Sheet, options: ReadingOptions) -> int | None:
    """The position of the row that is most like the header of a table of orders."""
    rows, likeness = sheet.top, {}
    for position, row in enumerate(rows):
        texts = row.texts()
        if len(texts) < 2 or (position and _is_among_values(row, rows[position - 1])):
            continue
        roles = _roles(sheet, [text for text in texts if not is_numeric(text)], options)
        is_valued = all(is_numeric(text) or is_date(text) or is_nothing(text) for text in texts[1:])
        # An order may be called `DD`, so a name and then values are no headings of due dates.
        if "order" in roles or ("due" in roles and not is_valued):
            likeness[position] = (("order" in roles) + 2 * ("due" in roles), len(texts))
    return max(likeness, key=likeness.__getitem__) if likeness else _above_numbers(rows)


def _is_among_values(row: Row, above: Row) -> bool:
    """Whether both rows have numbers, and in the same columns. A cell may say `No` or `Lot`."""
    numbers = [[k for k, cell in enumerate(one.cells) if is_numeric(cell)] for one in (row, above)]
    return bool(numbers[0]) and (numbers[0] == numbers[1] or len(above.texts()) >= len(row.texts()))


def _above_numbers(rows: Sequence[Row]) -> int | None:
    """Where no heading names a role, the header is the row above the first numbers."""
    for position, row in enumerate(rows[:-1]):
        below, texts = rows[position + 1], row.texts()
        has_corner = bool(below.text(0)) and not row.text(0)
        is_counted = texts[1:] == [str(k) for k in range(1, len(texts))]
        if len(texts) > 1 and any(map(is_numeric, texts[1:])) and not (has_corner or is_counted):
            return None
        fits = len(texts) + has_corner >= max(len(below.texts()), 2)
        if fits and (has_corner or not is_numeric(texts[0])) and any(map(is_numeric, below.cells)):
            return position
    return None


def _continues(header: Row, below: Row) -> bool:
    """Whether `below` is a second row of headings, or a row of units."""
    if any(is_numeric(cell) or is_date(cell) for cell in below.cells):
        return False
    if any(unit_named(text) for text in below.texts() if len(text) > 1 or text == "h"):
        return True
    claiming = [k for k, cell in enumerate(header.cells) if claimed_role(text_of(cell))]
    return len(below.texts()) > 1 and not any(map(below.text, claiming))


def _has_orders_across(header: Row, below: Sequence[Row], options: ReadingOptions) -> bool:
    """Whether the labels down the side are more like headings than the labels across are."""
    rows = [row for row in below if len(row.texts()) > 1 and not says_total(row)]
    if not rows:
        return False
    side = min(next(k for k in range(len(row.cells)) if row.text(k)) for row in rows)
    across = [text for k in range(side + 1, len(header.cells))[:TOP] if (text := header.text(k))]
    down = [row.text(side) for row in rows]
    if not across or _may_be_headings(across, options) or _are_orders(down):
        return False
    corner = words_of(header.text(side))
    is_machine = bool(corner) and corner[0] in known("machines", "steps") - {"task"}
    return is_machine or _are_orders(across) or _are_surely_headings(down, options)


def _are_orders(labels: Sequence[str]) -> bool:
    return all(numbered(label, "orders") for label in labels)


def _are_stated(labels: Sequence[str], options: ReadingOptions) -> bool:
    stated = [*options.operation_names, *(role.heading for role in options.roles)]
    return any(is_called("", label, name) for label in labels for name in stated)


def _may_be_headings(labels: Sequence[str], options: ReadingOptions) -> bool:
    """`DD` could be an order, and `P1` a product."""
    spelt = [heading_of(text) for text in labels if not re.fullmatch(r"(?i)[pt]\d*|dd", text)]
    is_known = any(claimed_role(h.text) or says_time(h) or names_process(h) for h in spelt)
    return is_known or _are_stated(labels, options)


def _are_surely_headings(labels: Sequence[str], options: ReadingOptions) -> bool:
    """Orders may be called `DD`, `M4711` or `Press`, so down the side it takes more."""
    marks = [numbered(label, "machines") for label in labels]
    about_machines = known("machines", "times") | {"stage", "operation"}
    headings = list(map(heading_of, labels))
    roles = {claimed_role(label) for label in labels if label.lower() != "dd"}
    is_work = all(names_process(h) or h.unit or _TIMES.fullmatch(h.text) for h in headings)
    return (
        (all(marks) and marks[0] in ("0", "1", "01", "a"))
        or all(about_machines.intersection(words_of(label)) for label in labels)
        or (is_work and len(labels) > 1)
        or bool(roles & {"due", "weight", "release"})
        or _are_stated(labels, options)
    )
