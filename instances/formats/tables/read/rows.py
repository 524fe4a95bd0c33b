"""Join the sheets of orders, and keep the rows that are to be planned.

Every row that is left out is named: notes, footers, totals, and orders by their status.
"""

import math
from collections.abc import Collection, Sequence

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.numbers import is_formula, is_nothing, is_numeric, is_value, typed
from shopbench.instances.formats.sheet import Cell, text_of
from shopbench.instances.notation.labels import folded, key_of, words_of
from shopbench.instances.notation.vocabulary import known, meanings
from shopbench.instances.options import TIME_ROLES

from ..table import (
    NO_ROW,
    Column,
    Table,
    filled_down,
    is_note,
    joined,
    matches,
    says_total,
    with_speeds,
)

#: Where each row is an operation, these say one thing of the whole order.
OF_THE_ORDER = (
    *("order", "order-line", "due", "due-time", "release", "release-time", "weight", "family"),
    *("attribute", "fixed", "unit-list"),
)
_SHOWN_ROUNDED = 0.051  # a mean may be shown with one decimal
_MOST_DETAILS = 8  # columns; a work list must fit on a page
_LEFT_OUT = ("done", "cancelled", "on hold")


def planned_rows(orders: Table, details: Sequence[Table], machines: Sequence[Table]) -> Table:
    table = _tidied(orders, orders.one("order"))
    # A sheet may be linked to a column that another sheet of details brings.
    own = {None, *(column.label for column in orders.columns)}
    for other in sorted(details, key=lambda other: other.spec.link not in own):
        other = _tidied(other, other.called(other.spec.key) if other.spec.key else None)
        _note_join(table, other)
        table = joined(table, other)
    table = with_speeds(table, machines)
    if not table.having(*TIME_ROLES):
        ignored = listing(table.columns, 12)
        raise InputError(f"no column holds processing times (ignored: {ignored})")
    table = _steps_only(table) if table.having("step") else _without_totals(table)
    table = _by_status(table)
    if left_out := set(orders.spec.leave_out):
        table = table.kept(name not in left_out for name in names_of(table))
    if not table.rows:
        raise InputError("there are no orders under the headings")
    _check_joined(table, details)
    return table


def names_of(table: Table) -> list[str]:
    """Each row's order. Orders without names go by their position."""
    if not (order := table.one("order")):
        return [str(number) for number in range(1, len(table.rows) + 1)]
    names, first = order.labels(), dict[str, str]()
    if line := table.one("order-line"):
        names = [f"{a}/{b}" if b else a for a, b in zip(names, line.labels(), strict=True)]
    if table.having("step", "component"):  # an order's rows may spell it differently
        return [first.setdefault(folded(name), name) for name in names]
    return names


def _tidied(table: Table, key: Column | None) -> Table:
    """Without notes. Among rows of operations, an order may be named in its first alone."""
    if key and table.having("step", "component"):
        own = table.having(*OF_THE_ORDER, "status", "quantity", "made", "batch", "ignore")
        table = filled_down(table, key, [key, *own])
    if table.one("step"):
        return table
    notes = [row for row in table.rows if is_note(row) and key_of(row.first_text())]
    if notes and len(table.columns) > 1:
        named = listing(f"{row} ({row.first_text()[:30]!r})" for row in notes)
        log.warning(f"ignored, for holding no numbers: {table.columns[0].prefix}{named}")
    return table.kept(not is_note(row) or table.spec.role == "details" for row in table.rows)


def _note_join(table: Table, details: Table) -> None:
    """Details by order must all be used. A catalogue may have more products than were ordered."""
    title, by = details.sheet.title, "for every order"
    if details.spec.key and details.spec.link:
        link, key = table.called(details.spec.link), details.called(details.spec.key)
        by, used = f"by {link}", {k for found in matches(link, key) for k in found}
        spare = [k for k, row in enumerate(details.rows) if k not in used and not says_total(row)]
        is_by_order = link.role == "order" or key_of(key.label) not in _product_headings()
        if spare and is_by_order and len(set(link.texts)) == len(link.texts):
            names = listing(dict.fromkeys(repr(key.texts[k][:40]) for k in spare))
            log.warning(f"in the sheet {title!r}, but not among the orders: {names}")
    used_columns = (column for column in details.columns if column.role != "ignore")
    log.info(f"from the sheet {title!r}, {by}: {listing(used_columns, 12)}")


def _product_headings() -> set[str]:
    return {word + end for word in known("products") for end in ("", *known("identifiers"))}


