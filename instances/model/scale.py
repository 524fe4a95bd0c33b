"""Turn users' decimals into exact integers, and back."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, log

#: A value in the user's units. It is a Decimal only where a float would lose digits.
Number = int | float | Decimal

PLACES = 4
LARGEST = 2**62
_FINEST = 10**PLACES
_FLOAT_IS_EXACT_BELOW = 1e8  # below this, a float's error is far under the last place
_NOISE = 1e-14  # relative error that arithmetic in a spreadsheet leaves behind


class Magnitude(NamedTuple):
    """The size of an instance's integers, or the limits that a method needs them to stay below."""

    time: int = LARGEST  # from the earliest due date, or from 0, to the horizon
    weight: int = LARGEST  # of all orders together
    cost: int = LARGEST  # of the worst schedule


class Column(NamedTuple):
    """Numbers to scale together, and a function that names the place of the i-th."""

    values: Sequence[Any] | NDArray[Any]
    place: Callable[[int], str]


def scale(columns: Sequence[Column]) -> tuple[list[NDArray[np.int64]], int]:
    """Multiply all columns by the least power of ten that makes them whole, and return it too."""
    finest = []
    first_rounded = None
    for column in columns:
        ticks, rounded = _to_finest(column)
        finest.append(ticks)
        if first_rounded is None and rounded.any():
            first_rounded = column.place(int(rounded.argmax()))
    if first_rounded:
        log.warning(f"numbers are rounded to {PLACES} decimal places ({first_rounded})")
    divisor = _FINEST
    for ticks in finest:
        while (ticks // divisor * divisor != ticks).any():  # much faster than % in NumPy
            divisor //= 10
    for column, ticks in zip(columns, finest, strict=True):
        ticks //= divisor
        if ticks.size and ticks.max() >= LARGEST:
            raise InputError(f"{column.place(int(ticks.argmax()))}: too large, would overflow")
    return [ticks.astype(np.int64, copy=False) for ticks in finest], _FINEST // divisor


def unscale(ticks: int, factor: int) -> Number:
    """`ticks / factor` without losing a digit."""
    if ticks % factor == 0:
        return ticks // factor
    return ticks / factor if abs(ticks) < 10**15 else (Decimal(ticks) / factor).normalize()


def _to_finest(column: Column) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The values in units of the last exact place, and which of them had to be rounded."""
    try:
        floats = np.asarray(column.values, dtype=np.float64)
    except OverflowError:
        floats = np.array([float(Decimal(value)) for value in column.values])
    if (bad := ~np.isfinite(floats) | (floats < 0)).any():
        at = int(bad.argmax())
        cause = "is negative" if floats[at] < 0 else "is not a finite number"
        raise InputError(f"{column.place(at)}: {floats[at]:g} {cause}")
    if floats.size and floats.max() > LARGEST:
        raise InputError(f"{column.place(int(floats.argmax()))}: too large, would overflow")
    if floats.size and floats.max() >= _FLOAT_IS_EXACT_BELOW:
        exact = [Decimal(str(value)) * _FINEST for value in column.values]
        whole = np.array([round(value) for value in exact], dtype=object)
        error = np.array([float(abs(value - round(value))) for value in exact])
        return whole, error > np.minimum(floats * _FINEST * _NOISE + 1e-7, 0.05)
    if ((whole := floats.astype(np.int64)) == floats).all():
        return whole * _FINEST, np.zeros(len(whole), np.bool_)
    scaled = floats * _FINEST
    nearest = np.rint(scaled)
    return nearest.astype(np.int64), np.abs(scaled - nearest) > scaled * _NOISE + 1e-7
