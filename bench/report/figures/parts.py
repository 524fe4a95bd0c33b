"""Axes and legends that the figures share. Lengths are in points."""

import math
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from ...drawing.colours import BAND, INK, Look, looks_of
from ...drawing.figures import is_narrow
from ...drawing.lettering import labels_of, width_of

Looks = Mapping[str, Look]

_PAGE_WIDTH, _COLUMN_WIDTH = 750, 252  # the second is 3.5 inches
_IN_PRINT = 0.83  # the size of a column's lettering, against a page's
_DASHES = ("-", "--", ":", "-.")
_KEY_WIDTH = 45  # of a legend's line and gaps
_MARGINS = 10
_NAME_LINES, _LINE = 3, 11.5
_MOST_DECADES = 5


def width() -> float:
    """The room across a figure, in the points of a page. A column has all of them smaller."""
    return _COLUMN_WIDTH / _IN_PRINT if is_narrow() else _PAGE_WIDTH


def blank(height: float, least_width: float = 0) -> Figure:
    inches = (_IN_PRINT if is_narrow() else 1) / 72
    size = max(width(), least_width) * inches, (height + _MARGINS) * inches
    return Figure(figsize=size, layout="constrained")


def name_rows(axes: Axes, names: list[str]) -> None:
    """A row for each name, from the top, on alternating bands."""
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color=BAND, linewidth=0, zorder=0)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)


def looks_in(runs: pd.DataFrame, looks: Looks | None) -> dict[str, Look]:
    """The looks of the solvers in these scored runs, in the order of `looks` if it is given."""
    present = list(runs["solver"].unique())
    every = looks_of([*(looks or ()), *present]) | dict(looks or {})
    if is_narrow():  # in grey, only dashes and markers tell the lines apart
        dashes = zip(every.items(), cycle(_DASHES))
        every = {solver: look._replace(dashes=own) for (solver, look), own in dashes}
    return {solver: look for solver, look in every.items() if solver in present}


def names_of(solvers: Iterable[str]) -> list[str]:
    return labels_of(solvers, 100 if is_narrow() else 190, _NAME_LINES)


def widest(names: Iterable[str]) -> float:
    return max(width_of(line) for name in names for line in name.split("\n"))


def row_height(names: list[str]) -> float:
    return 14 + _LINE * max(name.count("\n") + 1 for name in names)


def line_style(look: Look) -> dict[str, Any]:
    edge = {
        "markeredgecolor": "white",
        "markeredgewidth": 0.5,
        "markersize": 4.5 if is_narrow() else 6,
    }
    return {"color": look.colour, "marker": look.marker, "linestyle": look.dashes} | edge


def with_legend(looks: Looks, height: float = 270) -> Figure:
    """An empty figure with the solvers listed at its right, or in a column below it."""
    names = names_of(looks)
    keys = [Line2D([], [], **line_style(look)) for look in looks.values()]
    if is_narrow():
        rows = math.ceil(len(names) / max(1, width() // (widest(names) + _KEY_WIDTH)))
        columns = math.ceil(len(names) / rows)
        figure = blank(0.7 * height + rows * (row_height(names) - 10))
        spacing = {"handlelength": 3, "columnspacing": 1, "handletextpad": 0.5}
        figure.legend(keys, names, loc="outside lower center", ncols=columns, **spacing)
        return figure
    figure = blank(max(height, 30 + sum(row_height([name]) - 8 for name in names)))
    figure.legend(keys, names, loc="outside right upper", handlelength=3)
    return figure


def plain(value: float) -> str:
    """A tick's number, short at any size."""
    for size, suffix in ((1e15, None), (1e12, "T"), (1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}" if suffix else f"{value:g}"
    return f"{value:,g}".replace("-", "−")


def scale_from_zero(axis: Axis, values: Any, percentages: bool, ticks: int = 6) -> None:
    """Show zero and all values: evenly, or by decades where a few would dwarf the rest."""
    name = "x" if axis is axis.axes.xaxis else "y"
    if is_narrow() and name == "x":
        ticks = max(2, ticks // 2)
    known = np.asarray(values, float)
    known = known[np.isfinite(known)]
    low, high = known.min(initial=0), known.max(initial=0)
    sizes = np.abs(known[known != 0])
    if sizes.size and sizes.max() > 30 * (small := np.quantile(sizes, 0.2)):
        top = math.ceil(math.log10(sizes.max()))
        bottom = max(math.floor(math.log10(small)), top - min(_MOST_DECADES, ticks - 1))
        getattr(axis.axes, f"set_{name}scale")("symlog", linthresh=10.0**bottom)
        decades = 10.0 ** np.arange(bottom, top + 1)
        axis.set_major_locator(FixedLocator([*-decades[1::2], 0, *decades]))
        limits = (min(1.4 * low, -0.15 * 10.0**bottom), max(1.4 * high, 10.0**bottom))
    else:
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
        span = high - low or (0.01 if percentages else 1)
        limits = (low - 0.03 * span, low + 1.05 * span)
    axis.axes.set(**{f"{name}lim": limits})
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(
        lambda value, _: f"{plain(100 * value)}%" if percentages else plain(value)
    )
    axis.grid(True)