def _check_joined(table: Table, details: Sequence[Table]) -> None:
    """Every order needs a row on each sheet that has times."""
    links = {other.sheet: other.spec.link for other in details}
    for column in table.having(*TIME_ROLES):
        if (label := links.get(column.sheet)) and NO_ROW in column.rows:
            link, at = table.called(label), column.rows.index(NO_ROW)
            raise InputError(
                f"{link.place(at, names_of(table)[at])}: the sheet {column.sheet.title!r} has no "
                f"row for {link.texts[at]!r}"
            )


def _steps_only(table: Table) -> Table:
    """Without totals, and without rows that have neither an operation nor a time."""
    (step,), names, times = table.having("step"), names_of(table), table.having(*TIME_ROLES)
    keeps = []
    for position, row in enumerate(table.rows):
        has_time = any(is_value(column.cells[position]) for column in times)
        is_lacking = step.rows[position] is NO_ROW and bool(names[position])
        is_step = step.texts[position] and (has_time or not is_note(step.rows[position]))
        is_total = says_total(row) and not step.texts[position]
        keeps.append(not is_total and bool(is_step or has_time or is_lacking))
        if keeps[-1] and not names[position]:
            raise InputError(f"{table.having('order')[0].place(position)}: the order has no name")
    planned = {name for name, keep in zip(names, keeps, strict=True) if keep}
    rows = zip(names, table.rows, strict=True)
    if idle := [repr(name) for name, row in rows if name not in planned and not says_total(row)]:
        log.warning(f"ignored, for having no operations: {listing(dict.fromkeys(idle), 8)}")
    return table.kept(keeps)


def _without_totals(table: Table) -> Table:
    order, times = table.one("order"), table.having(*TIME_ROLES)
    kept: list[int] = []
    group_start = 0
    if (end := footer(table)) < len(table.rows):
        log.warning(f"ignored, for holding no times: {table.rows[end]} and those after it")
    for position, row in enumerate(table.rows[:end]):
        if _is_total(table, position, kept, group_start):
            log.info(f"ignored as totals: {row}")
            group_start = len(kept)
        elif not order or order.texts[position]:
            kept.append(position)
        elif any(_amount(column.cells[position]) for column in times):
            raise InputError(f"{order.place(position)}: the order has no name")
        elif any(_amount(text) or not is_numeric(text) for text in row.texts()):
            log.warning(f"{row} is ignored: it has no order and no times")
    if len(kept) > 3 and len(times) > 1 and _sums(times, kept[-1], kept[:-1]):
        log.warning(f"{table.rows[kept[-1]]} is read as an order, but it equals the others' sum")
    return table.taken(kept)


def footer(table: Table) -> int:
    """Where lines such as `Printed on:, 2026-03-02` begin, under the last times."""
    times = table.having(*TIME_ROLES)

    def has_times(position: int) -> bool:
        cells = [column.cells[position] for column in times]
        return any(is_value(cell) or (text_of(cell) and is_nothing(cell)) for cell in cells)

    rows = table.rows
    last = next(filter(has_times, reversed(range(len(rows)))), len(rows))
    for position in range(last + 1, len(rows)):
        row = rows[position]
        is_apart = row.number > rows[position - 1].number + 1
        is_wordy = len(row.texts()) <= 2 and not any(map(is_numeric, row.cells))
        if is_apart or is_wordy or row.first_text().endswith(":"):
            return position
    return len(rows)


def _is_total(table: Table, position: int, above: list[int], group_start: int) -> bool:
    """An order may be called Total, so the numbers have to agree with the label."""
    row, order = table.rows[position], table.one("order")
    name = order.texts[position] if order else row.first_text()
    labels = [name] if name else row.texts()
    is_labelled = any(key_of(label) in known("totals", "statistics") for label in labels)
    if not above or not (is_labelled or not name or known("totals").intersection(words_of(name))):
        return False
    times, due = table.having(*TIME_ROLES), table.one("due")
    if _sums(times, position, above) or _sums(times, position, above[group_start:]):
        return len(above) > 1 or is_labelled
    if not is_labelled:
        return False
    is_undated = not due or is_nothing(due.cells[position]) or is_formula(due.cells[position])
    is_statistic = key_of(name) in known("statistics") and _is_statistic(times[0], position, above)
    has_no_times = not any(text_of(column.cells[position]) for column in times)
    if not name or is_undated or is_statistic or has_no_times or times[0].rows[position] is NO_ROW:
        return True
    if len(above) > 1 and all(_exceeds(column, position, above) for column in times):
        log.warning(f"{row} is read as totals, though the times do not add up to it")
        return True
    log.warning(f"{row} is read as an order named {name!r}, not as totals")
    return False


