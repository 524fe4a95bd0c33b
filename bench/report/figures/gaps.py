"""How far solvers end from the references. Excesses over a reference of zero get a panel apart."""

import textwrap
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ...drawing.colours import INK, Look
from ...drawing.figures import is_narrow, styled
from ...statistics import per_instance
from .parts import (
    Looks,
    blank,
    line_style,
    looks_in,
    name_rows,
    names_of,
    row_height,
    scale_from_zero,
    with_legend,
)

_MOST_DOTS = 120


class _Panel(NamedTuple):
    cells: pd.DataFrame  # with the column `value`
    label: str
    relative: bool


@styled()
def gap_distribution(runs: pd.DataFrame, looks: Looks | None = None) -> Figure:
    """A box from quartile to quartile for each solver, with a dot per instance."""
    cells = per_instance(runs)
    looks, panels = looks_in(cells, looks), _panels(cells)
    names = names_of(looks)
    rows = len(panels) if is_narrow() else 1
    figure = blank(rows * (50 + row_height(names) * len(names)))
    grid = figure.subplots(rows, len(panels) // rows, sharey=True, squeeze=False)
    for axes, panel in zip(grid.flat, panels, strict=True):
        for row, (solver, look) in enumerate(looks.items()):
            _draw_spread(axes, panel.cells[panel.cells["solver"] == solver], row, look)
        scale_from_zero(axes.xaxis, panel.cells["value"], panel.relative, 8 // grid.shape[1])
        axes.set_xlabel(panel.label)
        name_rows(axes, names)
    return figure


@styled()
def gap_by_size(runs: pd.DataFrame, looks: Looks | None = None) -> Figure:
    """Each solver's mean gap against the number of orders."""
    cells = per_instance(runs)
    looks, panels = looks_in(cells, looks), _panels(cells)
    figure = with_legend(looks, 80 + 190 * len(panels))
    grid = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(grid, panels, strict=True):
        means = panel.cells.pivot_table("value", index="orders", columns="solver")
        for solver in (solver for solver in looks if solver in means):
            own = means[solver].dropna()
            axes.plot(own.index, own, **line_style(looks[solver]))
        scale_from_zero(axes.yaxis, means, panel.relative)
        axes.set_ylabel(textwrap.fill(f"Mean {panel.label.lower()}", 26 if is_narrow() else 70))
    _scale_sizes(grid[-1], sorted(map(int, cells["orders"].dropna().unique())))
    return figure


def _panels(cells: pd.DataFrame) -> list[_Panel]:
    gaps = cells.assign(value=cells["charged_gap"])[cells["target"] > 0]
    excesses = cells.assign(value=cells["charged_excess"])[cells["target"] == 0]
    relative = _Panel(gaps, "Gap to the reference", relative=True)
    absolute = _Panel(excesses, "Excess over a reference of zero", relative=False)
    if gaps.empty and len(excesses):
        return [absolute]
    return [relative, absolute] if excesses["value"].any() else [relative]


def _draw_spread(axes: Axes, cells: pd.DataFrame, row: int, look: Look) -> None:
    if cells.empty:
        return
    low, median, high = cells["value"].quantile([0.25, 0.5, 0.75])
    axes.barh(row, high - low, 0.62, low, color=look.colour, alpha=0.22, linewidth=0)
    axes.plot([median, median], [row - 0.31, row + 0.31], color=INK, linewidth=1.2, zorder=3)
    size = float(np.interp(len(cells), [10, 60], [5.5, 3]))
    for failed, part in cells.groupby(cells["failed"] > 0)["value"]:
        # Evenly spaced in rank, so that a thinned cloud keeps its shape and both of its ends.
        picks = np.linspace(0, len(part) - 1, min(len(part), _MOST_DOTS)).round().astype(int)
        jitter = ((np.arange(len(picks)) * 0.618 + 0.5) % 1 - 0.5) * 0.5
        marker, edge = ("x", 1.0) if failed else ("o", 0.0)
        values = np.sort(part)[picks]
        axes.plot(values, row + jitter, marker, color=look.colour, ms=size, mew=edge, alpha=0.75)


def _scale_sizes(axes: Axes, sizes: list[int]) -> None:
    """Mark the sizes that were run, as far as their labels have room."""
    by_ratio = sizes[-1] > 5 * sizes[0]
    places = np.log(sizes) if by_ratio else np.array(sizes)
    marked = [0]
    for number, place in enumerate(places):
        if place - places[marked[-1]] > (places[-1] - places[0]) / (7 if is_narrow() else 14):
            marked.append(number)
    axes.set_xscale("log" if by_ratio else "linear")
    axes.set_xticks([sizes[k] for k in marked], [f"{sizes[k]:,}" for k in marked])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("Orders")
