"""The Gantt chart as a still figure. Lengths on the page are in points."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from shopbench.instances import Instance, Schedule

from ..drawing.colours import BAND, INK, LATE, MUTED, ink_on
from ..drawing.figures import styled
from ..drawing.lettering import labels_of, shortened, width_of
from ..wording import amount
from .chart import Chart, chart_of

_MARGIN, _HEAD, _GAP, _FOOT = 14, 72, 26, 42
_MACHINE_ROW, _ORDER_ROW, _LONGEST_LABEL, _BAR_TEXT = 24, 13.5, 170, 7.5
_MOST_NAMED = 50  # with more orders, the lower panel shows their pattern and not their names
_HATCHED: dict[str, Any] = {"facecolor": "white", "edgecolor": MUTED, "hatch": "//////"}
_DUE: dict[str, Any] = {"color": INK, "linestyle": "", "markeredgewidth": 0}


@styled()
def gantt_figure(instance: Instance, schedule: Schedule, title: str | None = None) -> Figure:
    """The machines' work above, and each order against its due date below."""
    chart = chart_of(instance, schedule)
    named = len(instance.orders) <= _MOST_NAMED
    machines = labels_of(instance.machines, _LONGEST_LABEL)
    orders = labels_of((p.order.name for p in chart.passages.values()), _LONGEST_LABEL)
    delays = [_delay(chart, passage.tardiness) for passage in chart.passages.values()]
    left = (
        _MARGIN
        + 8
        + max(map(width_of, ["Machines", "turn 1000", *machines, *(orders if named else ())]))
    )
    right = _MARGIN + 8 + max(map(width_of, ["Late by", *(delays if named else ())]))
    width = min(max(640, 13 * len(orders)), 1300)
    upper = _MACHINE_ROW * len(machines)
    lower = _ORDER_ROW * len(orders) if named else 260
    page = (left + width + right, _HEAD + upper + _GAP + lower + _FOOT)

    figure = Figure(figsize=(page[0] / 72, page[1] / 72))
    top = _panel(figure, chart, (left, _FOOT + lower + _GAP, width, upper), "Machines")
    bottom = _panel(figure, chart, (left, _FOOT, width, lower), "Orders")
    _draw_machines(top, chart, machines, width)
    _draw_orders(bottom, chart, min(6.0, max(2.5, 1.2 * lower / len(orders))))
    if named:
        _name_orders(bottom, orders, delays)
    _draw_time_axis(bottom, chart, width)
    top.set_xticks(bottom.get_xticks(), [])
    _draw_heading(figure, chart, title or instance.name, page)
    return figure


def _panel(figure: Figure, chart: Chart, box: tuple[float, ...], name: str) -> Axes:
    width, height = figure.get_size_inches() * 72
    axes = figure.add_axes((box[0] / width, box[1] / height, box[2] / width, box[3] / height))
    axes.set_xlim(chart.span)
    axes.grid(axis="x")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=6)
    axes.tick_params(axis="y", labelcolor=INK)
    _corner(axes, name, 0)
    return axes


def _corner(axes: Axes, text: str, side: int) -> None:
    """Head the column of labels on the left (0) or the right (1)."""
    offset, align = ((-6, 4), "right") if side == 0 else ((6, 4), "left")
    axes.annotate(text, (side, 1), offset, "axes fraction", "offset points", ha=align, color=MUTED)


def _bars(axes: Axes, bars: Iterable[tuple[float, int, int]], height: float, **look: Any) -> None:
    """Draw (row, start, end) bars as one artist, which keeps thousands of them quick."""
    half = height / 2
    look.setdefault("linewidth", 0)
    corners = [
        [(start, row - half), (end, row - half), (end, row + half), (start, row + half)]
        for row, start, end in bars
    ]
    axes.add_collection(PolyCollection(corners, **look), autolim=False)


def _draw_machines(axes: Axes, chart: Chart, names: list[str], width: float) -> None:
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_yticks(range(len(names)), names)
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color=BAND, linewidth=0, zorder=0)
    setups = [(t.machine, t.start - t.changeover, t.start) for t in chart.tasks if t.changeover]
    _bars(axes, setups, 0.46, **_HATCHED, linewidth=0.3, gid="changeovers")
    work = [task for task in chart.tasks if task.end > task.start]
    colours = [chart.passages[task.order].colour for task in work]
    edge = 0.5 if len(chart.passages) <= _MOST_NAMED else 0
    bars = [(task.machine, task.start, task.end) for task in work]
    _bars(axes, bars, 0.7, facecolor=colours, edgecolor="white", linewidth=edge, gid="work")
    for task in chart.tasks:
        passage = chart.passages[task.order]
        if task.end == task.start:
            place = (task.start, task.machine - 0.36)
            axes.plot(*place, "v", markersize=4, color=passage.colour, mec=INK, mew=0.4)
    _mark_late_work(axes, chart)
    _name_work(axes, chart, width)


