"""The marks along a still chart's time axis: round numbers, or round moments of a calendar."""

import math
from datetime import timedelta

from matplotlib.ticker import MaxNLocator

from shopbench.instances.model.scale import PLACES

from ..drawing.lettering import width_of
from ..planner.phrases import Calendar
from .chart import Chart
from .folding import Folding

#: Seconds from one date to the next. Beyond a week they double.
DATE_STEPS = (60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800)
_DAY = 86_400
_APART = 30  # points between two labels


def marks_of(chart: Chart, folding: Folding, width: float) -> dict[float, str]:
    """Each mark's time and label, on an axis of `width` points."""
    start, end = chart.span
    length = float(folding.place(end) - folding.place(start))
    room = width_of("Wed 28 Mar" if chart.say.calendar else chart.number(int(end)))
    if chart.say.calendar:
        least = length * (room + _APART / 2) / width
        candidates = _dates(chart, chart.say.calendar, folding, least)
    else:
        candidates = _numbers(chart, int(width // (room + _APART)))
    marks, places = dict[float, str](), list[float]()
    for time, label in candidates.items():  # where two are too close, the first one stays
        place = float(folding.place(time)) * width / length
        if max(0, start) <= time <= end and all(abs(place - one) > room + 4 for one in places):
            marks[time] = label
            places.append(place)
    return dict(sorted(marks.items()))


def _numbers(chart: Chart, most: int) -> dict[float, str]:
    locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    # Round numbers of the unit are not round numbers of ticks where a tick is a third of it.
    scale = chart.instance.time_scale
    odd = scale // math.gcd(scale, 10**PLACES)
    times = [time * odd for time in locator.tick_values(*(edge / odd for edge in chart.span))]
    return {time: chart.number(round(time)) for time in times}


def _dates(chart: Chart, calendar: Calendar, folding: Folding, least: float) -> dict[float, str]:
    """Days before hours, and later days first: of a folded weekend, Monday is the one to show."""
    tick = calendar.seconds_per_unit / chart.instance.time_scale  # in seconds
    midnight = calendar.start.replace(hour=0, minute=0, second=0, microsecond=0)
    head_start = (calendar.start - midnight).total_seconds()
    first, last = (head_start + max(0, time) * tick for time in chart.span)
    step = next((step for step in DATE_STEPS if step >= least * tick), DATE_STEPS[-1])
    while step < least * tick:
        step *= 2
    days, hours = {}, {}
    for seconds in range(math.ceil(first / step) * step, int(last) + 1, step):
        date, time = midnight + timedelta(seconds=seconds), (seconds - head_start) / tick
        if seconds % _DAY == 0:
            days[time] = f"{date:%a} {date.day} {date:%b}"
        elif not folding.hides(time):
            hours[time] = f"{date:%a %H:%M}"
    if hours and min(hours) < min(days, default=math.inf):  # the first day needs its date too
        date = midnight + timedelta(seconds=head_start + min(hours) * tick)
        days = {min(hours): f"{date.day} {date:%b %H:%M}", **days}
    return {
        **dict(reversed(days.items())),
        **{t: text for t, text in hours.items() if t not in days},
    }