def _sums(times: Sequence[Column], position: int, above: Sequence[int]) -> bool:
    stated = [column for column in times if _amount(column.cells[position])]
    return bool(stated) and all(
        math.isclose(_amount(c.cells[position]), sum(_amounts(c, above)), rel_tol=5e-3)
        for c in stated
    )


def _exceeds(column: Column, position: int, above: Sequence[int]) -> bool:
    """Whether the time is above all the others and near their sum, as a stale total is."""
    times = _amounts(column, above)
    return _amount(column.cells[position]) > max(*times, 0.8 * sum(times))


def _is_statistic(column: Column, position: int, above: Sequence[int]) -> bool:
    """Whether it is the mean, the least or the greatest of the times above."""
    times = [_amount(cell) for cell in column.taken(above).filled] or [0]
    statistics = (sum(times) / len(times), min(times), max(times))
    return any(abs(_amount(column.cells[position]) - one) < _SHOWN_ROUNDED for one in statistics)


def _amounts(column: Column, positions: Sequence[int]) -> list[float]:
    return [_amount(column.cells[position]) for position in positions]


def _amount(cell: Cell) -> float:
    return float(number.value) if (number := typed(cell)) else 0.0


def _by_status(table: Table) -> Table:
    """An operation that is done leaves out its row, and one on hold its whole order."""
    if not (columns := table.having("status")):
        return table
    names, keeps = names_of(table), [True] * len(table.rows)
    for column in columns:
        statuses = [status_of(column, text) for text in column.labels()]
        pairs = list(zip(names, statuses, strict=True))
        held = {name for name, status in pairs if status == "on hold" and table.having("step")}
        for position, (name, status) in enumerate(pairs):
            keeps[position] &= status not in _LEFT_OUT and name not in held
        for status in _LEFT_OUT:
            if named := dict.fromkeys(repr(name) for name, own in pairs if own == status):
                what = "operations of " if table.having("step") else ""
                log.info(f"not planned, as they are {status}: {what}{listing(named, 8)}")
        texts = (text for text, status in zip(column.texts, statuses, strict=True) if not status)
        if unknown := dict.fromkeys(repr(text[:30]) for text in texts):
            log.warning(
                f"planned like open orders, for the unknown {column} {listing(unknown, 5)}; "
                "'done', 'cancelled' or 'on hold' leaves an order out, as do `values` in a mapping"
            )
    if table.rows and not any(keeps):
        raise InputError(f"no order is left to plan; to plan all, give {columns[0].flag('ignore')}")
    return table.kept(keeps)


def statuses_in(orders: Table) -> dict[str, str]:
    """By order, before any is left out. One with some rows done and some open is running."""
    table = _tidied(orders, orders.one("order")) if orders.having("step") else orders
    found: dict[str, set[str]] = {}
    for column in table.having("status") if table.one("order") else ():
        for name, text in zip(names_of(table), column.texts, strict=True):
            found.setdefault(name, set()).add(status_of(column, text) or "open")

    def overall(own: set[str]) -> str:
        if table.having("step") and "done" in own and not own.isdisjoint({"open", "running"}):
            own = own - {"done", "cancelled"} | {"running"}
        return next((one for one in (*reversed(_LEFT_OUT), "running") if one in own), "open")

    return {name: overall(own) for name, own in found.items()}


def details_in(table: Table, links: Collection[str | None]) -> dict[str, dict[str, str]]:
    """By order, the cells that a work list shows: such as its product, quantity and customer."""
    roles = ("quantity", "ignore")
    shown = [
        c
        for c in table.columns
        if c.heading.text
        and not c.prefix
        and (c.role in roles or (c.label in links and c.role not in ("order", "family")))
    ]
    return {
        name: {
            column.label: column.texts[position]
            for column in shown[:_MOST_DETAILS]
            if column.texts[position]
        }
        for position, name in enumerate(names_of(table) if shown else ())
    }


def status_of(column: Column, text: str) -> str | None:
    """A tick under `Done` means done. `On hold (material)` goes by its first words."""
    statuses = meanings("statuses")
    if text in column.spec.values:
        return column.spec.values[text]
    if is_nothing(text) or key_of(text) in known("no"):
        return "open"
    if key_of(text) in known("yes"):
        return statuses.get(column.heading.key)
    words = [word for word in words_of(text) if not word.isdecimal()]
    beginnings = ("".join(words[:count]) for count in range(len(words), 0, -1))
    return next((statuses[key] for key in beginnings if key in statuses), None)
