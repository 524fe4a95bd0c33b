"""An instance from arrays of numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model.builder import build, check_size
from ..model.draft import Draft, OrderDraft, TableDraft, line_of
from ..model.instance import Instance
from ..model.scale import Number


def from_arrays(
    times: ArrayLike,
    *,
    due: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    release: ArrayLike | None = None,
    changeovers: ArrayLike | None = None,
    initial: ArrayLike | None = None,
    objective: str | None = None,
    name: str = "arrays",
    orders: Sequence[str] | None = None,
    operations: Sequence[str] | None = None,
    time_unit: str | None = None,
) -> Instance:
    """A line of m machines for n orders, which are named 1 to n unless `orders` names them.

    `times` is n × m, or n for one machine, and NaN or None in it is a skip. `due`, `weight` and
    `release` hold n values, or one for all; NaN is no due date. `changeovers[from][to]` is n × n
    for all machines or m × n × n, and its diagonal is ignored. `initial`, n or m × n, is the
    changeover before the first order. The objective is weighted tardiness if there are due
    dates, and otherwise makespan.
    """
    work = _array("times", times)
    if work.ndim not in (1, 2):
        raise InputError(f"times: expected n × m values, not {_shape(work.shape)}")
    work = work[:, None] if work.ndim == 1 else work
    n, m = work.shape
    check_size(n, m)
    line = line_of(_names("operations", operations, [f"O{k}" for k in range(1, m + 1)]))
    drafts = [
        OrderDraft(label, [_or_none(time) for time in row], _or_none(d), w, r)
        for label, row, d, w, r in zip(
            _names("orders", orders, [str(k) for k in range(1, n + 1)]),
            work.tolist(),
            _for_each_order("due", due, math.nan, n),
            _for_each_order("weight", weight, 1, n),
            _for_each_order("release", release, 0, n),
            strict=True,
        )
    ]
    tables = _tables(changeovers, initial, n, m)
    titles = ["changeovers"] if len(tables) == 1 else [operation.name for operation in line]
    for k, operation in enumerate(line if tables else ()):
        operation.changeover = titles[k % len(titles)]
    objective = objective or ("makespan" if due is None else "weighted_tardiness")
    by_title = dict(zip(titles, tables, strict=False))
    return build(Draft(name, line, drafts, by_title, objective.replace("-", "_"), time_unit))


def _tables(
    changeovers: ArrayLike | None, initial: ArrayLike | None, n: int, m: int
) -> list[TableDraft]:
    """None, one for all machines, or one for each."""
    if changeovers is None and initial is None:
        return []
    matrices = np.zeros((n, n), int) if changeovers is None else _array("changeovers", changeovers)
    firsts = np.zeros(n, int) if initial is None else _array("initial", initial)
    _check_shape("changeovers", matrices, (n, n), (m, n, n))
    _check_shape("initial", firsts, (n,), (m, n))
    count = m if matrices.ndim == 3 or firsts.ndim == 2 else 1
    matrices = np.where(np.eye(n, dtype=bool), 0, np.broadcast_to(matrices, (count, n, n)))
    return list(map(TableDraft, matrices, np.broadcast_to(firsts, (count, n))))


def _array(what: str, given: ArrayLike) -> NDArray[Any]:
    """Whole numbers stay whole, as a float would lose the last digits of a large one."""
    try:
        values = np.asarray(given)
        if values.dtype.kind in "iu":
            return values
        if values.dtype.kind == "f" and values.itemsize < 8:
            return values.astype(str).astype(float)  # 0.1 in 32 bits is 0.10000000149 in 64
        if values.dtype.kind in "fO":
            return values.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what}: expected numbers, in rows of equal length")


def _for_each_order(what: str, given: ArrayLike | None, default: float, n: int) -> list[Number]:
    values = _array(what, default if given is None else given)
    if values.ndim:
        _check_shape(what, values, (n,))
    return list(np.broadcast_to(values, n).tolist())


def _check_shape(what: str, values: NDArray[Any], *shapes: tuple[int, ...]) -> None:
    if values.shape not in shapes:
        expected = " or ".join(map(_shape, shapes))
        raise InputError(
            f"{what}: expected {expected} values, not {_shape(values.shape)}; "
            "`times` has a row for each order"
        )


def _shape(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "1"


def _names(what: str, given: Sequence[str] | None, default: list[str]) -> list[str]:
    if given is not None and len(given) != len(default):
        raise InputError(f"{what}: {len(given)} names for {len(default)} {what}")
    return default if given is None else list(map(str, given))


def _or_none(value: Number) -> Number | None:
    return None if math.isnan(value) else value
