"""The two panels of a still Gantt chart: the machines' work, and the orders' due dates."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from shopbench.instances.schedule.schedule import Task

from ..drawing.colours import BAND, INK, LATE, MUTED, ink_on
from ..drawing.lettering import shortened, width_of
from .chart import Chart, Passage

HATCHED: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": MUTED,
    "hatch": "//////",
    "linewidth": 0.3,
}
BUSY: dict[str, Any] = {"facecolor": "#9aa4b0"}
CLOSED = "#e4e7ec"
MARKED: dict[str, Any] = {"color": INK, "linestyle": "", "markeredgecolor": "white", "mew": 0.5}

_LEVEL: dict[str, Any] = {"va": "center_baseline"}
_UPRIGHT = _LEVEL | {"rotation": 90, "rotation_mode": "anchor"}

# In points.
_BAR_TEXT = 7.5
_NARROWEST_OUTLINED = 3  # an outline would hide a narrower bar
_NARROWEST_ABRIDGED = 40  # less of a name says nothing

#: Each task with the number of its row.
_Placed = list[tuple[int, Task]]


def draw_machines(axes: Axes, chart: Chart, points_per_tick: float, points_per_row: float) -> None:
    axes.set_ylim(len(chart.rows) - 0.5, -0.5)
    _draw_ground(axes, chart)
    placed = [(number, task) for number, row in enumerate(chart.rows) for task in row.tasks]
    changeovers = [
        (row, *piece)
        for row, task in placed
        for piece in chart.pieces(task.machine, chart.changeover_start(task), task.start)
    ]
    _bars(axes, changeovers, 0.46, **HATCHED, gid="changeovers")
    _draw_work(axes, chart, placed, points_per_tick, 0.7 * points_per_row)
    _mark_visits_of_no_length(axes, chart, placed)
    _underline_late_work(axes, chart, placed)


def draw_orders(axes: Axes, chart: Chart, points_per_row: float) -> None:
    rows = list(enumerate(chart.passages.values(), 1))
    axes.set_ylim(len(rows) + 0.5, 0.5)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter("turn {x:.0f}")
    colours = [passage.colour for _, passage in rows]
    _bars(axes, [(row, p.start, p.completion) for row, p in rows], 0.66, facecolor=colours)
    late = [(row, p.completion - p.tardiness, p.completion) for row, p in rows if p.tardiness]
    height, outline = (0.24, 0.5) if points_per_row > 6 else (0.45, 0)
    _bars(axes, late, height, facecolor=LATE, edgecolor="white", linewidth=outline, gid="late")
    _mark_due_dates(axes, chart, size=min(6.5, max(3.2, 1.2 * points_per_row)))


def _bars(axes: Axes, bars: Iterable[tuple[float, int, int]], height: float, **look: Any) -> None:
    """Draw (row, start, end) bars as one artist, which keeps thousands of them quick."""
    half = height / 2
    look.setdefault("linewidth", 0)
    corners = [
        [(start, row - half), (end, row - half), (end, row + half), (start, row + half)]
        for row, start, end in bars
    ]
    axes.add_collection(PolyCollection(corners, **look), autolim=False)


def _draw_ground(axes: Axes, chart: Chart) -> None:
    """Bands tell the machines apart, or lines where grey means closed."""
    rows, resources = list(enumerate(chart.rows)), chart.instance.resources
    for number, row in rows:
        if not any(chart.closed) and row.machine % 2 == 0:
            axes.axhspan(number - 0.5, number + 0.5, color=BAND, linewidth=0, zorder=0)
        elif any(chart.closed) and number and row.machine != chart.rows[number - 1].machine:
            axes.axhline(number - 0.5, color=MUTED, linewidth=0.3)
    busy = [(k, 0, ready) for k, row in rows if (ready := resources[row.machine].ready)]
    _bars(axes, busy, 0.7, **BUSY, zorder=0.1, gid="busy")
    closed = [(k, *stretch) for k, row in rows for stretch in chart.closed[row.machine]]
    _bars(axes, closed, 1, facecolor=CLOSED, antialiased=False, zorder=0.2, gid="closed")


def _draw_work(
    axes: Axes, chart: Chart, placed: _Placed, points_per_tick: float, height: float
) -> None:
    """Paused work is a bar for each piece, and a thread between them."""
    bars, colours, pauses, threads = [], [], [], []
    for row, task in placed:
        passage, pieces = (
            chart.passages[task.order],
            chart.pieces(task.machine, task.start, task.end),
        )
        bars += [(row, *piece) for piece in pieces]
        colours += [passage.colour] * len(pieces)
        pauses += [(row, before[1], after[0]) for before, after in pairwise(pieces)]
        threads += [passage.colour] * (len(pieces) - 1)
        start, end = max(pieces, key=lambda piece: piece[1] - piece[0], default=(0, 0))
        width = (end - start) * points_per_tick
        level = _label(passage, 0.94 * width - 1.5)
        fits_upright = any(chart.closed) and width >= _BAR_TEXT - 0.5
        if label := level or (fits_upright and _label(passage, height - 2)):
            look = {"size": _BAR_TEXT, "color": ink_on(passage.colour), "ha": "center"}
            axes.text((start + end) / 2, row, label, look, **(_LEVEL if level else _UPRIGHT))
    _bars(axes, pauses, 0.06, facecolor=threads, gid="pauses")
    outlined = [(end - start) * points_per_tick >= _NARROWEST_OUTLINED for _, start, end in bars]
    widths = [0.5 * is_outlined for is_outlined in outlined] or 0
    _bars(axes, bars, 0.7, facecolor=colours, edgecolor="white", linewidth=widths, gid="work")


def _label(passage: Passage, room: float) -> str | None:
    name = passage.order.name
    text = name if width_of(name, _BAR_TEXT) <= room else passage.tag
    if room < min(_NARROWEST_ABRIDGED, width_of(text, _BAR_TEXT)):
        return None
    return shortened(text, room, _BAR_TEXT)


def _mark_visits_of_no_length(axes: Axes, chart: Chart, placed: _Placed) -> None:
    for row, task in placed:
        if task.end == task.start:
            colour = chart.passages[task.order].colour
            axes.plot(task.start, row - 0.36, "v", ms=4, color=colour, mec=INK, mew=0.4)


def _underline_late_work(axes: Axes, chart: Chart, placed: _Placed) -> None:
    late = [
        (row + 0.41, *piece)
        for row, task in placed
        if (due := chart.passages[task.order].order.due) is not None
        for piece in chart.pieces(task.machine, max(due, task.start), task.end)
    ]
    _bars(axes, late, 0.07 if any(chart.closed) else 0.09, facecolor=LATE, gid="late-work")


def _mark_due_dates(axes: Axes, chart: Chart, size: float) -> None:
    """One that lies beyond the chart is an arrow at its edge."""
    start, end = chart.span
    rows = enumerate(chart.passages.values(), 1)
    dues = [(row, passage.order.due) for row, passage in rows if passage.order.due is not None]
    for marker, shown in (
        ("D", [(due, row) for row, due in dues if start <= due <= end]),
        ("<", [(start, row) for row, due in dues if due < start]),
        (">", [(end, row) for row, due in dues if due > end]),
    ):
        if shown:
            times, places = zip(*shown, strict=True)
            axes.plot(times, places, marker=marker, ms=size, clip_on=False, **MARKED)
