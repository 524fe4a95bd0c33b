"""Bring the times of a plan to one unit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.model.scale import PLACES
from shopbench.instances.notation.time_units import SECONDS

from .series import Series


@dataclass
class Times:
    """Everything in a plan that is a span of time."""

    work: list[Series]
    #: Due dates and releases that were given as numbers.
    moments: list[Series]
    changeovers: list[Series]
    #: Moments from the calendar, in hours. They need only be exact in the unit.
    dates: list[Series]
    has_shifts: bool

    @property
    def numbers(self) -> list[Series]:
        """Each once, though units may share their times."""
        return list(dict.fromkeys([*self.work, *self.moments, *self.changeovers]))


def unify(times: Times, default: str | None) -> str | None:
    """Convert all in place and return their unit."""
    _fill_in_units(times, default)
    stated = _units(times.numbers)
    if not stated:
        return None
    unit = _best_unit(times, stated, default)
    converted = [series for series in times.numbers if _factor(series, unit) != 1]
    if sources := [f"{s.what} from {s.unit}" for s in converted if s.floats.any()]:
        why = "the units differ" if len(stated) > 1 else f"{stated[0]} would lose digits"
        whole_days = " (a day has 24 hours)" if {"d", "wk"} & set(stated) else ""
        log.info(f"{why}, so all times are in {unit}{whole_days}: {listing(sources)}")
    for series in (*converted, *times.dates):
        series.values = series.values.astype(float) * _factor(series, unit)
    return unit


def _best_unit(times: Times, stated: Sequence[str], default: str | None) -> str:
    """That of most work, unless it loses digits that a finer one keeps, as 0:40 does in hours."""
    usual = Counter(series.unit or stated[0] for series in times.work).most_common(1)[0][0]
    finest = min(stated, key=SECONDS.__getitem__)
    if times.has_shifts and not default and SECONDS[finest] <= SECONDS["min"]:
        usual = "min"  # as the shifts are
    every = [*times.numbers, *times.dates]
    finer = [unit for unit in ("h", "min") if SECONDS[unit] < SECONDS[finest]]
    for unit in (usual, finest, *finer):
        if all(_keeps(series, unit) for series in every):
            break
    is_inexact = not all(_is_exact(series, unit).all() for series in every)
    return "s" if is_inexact and all(_is_whole(series, "s").all() for series in every) else unit


def _fill_in_units(times: Times, default: str | None) -> None:
    """What states no unit has the plan's, or else the one that its neighbours agree on."""
    if default:
        _give(times.numbers, [default])
        return
    beside = _units([*times.work, *times.moments])
    units = beside or (["h"] if times.dates or times.has_shifts else _units(times.changeovers))
    is_far_fetched = not beside or units[0] in ("d", "wk")
    if len(units) == 1 and not _units(times.work) and is_far_fetched:
        log.warning(
            f"the processing times state no unit, so they are read in {units[0]}; "
            "for another, add it to their headings, as in 'cut (min)', or to a mapping"
        )
    _give([*times.work, *times.moments], units)
    bare = [series for series in times.changeovers if not series.unit and series.floats.any()]
    _give(times.changeovers, _units(times.work))
    if bare and bare[0].unit:  # beside work in hours, changeovers are often in minutes
        named = listing(dict.fromkeys(series.what for series in bare))
        log.warning(
            f"read in {bare[0].unit}, like the processing times: {named}; "
            "for another unit, write it in the heading or the matrix's corner, as in (min)"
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


def _keeps(series: Series, unit: str) -> bool:
    """Whether what is exact in the series' own unit, or in whole minutes, is so in this one."""
    if (is_exact := _is_exact(series, unit)).all():
        return True
    was_exact = _is_exact(series, series.unit or unit) | _is_whole(series, "min")
    return bool((is_exact | ~was_exact).all())


def _is_exact(series: Series, unit: str) -> NDArray[np.bool_]:
    return _is_whole(series, unit, 10**PLACES)


def _is_whole(series: Series, unit: str, parts: int = 1) -> NDArray[np.bool_]:
    ticks = np.minimum(series.floats, 1e30) * (_factor(series, unit) * parts)
    return np.abs(ticks - np.rint(ticks)) <= 1e-7 + 1e-12 * np.abs(ticks)
