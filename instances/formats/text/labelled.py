"""A label above or before each kind of number, in any order. Cicirello's files are of this kind."""

import numpy as np

from ...errors import InputError
from ...model.builder import check_size
from ...model.draft import Draft, TableDraft
from .header import header_of
from .labels import BEYOND_TIMES, CONTENTS, ROW_NAMES, Role, plain
from .layout import Evidence, Layout
from .parts import line_of_times, set_changeovers, set_values, times_in, unexpected
from .rows import Numbers, Rows, counts_up

_FIELDS = {Role.DUE: "due", Role.WEIGHT: "weight", Role.RELEASE: "release"}
_KINDS = {Role.TIMES, Role.CHANGEOVERS, *_FIELDS}
_CICIRELLOS = {
    Role.TIMES: "Process Times",
    Role.WEIGHT: "Weights",
    Role.DUE: "Duedates",
    Role.CHANGEOVERS: "Setup Times",
}


def _evidence(rows: Rows) -> Evidence:
    if _is_cicirellos(rows):
        return Evidence.SIGNATURE
    roles = {label.role for label in rows.labels if label.row < rows.stop}
    header = header_of(rows)
    # Rows that are named as orders could hold anything, unless the machines are counted.
    is_counted = header and header.machines and Role.ONE_ORDER in roles
    is_named = roles & BEYOND_TIMES or Role.ONE_MACHINE in roles
    return Evidence.LABELS if is_named or is_counted else Evidence.NONE


def _is_cicirellos(rows: Rows) -> bool:
    return any(plain(label.text).startswith("begin problem spec") for label in rows.labels[:50])


def _read(rows: Rows, name: str) -> list[Draft]:
    rows = rows[1:] if _starts_with_numbering(rows) else rows
    header = None if rows.role_at(0) in CONTENTS else header_of(rows)
    if header:
        header.check()
    machines = header.machines if header else 0
    found = _sections(header.body if header else rows, machines)
    for role, label in _CICIRELLOS.items() if _is_cicirellos(rows) else ():
        if role not in found:
            raise InputError(f"the section `{label}:` is missing")
    if not found.get(Role.TIMES):
        raise InputError("no label says which numbers are the processing times")
    orders = header.orders if header else _count(found)
    draft = line_of_times(name, _times(found[Role.TIMES], orders, machines))
    orders = len(draft.orders)
    for role, field in _FIELDS.items():
        if role in found:
            set_values(draft, field, found[role].table(1, orders, role.value)[0].tolist())
    if Role.CHANGEOVERS in found:
        _add_changeovers(draft, found[Role.CHANGEOVERS])
    return [draft]


def _starts_with_numbering(rows: Rows) -> bool:
    """With a row such as `Job 1 2 3 4`, whose label may have taken the 1."""
    numbers, role = rows[:1].values, rows.role_at(0)
    if len(numbers) < 2 or rows.role_at(1) not in _KINDS:
        return False
    return role in (Role.ORDERS, Role.ONE_ORDER) and counts_up(numbers - (role is Role.ONE_ORDER))


def _sections(body: Rows, machines: int) -> dict[Role, Rows]:
    """Numbers before the first label that is known are the times.

    An unknown label is refused, except among times that the counts account for.
    """
    labels = [label for label in body.labels if label.role in _KINDS]
    found = {Role.TIMES: top} if (top := body.above(labels)) else {}
    doubtful = [] if machines else list(top.labels)
    for label, rows in body.sections(labels):
        if label.role is None or found.get(label.role):
            raise unexpected(label)
        found[label.role] = rows
        doubtful += [] if machines and label.role is Role.TIMES else rows[1:].labels
    for label in doubtful:
        if label.row < body.stop and body.role_at(label.row - body.first) not in CONTENTS:
            raise InputError(
                f"{unexpected(label)}; the labels that are known are those of times, due dates, "
                "weights, releases and changeovers, and a table with headings can hold more"
            )
    return found


