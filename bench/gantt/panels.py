"""The two panels of a still Gantt chart: the machines' work, and the orders' due dates."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from ..drawing.colours import BAND, INK, LATE, MUTED, ink_on
from ..drawing.lettering import shortened, width_of
from .chart import Chart, Passage

HATCHED: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": MUTED,
    "hatch": "//////",
    "linewidth": 0.3,
}
MARKED: dict[str, Any] = {"color": INK, "linestyle": "", "markeredgecolor": "white", "mew": 0.5}

# In points.
_BAR_TEXT = 7.5
_NARROWEST_OUTLINED = 3  # an outline would hide a narrower bar
_NARROWEST_ABRIDGED = 40  # less of a name says nothing


def draw_machines(axes: Axes, chart: Chart, points_per_tick: float) -> None:
    rows = len(chart.instance.machines)
    axes.set_ylim(rows - 0.5, -0.5)
    for row in range(0, rows, 2):
        axes.axhspan(row - 0.5, row + 0.5, color=BAND, linewidth=0, zorder=0)
    changeovers = [
        (t.machine, t.start - t.changeover, t.start) for t in chart.tasks if t.changeover
    ]
    _bars(axes, changeovers, 0.46, **HATCHED, gid="changeovers")
    _draw_work(axes, chart, points_per_tick)
    _mark_visits_of_no_length(axes, chart)
    _underline_late_work(axes, chart)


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


def _draw_work(axes: Axes, chart: Chart, points_per_tick: float) -> None:
    work = [task for task in chart.tasks if task.end > task.start]
    passages = [chart.passages[task.order] for task in work]
    widths = [(task.end - task.start) * points_per_tick for task in work]
    _bars(
        axes,
        [(task.machine, task.start, task.end) for task in work],
        0.7,
        facecolor=[passage.colour for passage in passages],
        edgecolor="white",
        linewidth=[0.5 if width >= _NARROWEST_OUTLINED else 0 for width in widths] or 0,
        gid="work",
    )
    for task, passage, width in zip(work, passages, widths, strict=True):
        if label := _label(passage, 0.94 * width - 1.5):
            look = {"size": _BAR_TEXT, "color": ink_on(passage.colour), "ha": "center"}
            axes.text((task.start + task.end) / 2, task.machine, label, look, va="center_baseline")


def _label(passage: Passage, room: float) -> str | None:
    name = passage.order.name
    text = name if width_of(name, _BAR_TEXT) <= room else passage.tag
    if room < min(_NARROWEST_ABRIDGED, width_of(text, _BAR_TEXT)):
        return None
    return shortened(text, room, _BAR_TEXT)


def _mark_visits_of_no_length(axes: Axes, chart: Chart) -> None:
    for task in chart.tasks:
        if task.end == task.start:
            colour = chart.passages[task.order].colour
            axes.plot(task.start, task.machine - 0.36, "v", ms=4, color=colour, mec=INK, mew=0.4)


def _underline_late_work(axes: Axes, chart: Chart) -> None:
    late = []
    for task in chart.tasks:
        due = chart.passages[task.order].order.due
        if due is not None and task.end > max(due, task.start):
            late.append((task.machine + 0.41, max(due, task.start), task.end))
    _bars(axes, late, 0.09, facecolor=LATE, gid="late-work")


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
