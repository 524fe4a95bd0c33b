"""The marks along a still chart's time axis: round numbers, or round moments of a calendar."""

import math
from datetime import timedelta

from matplotlib.ticker import MaxNLocator

from shopbench.instances.model.scale import PLACES

from ..drawing.lettering import width_of
from ..planner.phrases import Calendar
from .chart import Chart

#: Seconds from one date to the next. Beyond a week they double.
DATE_STEPS = (60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800)
_APART = 30  # points between two labels


def marks_of(chart: Chart, width: float) -> dict[float, str]:
    """Each mark's time and label, on an axis of `width` points."""
    marks = _dates(chart, chart.calendar, width) if chart.calendar else _numbers(chart, width)
    start, end = chart.span
    return {time: label for time, label in marks.items() if max(0, start) <= time <= end}


def _numbers(chart: Chart, width: float) -> dict[float, str]:
    room = width_of(chart.moment(int(chart.span[1]))) + _APART
    locator = MaxNLocator(int(width // room), steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    # Round numbers of the unit are not round numbers of ticks where a tick is a third of it.
    scale = chart.instance.time_scale
    odd = scale // math.gcd(scale, 10**PLACES)
    times = [time * odd for time in locator.tick_values(*(edge / odd for edge in chart.span))]
    return {time: chart.number(round(time)) for time in times}


def _dates(chart: Chart, calendar: Calendar, width: float) -> dict[float, str]:
    tick = calendar.seconds_per_unit / chart.instance.time_scale  # in seconds
    midnight = calendar.start.replace(hour=0, minute=0, second=0, microsecond=0)
    head_start = (calendar.start - midnight).total_seconds()
    first, last = (head_start + max(0, time) * tick for time in chart.span)
    least = (last - first) * (width_of("Wed 28 Mar") + _APART / 2) / width
    step = next((step for step in DATE_STEPS if step >= least), DATE_STEPS[-1])
    while step < least:
        step *= 2
    marks = {}
    for seconds in range(math.ceil(first / step) * step, int(last) + 1, step):
        date = midnight + timedelta(seconds=seconds)
        label = f"{date:%a %H:%M}" if seconds % 86_400 else f"{date:%a} {date.day} {date:%b}"
        marks[(seconds - head_start) / tick] = label
    return marks