def _count(found: dict[Role, Rows]) -> int:
    """The number of orders, from a plain row or column with a number for each. Else 0."""
    lists = [found[role] for role in _FIELDS if found.get(role)]
    if lists and all(1 < len(rows) < rows.count for rows in lists):
        raise InputError(
            f"line {lists[0].line}: expected one row or one column, or the number of orders on top"
        )
    return lists[0].count if lists else 0


def _times(rows: Rows, orders: int, machines: int) -> Numbers:
    """A count of 0 is one that the file does not state."""
    names = rows.roles & ROW_NAMES
    by_machine = names != {Role.ONE_ORDER}
    orders = orders or (int(rows.widths[0]) if by_machine else len(rows))
    if not machines:
        is_matrix = len(rows) > 1 and (rows.mostly(orders) or len(rows) == orders)
        machines = (len(rows) if rows.mostly(orders) else int(rows.widths[0])) if is_matrix else 1
    check_size(orders, machines)
    if orders == machines > 1 and len(names) != 1:
        raise InputError(
            f"line {rows.line}: as many orders as machines, so the rows could be either; "
            "start them with M1, M2, … or with J1, J2, …"
        )
    if names and len(rows) == (orders if by_machine else machines) and orders != machines:
        raise InputError(f"line {rows.line}: the rows' names do not agree with the counts")
    return times_in(rows, orders, machines, by_machine)


def _add_changeovers(draft: Draft, rows: Rows) -> None:
    orders, machines = len(draft.orders), len(draft.operations)
    if machines == 1 and (table := _with_initial_row(rows, orders)):
        draft.operations[0].changeover = "S1"
        draft.changeovers["S1"] = table
    elif machines == 1 and rows.mostly(3) and rows.count != orders**2:
        draft.operations[0].changeover = "S1"
        draft.changeovers["S1"] = _listed_changeovers(rows, orders)
    else:
        matrices = rows.table(machines * orders, orders, "changeovers")
        set_changeovers(draft, matrices.reshape(machines, orders, orders))


def _with_initial_row(rows: Rows, orders: int) -> TableDraft | None:
    """That row stands above or below the matrix, whichever leaves 0 along the diagonal."""
    if orders < 2 or len(rows) != orders + 1 or not rows.mostly(orders):
        return None
    grid = rows.table(orders + 1, orders, "changeovers")
    ways = [TableDraft(grid[1:], grid[0]), TableDraft(grid[:-1], grid[-1])]
    fitting = [table for table in ways if not np.asarray(table.matrix).diagonal().any()]
    return fitting[0] if len(fitting) == 1 else None


def _listed_changeovers(rows: Rows, count: int) -> TableDraft:
    """From lines of `from to time`. From -1 is the initial changeover: the last row here."""
    lines = rows.table(max(count**2, rows.count // 3), 3, "Setup Times")
    source, target = lines[:, :2].astype(np.int64).T
    known = (source == lines[:, 0]) & (source >= -1) & (source < count)
    known &= (target == lines[:, 1]) & (target >= 0) & (target < count)
    if not known.all():
        line = rows.line_of(3 * int(known.argmin()))
        raise InputError(f"line {line}: expected `from to time`, with orders 0 to {count - 1}")
    matrix, stated = np.zeros((count + 1, count)), np.zeros((count + 1, count), np.int64)
    matrix[source, target] = lines[:, 2]
    np.add.at(stated, (source, target), 1)
    np.fill_diagonal(stated[:count], 1)
    if (stated != 1).any():
        row, column = np.argwhere(stated != 1)[0]
        pair = f"from {row if row < count else -1} to {column}"
        raise InputError(f"Setup Times: {stated[row, column]} lines for the changeover {pair}")
    return TableDraft(matrix[:count], matrix[count])


LABELLED = Layout(
    "labelled", "a label for each kind of number", _evidence, _read, aliases=("cicirello",)
)
