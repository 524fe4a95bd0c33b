"""Matrices that would be read without an error, but wrongly: shifted, or with a filled diagonal."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.errors import InputError, log
from shopbench.instances.formats.sheet import Row
from shopbench.instances.notation.labels import keys, words_of

from ..numbers import is_value
from ..series import Series
from .grid import Grid

_FIRST = keys(
    "first, initial, start, startup, idle, erste, ersten, erster, anfang, premier, "
    "primer, primero, inicial"
)
_UNUSED = keys("unused, ignore, ignored, not, no, never, meaningless, ignoriert, nicht, pas")


def check_not_shifted(
    grid: Grid, rows: Sequence[Row], columns: Sequence[int], times: NDArray[np.float64]
) -> None:
    """A row that has lost its empty diagonal ends a cell early, and one with a cell too many late.

    `rows` and `columns` are those of `times`, in which an empty cell is NaN.
    """
    end = max(grid.across)
    long = [row for row in rows if len(row.cells) > end + 1 and is_value(row.at(end + 1))]
    if long and (len(long) < len(rows) or not any(row.text(columns[0]) for row in rows)):
        raise InputError(
            f"{long[0].place(end + 1)}: {long[0]} goes on past the labels, so it seems to be "
            "shifted; the diagonal belongs under the row's own label"
        )
    diagonal = np.nan_to_num(times.diagonal()) != 0
    short = np.array([row.at(columns[-1]) == "" for row in rows])
    suspects = short & diagonal
    has_other_gaps = np.isnan(times[:, :-1]).any()
    is_plain = not (diagonal & ~short).any() and len(rows) > 1
    if suspects.any() and is_plain and not has_other_gaps:
        row = rows[int(suspects.argmax())]
        raise InputError(
            f"{row} is a cell short and has a time on the diagonal, so it seems to be shifted; "
            "put back its empty diagonal cell, or type 0 in its last cell"
        )


def settle_diagonal(series: Series, remarks: Sequence[str]) -> None:
    """An order never follows itself, so the diagonal of a matrix by order needs an explanation."""
    times, initial = series.values[:-1], series.values[-1]
    diagonal = times.diagonal().copy()
    if not diagonal.any():
        return
    about = {w for text in remarks if "diagon" in text.lower() for w in words_of(text)}
    others = times[~np.eye(len(times), dtype=bool)]
    is_filler = len(set(diagonal)) == 1 and diagonal[0] > 3 * others.max(initial=0)
    if about & _FIRST and not about & _UNUSED and not initial.any():
        series.values[-1] = diagonal
        log.info("the diagonal is the changeover before the first order, as the sheet says")
    elif (about & _UNUSED and not about & _FIRST) or (not about and (is_filler or initial.any())):
        log.info("the diagonal is ignored, since no order follows itself")
    else:
        raise InputError(
            "the diagonal is filled, but no order follows itself; clear it, or write above the "
            "matrix 'diagonal: first changeover' or 'diagonal: unused'"
        )
    np.fill_diagonal(times, 0)
