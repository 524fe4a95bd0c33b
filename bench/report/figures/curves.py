"""Convergence, performance profiles and proofs: a step curve per solver."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter

from ...drawing.figures import is_narrow, styled
from ...statistics import curves, scored
from .parts import Looks, line_style, looks_in, plain, scale_from_zero, with_legend

_MARKERS_ON_A_CURVE = 5
_SETTLED = 0.2  # of the budget; the gaps of first solutions would flatten all the rest


@styled()
def convergence(runs: pd.DataFrame, looks: Looks | None = None) -> Figure:
    """The mean primal gap against time."""
    runs = scored(runs)
    gaps = curves.convergence(runs)
    figure, axes = _steps(gaps, looks_in(runs, looks), by_ratio=True)
    scale_from_zero(axes.yaxis, [*gaps.iloc[-1], 1], percentages=True)
    axes.set(xlabel="Seconds", ylabel="Mean primal gap")
    return figure


@styled()
def convergence_by_budget(runs: pd.DataFrame, looks: Looks | None = None) -> Figure:
    """The mean gap against the share of the budget, in which instances of all sizes count alike."""
    runs = scored(runs)
    gaps = curves.progress(runs)
    drawn = {solver: look for solver, look in looks_in(runs, looks).items() if solver in gaps}
    figure, axes = _steps(gaps, drawn, by_ratio=False)
    scale_from_zero(axes.yaxis, gaps.loc[_SETTLED:], percentages=True)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="Share of the budget", ylabel="Mean gap to the reference")
    return figure


@styled()
def performance_profile(runs: pd.DataFrame, looks: Looks | None = None) -> Figure:
    """The share of instances on which a solver is within a factor of the best one."""
    runs = scored(runs)
    shares = curves.performance_profile(runs)
    widest = shares.index[-1]
    edge = max(widest**1.05, 1.001) if widest > 1 else 2  # room to see the last step
    shares.loc[edge] = shares.iloc[-1]
    figure, axes = _steps(shares, looks_in(runs, looks), by_ratio=widest > 4)
    _scale_shares(axes, "Instances within the factor")
    axes.set_xlabel("Objective as a factor of the best solver's")
    return figure


@styled()
def proofs(runs: pd.DataFrame, looks: Looks | None = None) -> Figure:
    """The share of instances proven optimal against time, for the solvers that prove any."""
    runs = scored(runs)
    shares = curves.proofs(runs)
    every = looks_in(runs, looks)
    provers = {solver: look for solver, look in every.items() if shares[solver].any()}
    figure, axes = _steps(shares, provers or every, by_ratio=True)
    _scale_shares(axes, "Instances proven optimal")
    axes.set_xlabel("Seconds")
    return figure


def _steps(table: pd.DataFrame, looks: Looks, by_ratio: bool) -> tuple[Figure, Axes]:
    figure = with_legend(looks)
    axes = figure.subplots()
    grid = table.index.to_numpy(float)
    for number, (solver, look) in enumerate(looks.items()):
        values = table[solver].to_numpy()
        axes.step(grid, values, where="post", color=look.colour, linestyle=look.dashes)
        # Staggered markers keep each solver in sight where curves coincide.
        along = (np.arange(_MARKERS_ON_A_CURVE) + (number + 0.5) / len(looks)) / _MARKERS_ON_A_CURVE
        first, last = grid[0], grid[-1]
        places = first * (last / first) ** along if by_ratio else first + (last - first) * along
        heights = values[np.searchsorted(grid, places, side="right") - 1]
        axes.plot(places, heights, zorder=3, **line_style(look._replace(dashes="")))
    if by_ratio:
        axes.set_xscale("log")
        subs = (1, 2, 5) if grid[-1] < (50 if is_narrow() else 2000) * grid[0] else (1,)
        axes.xaxis.set_major_locator(LogLocator(subs=subs, numticks=5 if is_narrow() else 9))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5 if is_narrow() else 7, steps=[1, 2, 5, 10]))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(lambda value, _: plain(value))
    axes.set_xlim(grid[0], grid[-1])
    axes.grid(True)
    return figure, axes


def _scale_shares(axes: Axes, label: str) -> None:
    axes.set(ylim=(-0.03, 1.03), ylabel=label)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
