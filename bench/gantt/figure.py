"""Lay out the Gantt chart as a still figure. Lengths on the page are in points."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from shopbench.instances import Instance, Schedule

from ..drawing.colours import INK, LATE, MUTED
from ..drawing.figures import styled
from ..drawing.lettering import labels_of, shortened, width_of
from ..planner.phrases import Calendar
from .chart import Chart, chart_of
from .folding import Folding
from .panels import BLOCKED, BUSY, CLOSED, HATCHED, MARKED, draw_machines, draw_orders
from .time_axis import marks_of

_MARGIN, _HEAD, _LINE, _GAP, _FOOT = 14, 72, 15, 44, 42
_MACHINE_ROW, _ORDER_ROW, _LONGEST_LABEL, _LONGEST_GROUP = 24, 13.5, 170, 90
_TALL_ROW = 40  # a plant's bars are narrow, and their names must stand upright
_TALLEST_PANEL = 1700  # more rows than fit in this get thinner, and only some keep their names
_PATTERN_HEIGHT = 300  # of the lower panel, where it has too many orders to name them
_SAMPLE = "#77aadd"  # stands for any order's colour
_LATE_BY = "Late by"


@styled()
def gantt_figure(
    instance: Instance,
    schedule: Schedule,
    title: str | None = None,
    calendar: Calendar | None = None,
    *,
    colour_by: str | None = None,
    fold: bool = True,
) -> Figure:
    """The machines' work above, and each order against its due date below. See `save_gantt`."""
    chart = chart_of(instance, schedule, None, calendar, colour_by, fold)
    count, folding = len(chart.stays), chart.folding if fold else Folding()
    usual_height = _TALL_ROW if chart.shows_closed_time else _MACHINE_ROW
    row_height = min(usual_height, _TALLEST_PANEL / len(chart.rows))
    labelled = range(0, len(chart.rows), math.ceil(_ORDER_ROW / row_height))
    named = list(chart.stays.values()) if count * _ORDER_ROW <= _TALLEST_PANEL else []
    machines = labels_of((chart.rows[k].label for k in labelled), _LONGEST_LABEL)
    orders = labels_of((stay.order.name for stay in named), _LONGEST_LABEL)
    delays = [chart.delay(stay) for stay in named]

    left, right = _column("turn 1000", *machines, *orders), _column(_LATE_BY, *delays)
    width = min(max(640, 20 * count, 1000 * chart.shows_closed_time), 1300)
    upper, lower = row_height * len(chart.rows), _ORDER_ROW * len(named) or _PATTERN_HEIGHT
    groups = chart.colourings[chart.colour_by].key
    per_line = width // (_LONGEST_GROUP + 45)
    head = _HEAD + _LINE * (bool(chart.say.note) + math.ceil(len(groups) / per_line))
    figure = Figure(
        figsize=((left + width + right) / 72, (head + upper + _GAP + lower + _FOOT) / 72)
    )
    top = _panel(figure, chart, folding, (left, _FOOT + lower + _GAP, width, upper), "Machines")
    bottom = _panel(figure, chart, folding, (left, _FOOT, width, lower), "Orders")

    points_per_tick = width / float(folding.place(chart.span[1]) - folding.place(chart.span[0]))
    draw_machines(top, chart, points_per_tick, row_height)
    draw_orders(bottom, chart, lower / count)
    top.set_yticks(labelled, machines)
    if named:
        _name_orders(bottom, orders, delays)
    marks = marks_of(chart, folding, width)
    for axes in (top, bottom):
        axes.set_xticks(list(marks), list(marks.values()))
    bottom.spines["bottom"].set_visible(True)
    folded = ", with closed time folded away" * bool(folding.folds)
    bottom.set_xlabel(shortened(chart.time_label, 240) + folded)
    _draw_heading(figure, title or instance.name, chart)
    _draw_key(top, chart)
    if groups:
        _draw_groups(top, groups, per_line)
    return figure


def _column(*labels: str) -> float:
    return _MARGIN + 8 + max(map(width_of, labels))


def _panel(
    figure: Figure, chart: Chart, folding: Folding, box: tuple[float, ...], name: str
) -> Axes:
    width, height = figure.get_size_inches() * 72
    axes = figure.add_axes((box[0] / width, box[1] / height, box[2] / width, box[3] / height))
    if folding.folds:
        axes.set_xscale("function", functions=(folding.place, folding.time))
    axes.set_xlim(chart.span)
    axes.grid(axis="x")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=6)
    axes.tick_params(axis="y", labelcolor=INK)
    axes.annotate(name, (0, 1), (-6, 4), "axes fraction", "offset points", ha="right", color=MUTED)
    return axes


def _name_orders(axes: Axes, names: list[str], delays: list[str]) -> None:
    axes.set_yticks(range(1, len(names) + 1), names)
    if any(delays):
        axes.annotate(_LATE_BY, (1, 1), (6, 4), "axes fraction", "offset points", color=MUTED)
    beside = ("axes fraction", "data"), "offset points"
    for row, delay in enumerate(delays, 1):
        axes.annotate(delay, (1, row), (6, 0), *beside, va="center_baseline", color=LATE)


def _draw_heading(figure: Figure, title: str, chart: Chart) -> None:
    width, height = figure.get_size_inches() * 72
    left, room = _MARGIN / width, width - 2 * _MARGIN
    bold_room = room / 1.2
    figure.text(left, 1 - 24 / height, shortened(title, bold_room, 13), size=13, weight="bold")
    for line, text in enumerate(filter(None, (chart.caption, chart.say.note))):
        figure.text(left, 1 - (40 + line * _LINE) / height, shortened(text, room), color=MUTED)


def _draw_key(axes: Axes, chart: Chart) -> None:
    samples = {
        "changeover": Patch(**HATCHED),
        "blocked": Patch(edgecolor=_SAMPLE, **BLOCKED),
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


def _draw_groups(axes: Axes, groups: dict[str, str], per_line: int) -> None:
    """The key to the colours, above the other key."""
    above = axes.transAxes + ScaledTranslation(0, (_LINE + 2) / 72, axes.figure.dpi_scale_trans)
    key = Legend(
        axes,
        [Patch(color=colour) for colour in groups.values()],
        labels_of(groups, _LONGEST_GROUP),
        loc="lower right",
        bbox_to_anchor=(1, 1),
        bbox_transform=above,
        ncols=per_line,
        borderaxespad=0.2,
        handletextpad=0.5,
    )
    axes.add_artist(key).set_clip_on(False)
