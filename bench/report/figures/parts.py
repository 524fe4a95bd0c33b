"""Axes and legends that the figures share. Lengths are in points."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from ...drawing.colours import Look, looks_of
from ...drawing.lettering import labels_of

Looks = Mapping[str, Look]

WIDTH = 750
_MARGINS = 10
_NAME_WIDTH, _NAME_LINES, _LINE = 190, 3, 11.5
_MOST_DECADES = 5


def blank(height: float) -> Figure:
    return Figure(figsize=(WIDTH / 72, (height + _MARGINS) / 72), layout="constrained")


def looks_in(runs: pd.DataFrame, looks: Looks | None) -> dict[str, Look]:
    """The looks of the solvers in these scored runs, in the order of `looks` if it is given."""
    present = list(runs["solver"].unique())
    every = looks_of([*(looks or ()), *present]) | dict(looks or {})
    return {solver: look for solver, look in every.items() if solver in present}


def names_of(solvers: Iterable[str]) -> list[str]:
    return labels_of(solvers, _NAME_WIDTH, _NAME_LINES)


def row_height(names: list[str]) -> float:
    return 14 + _LINE * max(name.count("\n") + 1 for name in names)


def line_style(look: Look) -> dict[str, Any]:
    edge = {"markeredgecolor": "white", "markeredgewidth": 0.5, "markersize": 6}
    return {"color": look.colour, "marker": look.marker, "linestyle": look.dashes} | edge


def with_legend(looks: Looks, height: float = 270) -> Figure:
    """An empty figure with the solvers listed at its right, tall enough for the list."""
    names = names_of(looks)
    figure = blank(max(height, 30 + sum(row_height([name]) - 8 for name in names)))
    keys = [Line2D([], [], **line_style(look)) for look in looks.values()]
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
