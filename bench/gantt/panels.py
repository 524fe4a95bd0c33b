"""The two panels of a still Gantt chart: the machines' work, and the orders' due dates."""

from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from shopbench.instances.schedule.schedule import Task

from ..drawing.colours import BAND, INK, LATE, MUTED, ink_on
from ..drawing.lettering import shortened, width_of
from .chart import Chart, Stay
from .folding import Folding

HATCHED: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": MUTED,
    "hatch": "//////",
    "linewidth": 0.3,
}
BLOCKED: dict[str, Any] = {"facecolor": "white", "hatch": "xxxxxx", "linewidth": 0.6}
BUSY: dict[str, Any] = {"facecolor": "#9aa4b0"}
CLOSED = "#e4e7ec"
MARKED: dict[str, Any] = {"color": INK, "linestyle": "", "markeredgecolor": "white", "mew": 0.5}

_LEVEL: dict[str, Any] = {"va": "center_baseline"}
_UPRIGHT = _LEVEL | {"rotation": 90, "rotation_mode": "anchor"}

# In points.
_BAR_TEXT = 7.5
_NARROWEST_OUTLINED = 3  # an outline would hide a narrower bar
_NARROWEST_ABRIDGED = 40  # less of a name says nothing
_NARROWEST_CHANGEOVER = 1.5  # a shorter one is drawn this wide, over the end of the bar before

_BAR = 0.7  # of the height of a row


class _Placed(NamedTuple):
    task: Task
    y: float  # in rows
    height: float


def draw_machines(axes: Axes, chart: Chart, points_per_tick: float, points_per_row: float) -> None:
    axes.set_ylim(len(chart.rows) - 0.5, -0.5)
    _draw_ground(axes, chart)
    placed = [
        _Placed(task, number + _BAR * ((k + 0.5) / len(row.lanes) - 0.5), _BAR / len(row.lanes))
        for number, row in enumerate(chart.rows)
        for k, lane in enumerate(row.lanes)
        for task in lane
    ]
    _draw_work(axes, chart, placed, points_per_tick, points_per_row)
    _draw_blocking(axes, chart, placed)
    narrowest = _NARROWEST_CHANGEOVER / points_per_tick
    changeovers = [
        (y, min(start, end - narrowest), end)
        for task, y, _ in placed
        for start, end in chart.pieces(task, task.changeover_start(chart.instance), task.start)
    ]
    is_hatched = [end - start > 2.5 * narrowest for _, start, end in changeovers]
    fills = ["white" if hatched else MUTED for hatched in is_hatched]
    _bars(axes, changeovers, 0.46, **HATCHED | {"facecolor": fills}, gid="changeovers")
    _mark_visits_of_no_length(axes, chart, placed)
    _underline_late_work(axes, chart, placed)


def draw_orders(axes: Axes, chart: Chart, points_per_row: float) -> None:
    rows = list(enumerate(chart.stays.values(), 1))
    axes.set_ylim(len(rows) + 0.5, 0.5)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter("turn {x:.0f}")
    colours = [*map(chart.colour, chart.stays)]
    _bars(axes, [(row, p.start, p.completion) for row, p in rows], 0.66, facecolor=colours)
    late = [(row, p.completion - p.tardiness, p.completion) for row, p in rows if p.tardiness]
    height, outline = (0.24, 0.5) if points_per_row > 6 else (0.45, 0)
    _bars(axes, late, height, facecolor=LATE, edgecolor="white", linewidth=outline, gid="late")
    _mark_due_dates(axes, chart, size=min(6.5, max(3.2, 1.2 * points_per_row)))


def _bars(
    axes: Axes, bars: Iterable[tuple[float, float, float]], height: float | list[float], **look: Any
) -> None:
    """Draw (row, start, end) bars as one artist, which keeps thousands of them quick."""
    rows, starts, ends = np.array(list(bars), np.float64).reshape(-1, 3).T
    tops, bottoms = rows - np.divide(height, 2), rows + np.divide(height, 2)
    corners = np.array([(starts, tops), (ends, tops), (ends, bottoms), (starts, bottoms)])
    look.setdefault("linewidth", 0)
    axes.add_collection(PolyCollection(list(corners.transpose(2, 0, 1)), **look), autolim=False)


def _draw_ground(axes: Axes, chart: Chart) -> None:
    """Bands tell the machines apart, or lines where grey means closed."""
    rows = list(enumerate(chart.rows))
    for machine, own in groupby(rows, key=lambda pair: pair[1].machine):
        numbers = [number for number, _ in own]
        if not chart.shows_closed_time and machine % 2 == 0:
            axes.axhspan(numbers[0] - 0.5, numbers[-1] + 0.5, color=BAND, linewidth=0, zorder=0)
        elif chart.shows_closed_time and machine:
            axes.axhline(numbers[0] - 0.5, color=MUTED, linewidth=0.3)
    busy = [(k, 0, row.unit.ready) for k, row in rows if row.unit.ready]
    _bars(axes, busy, _BAR, **BUSY, zorder=0.1, gid="busy")
    closed, heights = [], []
    for hours, own in groupby(rows, key=lambda pair: pair[1].unit.calendar):
        numbers = [number for number, _ in own]
        closed += [((numbers[0] + numbers[-1]) / 2, *stretch) for stretch in chart.closed[hours]]
        heights += [float(len(numbers))] * len(chart.closed[hours])
    _bars(axes, closed, heights, facecolor=CLOSED, antialiased=False, zorder=0.2, gid="closed")


