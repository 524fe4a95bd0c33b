"""Lay out the Gantt chart as a still figure. Lengths on the page are in points."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from shopbench.instances import Instance, Schedule

from ..drawing.colours import INK, LATE, MUTED
from ..drawing.figures import styled
from ..drawing.lettering import labels_of, shortened, width_of
from ..planner.phrases import Calendar
from .chart import Chart, chart_of
from .panels import BUSY, CLOSED, HATCHED, MARKED, draw_machines, draw_orders
from .time_axis import marks_of

_MARGIN, _HEAD, _GAP, _FOOT = 14, 72, 26, 42
_MACHINE_ROW, _ORDER_ROW, _LONGEST_LABEL = 24, 13.5, 170
_TALL_ROW = 40  # closed time leaves narrow bars, whose names must stand upright
_MOST_NAMED = 50  # with more orders, the lower panel shows their pattern and not their names
_PATTERN_HEIGHT = 300
_SAMPLE = "#77aadd"  # stands for any order's colour


@styled()
def gantt_figure(
    instance: Instance,
    schedule: Schedule,
    title: str | None = None,
    calendar: Calendar | None = None,
) -> Figure:
    """The machines' work above, and each order against its due date below."""
    chart = chart_of(instance, schedule, calendar=calendar)
    count = len(chart.passages)
    named = list(chart.passages.values()) if count <= _MOST_NAMED else []
    machines = labels_of((row.label for row in chart.rows), _LONGEST_LABEL)
    orders = labels_of((passage.order.name for passage in named), _LONGEST_LABEL)
    delays = [chart.delay(passage) for passage in named]

    left, right = _column("turn 1000", *machines, *orders), _column(chart.delay_heading, *delays)
    width = min(max(640, 20 * count, 1000 * any(chart.closed)), 1300)  # closed time takes room
    row_height = _TALL_ROW if any(chart.closed) else _MACHINE_ROW
    upper, lower = row_height * len(machines), _ORDER_ROW * len(named) or _PATTERN_HEIGHT
    height = _HEAD + upper + _GAP + lower + _FOOT
    figure = Figure(figsize=((left + width + right) / 72, height / 72))
    top = _panel(figure, chart, (left, _FOOT + lower + _GAP, width, upper), "Machines")
    bottom = _panel(figure, chart, (left, _FOOT, width, lower), "Orders")

    draw_machines(top, chart, width / (chart.span[1] - chart.span[0]), row_height)
    draw_orders(bottom, chart, lower / count)
    top.set_yticks(range(len(machines)), machines)
    if named:
        _name_orders(bottom, orders, chart.delay_heading, delays)
    _draw_time_axis(bottom, chart, width)
    top.set_xticks(bottom.get_xticks(), [])
    _draw_heading(figure, title or instance.name, chart.caption)
    _draw_key(top, chart)
    return figure


def _column(*labels: str) -> float:
    return _MARGIN + 8 + max(map(width_of, labels))


def _panel(figure: Figure, chart: Chart, box: tuple[float, ...], name: str) -> Axes:
    width, height = figure.get_size_inches() * 72
    axes = figure.add_axes((box[0] / width, box[1] / height, box[2] / width, box[3] / height))
    axes.set_xlim(chart.span)
    axes.grid(axis="x")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=6)
    axes.tick_params(axis="y", labelcolor=INK)
    axes.annotate(name, (0, 1), (-6, 4), "axes fraction", "offset points", ha="right", color=MUTED)
    return axes


def _name_orders(axes: Axes, names: list[str], heading: str, delays: list[str]) -> None:
    axes.set_yticks(range(1, len(names) + 1), names)
    if any(delays):
        axes.annotate(heading, (1, 1), (6, 4), "axes fraction", "offset points", color=MUTED)
    beside = ("axes fraction", "data"), "offset points"
    for row, delay in enumerate(delays, 1):
        axes.annotate(delay, (1, row), (6, 0), *beside, va="center_baseline", color=LATE)


def _draw_time_axis(axes: Axes, chart: Chart, width: float) -> None:
    marks = marks_of(chart, width)
    axes.set_xticks(list(marks), list(marks.values()))
    axes.spines["bottom"].set_visible(True)
    axes.set_xlabel(shortened(chart.time_label, 240))


def _draw_heading(figure: Figure, title: str, caption: str) -> None:
    width, height = figure.get_size_inches() * 72
    left, room = _MARGIN / width, width - 2 * _MARGIN
    bold_room = room / 1.2
    figure.text(left, 1 - 24 / height, shortened(title, bold_room, 13), size=13, weight="bold")
    figure.text(left, 1 - 40 / height, shortened(caption, room), color=MUTED)


def _draw_key(axes: Axes, chart: Chart) -> None:
    samples = {
        "changeover": Patch(**HATCHED),
        "closed": Patch(color=CLOSED),
        "paused": Line2D([], [], color=_SAMPLE, linewidth=2),
        "busy at first": Patch(**BUSY),
        "visit of no length": Line2D([], [], marker="v", ms=5, **MARKED),
        "due date": Line2D([], [], marker="D", ms=6, **MARKED),
        "past the due date": Line2D([], [], color=LATE, linewidth=2.5),
    }
    if signs := chart.signs:
        axes.legend(
            [samples[sign] for sign in signs],
            signs,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(signs),
            borderaxespad=0.2,
            handletextpad=0.5,
        )
