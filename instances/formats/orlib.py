"""OR-Library's weighted tardiness: 125 times over, n times, n weights and n due dates.

The file does not state n.
"""

import numpy as np
from numpy.typing import NDArray

from ..build import MAX_ORDERS
from ..draft import Draft, clamp_overdue, numbered_line
from ..errors import InputError
from .base import Format, Source
from .sections import sections

_INSTANCES = 125
_PUBLISHED_SIZES = (40, 50, 100)


def _recognises(source: Source) -> bool:
    words = source.head.replace("\x1a", "").split()
    if not words or not all(word.removeprefix("-").isdecimal() for word in words):
        return False
    is_long = source.size > len(source.head) > 100_000
    return is_long or _size(np.array([float(word) for word in words])) is not None


def _size(numbers: NDArray[np.float64]) -> int | None:
    """The number of orders. The published ranges also give it away in part of a file."""
    whole, left_over = divmod(len(numbers), 3 * _INSTANCES)
    fitting = [whole] if whole and not left_over else []
    for size in (*fitting, *sorted(_PUBLISHED_SIZES, key=lambda n: len(numbers) % (3 * n) > 0)):
        blocks = numbers[: len(numbers) - len(numbers) % (3 * size)].reshape(-1, 3, size)
        if len(blocks) and blocks[:, 0].max() <= 100 and blocks[:, 1].max() <= 10:
            return size
    return next(iter(fitting), None)


def _read(source: Source) -> list[Draft]:
    numbers, *others = sections(source, 3 * _INSTANCES * MAX_ORDERS)
    if text := next((section for section in (numbers, *others) if section.label), None):
        raise InputError(f"line {text.line}: expected only numbers, not {text.label[:40]!r}")
    count = len(numbers.values)
    size = _size(numbers.values)
    if size is None or count % (3 * size):
        raise InputError(
            f"{count:,} numbers do not make {_INSTANCES} instances of n times, n weights and "
            "n due dates; is the file cut short?"
        )
    blocks = numbers.table(1, count, "instances").reshape(-1, 3, size).tolist()
    return [_draft(source.name, *block) for block in blocks]


def _draft(name: str, times: list[float], weights: list[float], dues: list[float]) -> Draft:
    draft = numbered_line(name, [[time] for time in times])
    draft.objective = "weighted_tardiness"
    for order, weight, due in zip(draft.orders, weights, dues, strict=True):
        order.weight, order.due = weight, due
    clamp_overdue(draft.orders)
    return draft


ORLIB = Format("orlib", _recognises, _read, aliases=("orlib-wt", "or-library"))
