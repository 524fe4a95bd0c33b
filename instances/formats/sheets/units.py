"""Bring the times of a plan to one unit."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, listing, log
from ...scaling import PLACES
from .numbers import Series
from .vocabulary import SECONDS


def unify(
    times: Sequence[Series], others: Sequence[Series], dates: Sequence[Series], default: str | None
) -> str | None:
    """Convert all in place and return their unit: that of most times, unless that loses digits.

    `others` are due dates, releases and changeovers as numbers; `dates` came from the calendar.
    """
    numbers = [series for series in (*times, *others) if _floats(series).any() or series.unit]
    for series in numbers:
        series.unit = series.unit or default
    stated = Counter(series.unit for series in numbers if series.unit)
    if unitless := [series for series in numbers if not series.unit]:
        assumed = _assumed(unitless, times, list(stated), bool(dates))
        if assumed is None:
            return None
        for series in unitless:
            series.unit = assumed
        stated[assumed] += len(unitless)
    of_times = Counter(series.unit for series in times if series.unit) or stated
    unit = of_times.most_common(1)[0][0] if of_times else default or ("h" if dates else None)
    if unit is None:
        return None
    if not all(_is_exact(series, unit) for series in numbers):
        unit = min(stated, key=SECONDS.__getitem__)
    if converted := [series for series in numbers if series.unit != unit]:
        whole_days = " (a day has 24 hours)" if {"d", "wk"} & set(stated) else ""
        sources = listing(f"{series.what} from {series.unit}" for series in converted)
        log.warning(f"the units differ, so all times are in {unit}{whole_days}: {sources}")
    for series in (*converted, *dates):
        series.values = series.values.astype(float) * _factor(series, unit)
    return unit


def _assumed(
    unitless: Sequence[Series], times: Sequence[Series], stated: Sequence[str], has_dates: bool
) -> str | None:
    """The unit of the series that state none."""
    if len(stated) > 1:
        raise InputError(
            f"{unitless[0].what} has no unit, and the others are in {' and '.join(stated)}; "
            "add it in brackets, as in (h)"
        )
    if stated in (["d"], ["wk"]) and not any(series.unit for series in times):
        log.warning(f"the processing times state no unit, so they too are read in {stated[0]}")
    if has_dates and not stated:
        log.warning(
            "the processing times state no unit, so they are read as hours; "
            "for another, add it to the headings, as in 'cut (min)'"
        )
        return "h"
    return next(iter(stated), None)


def _floats(series: Series) -> NDArray[np.float64]:
    values = series.values.astype(float, copy=False)
    return np.where(np.isnan(values), 0.0, values)


def _factor(series: Series, unit: str) -> float:
    return SECONDS[series.unit or unit] / SECONDS[unit]


def _is_exact(series: Series, unit: str) -> bool:
    if _factor(series, unit) >= 1:
        return True
    ticks = _floats(series) * _factor(series, unit) * 10**PLACES
    return bool(np.allclose(ticks, np.rint(ticks), rtol=1e-12, atol=1e-7))
