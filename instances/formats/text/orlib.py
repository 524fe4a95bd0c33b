"""OR-Library's weighted tardiness: 125 times over, n times, n weights and n due dates.

The file does not state n.
"""

from ...errors import InputError
from ...model.builder import MAX_ORDERS
from ...model.draft import Draft
from .layout import Evidence, Layout
from .parts import line_of_times, set_values, unexpected
from .rows import Numbers, Rows

_INSTANCES = 125
_PUBLISHED_SIZES = (40, 50, 100)
MOST_IN_ORLIB = 3 * _INSTANCES * MAX_ORDERS


def _evidence(rows: Rows) -> Evidence:
    if any(label.role for label in rows.labels) or not (size := _size(rows.values)):
        return Evidence.NONE
    time, weight, due = _blocks(rows.values, size).max(axis=(0, 2)).tolist()
    is_typical = size > 1 and due > 1.5 * max(time, weight)
    return Evidence.RANGES if is_typical else Evidence.SHAPE


def _size(numbers: Numbers) -> int | None:
    """The number of orders. The published ranges also give it away in part of a file."""
    whole, left_over = divmod(len(numbers), 3 * _INSTANCES)
    fitting = [whole] if whole and not left_over else []
    for size in (*fitting, *sorted(_PUBLISHED_SIZES, key=lambda n: len(numbers) % (3 * n) > 0)):
        blocks = _blocks(numbers, size)
        if len(blocks) and blocks[:, 0].max() <= 100 and blocks[:, 1].max() <= 10:
            return size
    return next(iter(fitting), None)


def _blocks(numbers: Numbers, size: int) -> Numbers:
    """The instances that are whole."""
    return numbers[: len(numbers) - len(numbers) % (3 * size)].reshape(-1, 3, size)


def _read(rows: Rows, name: str) -> list[Draft]:
    if label := next((label for label in rows.labels if label.role), None):
        raise unexpected(label)
    size = _size(rows.values)
    if size is None or rows.count % (3 * size):
        raise InputError(
            f"{rows.count:,} numbers do not make {_INSTANCES} instances of n times, n weights and "
            "n due dates; is the file cut short?"
        )
    drafts = []
    for times, weights, dues in _blocks(rows.table(1, rows.count, "instances")[0], size):
        drafts.append(line_of_times(name, times[:, None]))
        set_values(drafts[-1], "weight", weights.tolist())
        set_values(drafts[-1], "due", dues.tolist())
    return drafts


ORLIB = Layout(
    "orlib",
    "instances on one machine, each as times, weights and due dates",
    _evidence,
    _read,
    aliases=("orlib-wt", "or-library"),
)