def _draw_work(
    axes: Axes, chart: Chart, placed: list[_Placed], points_per_tick: float, points_per_row: float
) -> None:
    """Paused work is a bar for each piece, and a thread between them."""
    bars, heights, colours, pauses, threads = [], [], [], [], []
    folding = chart.folding if chart.is_folded else Folding()
    for task, y, height in placed:
        colour, pieces = chart.colour(task.order), chart.pieces(task, task.start, task.end)
        bars += [(y, *piece) for piece in pieces]
        heights += [height] * len(pieces)
        colours += [colour] * len(pieces)
        pauses += [(y, before[1], after[0]) for before, after in pairwise(pieces)]
        threads += [colour] * (len(pieces) - 1)
        if pieces and height * points_per_row >= _BAR_TEXT:
            start, end = folding.place(max(pieces, key=lambda piece: piece[1] - piece[0]))
            room = (end - start) * points_per_tick, height * points_per_row
            _write_name(axes, chart, task.order, (float(folding.time((start + end) / 2)), y), room)
    _bars(axes, pauses, 0.06, facecolor=threads, gid="pauses")
    is_tall = points_per_row >= _BAR_TEXT
    outlined = [(end - start) * points_per_tick >= _NARROWEST_OUTLINED for _, start, end in bars]
    widths = [0.5 * (is_outlined and is_tall) for is_outlined in outlined] or 0
    _bars(axes, bars, heights, facecolor=colours, edgecolor="white", linewidth=widths, gid="work")


def _write_name(
    axes: Axes, chart: Chart, order: int, centre: tuple[float, float], room: tuple[float, float]
) -> None:
    (width, height), stay = room, chart.stays[order]
    level = _label(stay, 0.94 * width - 1.5)
    fits_upright = chart.shows_closed_time and width >= _BAR_TEXT - 0.5
    if label := level or (fits_upright and _label(stay, height - 2)):
        look = {"size": _BAR_TEXT, "color": ink_on(chart.colour(order)), "ha": "center"}
        axes.text(*centre, label, look, **(_LEVEL if level else _UPRIGHT))


def _label(stay: Stay, room: float) -> str | None:
    name = stay.order.name
    text = name if width_of(name, _BAR_TEXT) <= room else stay.tag
    if room < min(_NARROWEST_ABRIDGED, width_of(text, _BAR_TEXT)):
        return None
    return shortened(text, room, _BAR_TEXT)


def _draw_blocking(axes: Axes, chart: Chart, placed: list[_Placed]) -> None:
    blocked = [
        ((y, *piece), chart.colour(task.order))
        for task, y, _ in placed
        for piece in chart.pieces(task, task.end, task.departure)
    ]
    colours = [colour for _, colour in blocked]
    _bars(axes, [bar for bar, _ in blocked], 0.64, edgecolor=colours, **BLOCKED, gid="blocked")


def _mark_visits_of_no_length(axes: Axes, chart: Chart, placed: list[_Placed]) -> None:
    for task, y, height in placed:
        if task.end == task.start:
            colour, top = chart.colour(task.order), y - height / 2
            axes.plot(task.start, top, "v", ms=4, color=colour, mec=INK, mew=0.4)


def _underline_late_work(axes: Axes, chart: Chart, placed: list[_Placed]) -> None:
    late = [
        (round(y) + 0.41, *piece)
        for task, y, _ in placed
        if (due := chart.instance.orders[task.order].due) is not None
        for piece in chart.pieces(task, max(due, task.start), task.end)
    ]
    _bars(axes, late, 0.07 if chart.shows_closed_time else 0.09, facecolor=LATE, gid="late-work")


def _mark_due_dates(axes: Axes, chart: Chart, size: float) -> None:
    """One that lies beyond the chart is an arrow at its edge."""
    start, end = chart.span
    rows = enumerate(chart.stays.values(), 1)
    dues = [(row, stay.order.due) for row, stay in rows if stay.order.due is not None]
    for marker, shown in (
        ("D", [(due, row) for row, due in dues if start <= due <= end]),
        ("<", [(start, row) for row, due in dues if due < start]),
        (">", [(end, row) for row, due in dues if due > end]),
    ):
        if shown:
            times, places = zip(*shown, strict=True)
            axes.plot(times, places, marker=marker, ms=size, clip_on=False, **MARKED)