def _mark_late_work(axes: Axes, chart: Chart) -> None:
    """Underline whatever is done after its order's due date."""
    late = []
    for task in chart.tasks:
        due = chart.passages[task.order].order.due
        if due is not None and task.end > max(due, task.start):
            late.append((task.machine + 0.41, max(due, task.start), task.end))
    _bars(axes, late, 0.09, facecolor=LATE, gid="late-work")


def _name_work(axes: Axes, chart: Chart, width: float) -> None:
    points_per_tick = width / (chart.span[1] - chart.span[0])
    for task in chart.tasks:
        passage = chart.passages[task.order]
        room = (task.end - task.start) * points_per_tick - 2
        if room >= min(36, width_of(passage.order.name, _BAR_TEXT)):
            label = shortened(passage.order.name, room, _BAR_TEXT)
            look = {"size": _BAR_TEXT, "color": ink_on(passage.colour), "ha": "center"}
            axes.text((task.start + task.end) / 2, task.machine, label, look, va="center_baseline")


def _draw_orders(axes: Axes, chart: Chart, marker_size: float) -> None:
    rows = list(enumerate(chart.passages.values(), 1))
    axes.set_ylim(len(rows) + 0.5, 0.5)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter("turn {x:.0f}")
    colours = [passage.colour for _, passage in rows]
    _bars(axes, [(row, p.start, p.completion) for row, p in rows], 0.66, facecolor=colours)
    late = [(row, p.completion - p.tardiness, p.completion) for row, p in rows if p.tardiness]
    outline = 0.5 if len(rows) <= _MOST_NAMED else 0
    _bars(axes, late, 0.24, facecolor=LATE, edgecolor="white", linewidth=outline, gid="late")
    start, end = chart.span
    dues = [(row, p.order.due) for row, p in rows if p.order.due is not None]
    for marker, shown in (
        ("D", [(due, row) for row, due in dues if start <= due <= end]),
        ("<", [(start, row) for row, due in dues if due < start]),
        (">", [(end, row) for row, due in dues if due > end]),
    ):
        if shown:
            times, places = zip(*shown, strict=True)
            axes.plot(times, places, marker=marker, ms=marker_size, clip_on=False, **_DUE)


def _name_orders(axes: Axes, names: list[str], delays: list[str]) -> None:
    axes.set_yticks(range(1, len(names) + 1), names)
    if any(delays):
        _corner(axes, "Late by", 1)
    for row, delay in enumerate(delays, 1):
        place = (("axes fraction", "data"), "offset points")
        axes.annotate(delay, (1, row), (6, 0), *place, va="center_baseline", color=LATE)


def _delay(chart: Chart, tardiness: int) -> str:
    return amount(chart.instance.to_time(tardiness)) if tardiness else ""


def _draw_time_axis(axes: Axes, chart: Chart, width: float) -> None:
    instance, (start, end) = chart.instance, chart.span
    room = width_of(amount(instance.to_time(int(end)))) + 30
    ticks = MaxNLocator(int(width // room), steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    axes.set_xticks(
        [tick for tick in ticks.tick_values(start, end) if max(0, start) <= tick <= end]
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda t, _: amount(instance.to_time(round(t)))))
    axes.spines["bottom"].set_visible(True)
    axes.set_xlabel(
        f"Time ({shortened(instance.time_unit, 200)})" if instance.time_unit else "Time"
    )


def _draw_heading(figure: Figure, chart: Chart, title: str, page: tuple[float, float]) -> None:
    width, height = page
    left, room = _MARGIN / width, width - 2 * _MARGIN
    figure.text(left, 1 - 24 / height, shortened(title, room / 1.2, 13), size=13, weight="bold")
    figure.text(left, 1 - 40 / height, shortened(chart.caption, room), color=MUTED)
    keys: list[Patch | Line2D] = []
    if any(task.changeover for task in chart.tasks):
        keys.append(Patch(**_HATCHED, linewidth=0.3, label="changeover"))
    if any(task.start == task.end for task in chart.tasks):
        keys.append(Line2D([], [], marker="v", ms=4, label="visit of no length", **_DUE))
    if chart.has_due_dates:
        keys.append(Line2D([], [], marker="D", label="due date", **_DUE))
        keys.append(Line2D([], [], color=LATE, linewidth=2.5, label="past the due date"))
    if keys:
        corner = (figure.axes[0].get_position().x1, 1 - (_HEAD - 4) / height)
        figure.legend(
            handles=keys, loc="lower right", bbox_to_anchor=corner, ncols=4, borderaxespad=0
        )
