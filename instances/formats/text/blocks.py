"""Three lines for each order: its number, its due date and its times.

Above them n, m and perhaps a seed have a line each.
"""

import numpy as np

from ...errors import InputError
from ...model.draft import Draft
from .header import Header, full_header, required_header
from .layout import Evidence, Layout
from .parts import line_of_times, set_values
from .rows import Rows, counts_up


def _evidence(rows: Rows) -> Evidence:
    header = full_header(rows)
    if not header or not header.is_split or min(header.orders, header.machines) < 2:
        return Evidence.NONE
    first = _blocks(header)[:6]
    fits = first.widths.tolist() == [1, 1, header.machines] * 2
    is_numbered = fits and counts_up(first.values[:: 2 + header.machines])
    return Evidence.SIGNATURE if is_numbered else Evidence.NONE


def _blocks(header: Header) -> Rows:
    has_seed = header.body[:3].widths.tolist() == [1, 1, 1]
    return header.body[int(has_seed) :]


def _read(rows: Rows, name: str) -> list[Draft]:
    header = required_header(rows)
    blocks = _blocks(header)
    table = blocks.table(header.orders, 2 + header.machines, "numbers, due dates and times")
    if not counts_up(table[:, 0]):
        wrong = int(np.argmax(table[:, 0] != table[0, 0] + np.arange(header.orders)))
        raise InputError(f"line {blocks.line_of(wrong * table.shape[1])}: expected the next number")
    draft = line_of_times(name, table[:, 2:])
    set_values(draft, "due", table[:, 1].tolist())
    return [draft]


BLOCKS = Layout("order-blocks", "each order's number, due date and times", _evidence, _read)
