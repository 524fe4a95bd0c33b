"""Bring the times of a plan to one unit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, listing, log
from ...scaling import PLACES
from .series import Series
from .vocabulary import SECONDS


@dataclass
class Times:
    """Everything in a plan that is a span of time."""

    work: list[Series]
    #: Due dates and releases that were given as numbers.
    moments: list[Series]
    changeovers: list[Series]
    #: Due dates and releases from the calendar, in hours. They have no say in the unit.
    dates: list[Series]

    @property
    def numbers(self) -> list[Series]:
        return [*self.work, *self.moments, *self.changeovers]


def unify(times: Times, default: str | None) -> str | None:
    """Convert all in place and return their unit: that of most work, unless that loses digits."""
    _fill_in_units(times, default)
    stated = _units(times.numbers)
    if not stated:
        return None
    unit = Counter(series.unit or stated[0] for series in times.work).most_common(1)[0][0]
    if not all(_is_exact(series, unit) for series in times.numbers):
        unit = min(stated, key=SECONDS.__getitem__)
    converted = [series for series in times.numbers if _factor(series, unit) != 1]
    if sources := [f"{s.what} from {s.unit}" for s in converted if s.floats.any()]:
        whole_days = " (a day has 24 hours)" if {"d", "wk"} & set(stated) else ""
        log.warning(f"the units differ, so all times are in {unit}{whole_days}: {listing(sources)}")
    for series in (*converted, *times.dates):
        series.values = series.values.astype(float) * _factor(series, unit)
    return unit


def _fill_in_units(times: Times, default: str | None) -> None:
    """What states no unit has the plan's, or else the one that its neighbours agree on."""
    if default:
        _give(times.numbers, [default])
        return
    beside = _units([*times.work, *times.moments])
    units = beside or (["h"] if times.dates else _units(times.changeovers))
    is_far_fetched = not beside or units[0] in ("d", "wk")
    if len(units) == 1 and not _units(times.work) and is_far_fetched:
        log.warning(
            f"the processing times state no unit, so they are read in {units[0]}; "
            "for another, add it to their headings, as in 'cut (min)'"
        )
    _give([*times.work, *times.moments], units)
    bare = [series for series in times.changeovers if not series.unit and series.floats.any()]
    _give(times.changeovers, _units(times.work))
    if bare and bare[0].unit:  # beside work in hours, changeovers are often in minutes
        log.warning(
            f"read in {bare[0].unit}, like the processing times: {listing(s.what for s in bare)}; "
            "for another unit, write it in the matrix's corner, as in (min)"
        )


def _give(group: Sequence[Series], units: Sequence[str]) -> None:
    for series in group:
        if series.unit is None and len(units) == 1:
            series.unit = units[0]
        elif series.unit is None and units and series.floats.any():
            raise InputError(
                f"{series.what} has no unit, and the others are in {' and '.join(units)}; "
                "add it in brackets, as in (h)"
            )


def _units(group: Sequence[Series]) -> list[str]:
    return list(dict.fromkeys(series.unit for series in group if series.unit))


def _factor(series: Series, unit: str) -> float:
    return SECONDS[series.unit or unit] / SECONDS[unit]


def _is_exact(series: Series, unit: str) -> bool:
    if _factor(series, unit) >= 1:
        return True
    ticks = series.floats * _factor(series, unit) * 10**PLACES
    return bool(np.allclose(ticks, np.rint(ticks), rtol=1e-12, atol=1e-7))
