"""The plots of a tuning: a design's effects, from `Tuning.responses`, or a search's trials."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, PercentFormatter

from ...drawing.colours import BAND, INK, MUTED, looks_of
from ...drawing.figures import is_narrow, styled
from ...drawing.lettering import labels_of, shortened
from ...statistics import factorial
from ...tuning import Tuning
from ...tuning.ranges import range_of
from .parts import blank, line_style, plain, width

_RESPONSE = "Mean relative deviation index"
_MOST_INTERACTIONS = 6


@styled()
def main_effects(responses: pd.DataFrame) -> Figure:
    """Each level's mean with its 95% interval. A factor's best level is filled in."""
    effects = factorial.main_effects(responses)
    figure = blank(50 + 21 * len(effects))
    axes = figure.subplots()
    for number, (_, levels) in enumerate(effects.groupby("factor", sort=False)):
        rows, best = levels.index, levels.nsmallest(1, "mean")
        if number % 2 == 0:
            axes.axhspan(rows[0] - 0.5, rows[-1] + 0.5, color=BAND, linewidth=0, zorder=0)
        axes.errorbar(levels["mean"], rows, xerr=levels["margin"], fmt="o", color=INK, mfc="white")
        axes.plot(best["mean"], best.index, "o", color=INK, zorder=3)
    axes.axvline(responses[factorial.RESPONSE].mean(), color=MUTED, linewidth=0.8, linestyle="--")
    label = "Mean RDI" if is_narrow() else f"{_RESPONSE} (lower is better)"
    names = effects["factor"] + " = " + effects["level"].astype(str)
    axes.set_yticks(effects.index, labels_of(names, width() / 3))
    axes.set(ylim=(len(effects) - 0.5, -0.5), xlabel=label)
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    return figure


@styled()
def interactions(responses: pd.DataFrame) -> Figure:
    """The strongest interactions of two factors. Parallel lines mean that there is none."""
    strength = factorial.anova(responses).set_index("term")["sum_of_squares"]
    pairs = list(combinations(factorial.factors_of(responses), 2))
    if not pairs:
        raise ValueError("an interaction takes two factors")
    pairs = sorted(pairs, key=lambda pair: -strength[" × ".join(pair)])[:_MOST_INTERACTIONS]
    levels = responses.nunique()
    # The factor with fewer levels goes along the axis, where labels have less room.
    pairs = [(a, b) if levels[a] <= levels[b] else (b, a) for a, b in pairs]
    columns = 1 if is_narrow() else 2
    rows = math.ceil(len(pairs) / columns)
    figure = blank(rows * max(190, 80 + 16 * max(levels[second] for _, second in pairs)))
    for number, (first, second) in enumerate(pairs):
        axes = figure.add_subplot(
            rows, columns, number + 1, sharey=figure.axes[0] if number else None
        )
        _draw_interaction(axes, factorial.interaction(responses, first, second), first, second)
    figure.supylabel(_RESPONSE, color=MUTED)
    return figure


@styled()
def trials(tuning: Tuning) -> Figure:
    """A search's mean gaps against each parameter. The best setting is filled in."""
    tried = sorted((one.gap, k) for k, one in enumerate(tuning.trials) if one.gap is not None)
    shown = [(gap, tuning.trials[k].setting) for gap, k in tried if k]
    columns = 1 if is_narrow() else min(3, len(tuning.factors))
    rows = math.ceil(len(tuning.factors) / columns)
    figure = blank(rows * (140 if is_narrow() else 200))
    for number, (name, levels) in enumerate(tuning.factors.items(), 1):
        axes, span = figure.add_subplot(rows, columns, number), range_of(levels)
        places = [float(one[name]) if span else levels.index(one[name]) for _, one in shown]
        gaps = [gap for gap, _ in shown]
        axes.plot(places, gaps, "o", color=INK, mfc="white")
        axes.plot(places[:1], gaps[:1], "o", color=INK)
        if (baseline := tuning.trials[0].gap) is not None:
            axes.axhline(baseline, color=MUTED, linewidth=0.8, linestyle="--")
        if span is None:
            axes.set_xticks(range(len(levels)), labels_of(levels, 190 / len(levels), lines=2))
        elif span.by_ratio:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(lambda value, _: plain(value))
            axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set(xlabel=shortened(name, 200), ylabel="Mean gap")
    return figure


def _draw_interaction(axes: Axes, means: pd.DataFrame, first: str, second: str) -> None:
    # Shades of their own, since the colours of `looks_of` stand for solvers in the same report.
    shades = map(to_hex, colormaps["magma"](np.linspace(0.2, 0.72, len(means.columns))))
    marks = looks_of(means.columns).items()
    looks = {level: look._replace(colour=next(shades)) for level, look in marks}
    lines = [axes.plot(means[level].to_numpy(), **line_style(looks[level]))[0] for level in looks]
    names = labels_of(map(str, means.index), max(20, 190 / len(means)), lines=2)
    axes.set_xticks(range(len(means)), names, rotation=90 if len(means) > 9 else 0)
    axes.set(xlim=(-0.5, len(means) - 0.5), xlabel=shortened(first, 200))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.grid(axis="y")
    names, title = labels_of(map(str, looks), 70), shortened(second, 100)
    axes.legend(
        lines, names, title=title, alignment="left", loc="upper left", bbox_to_anchor=(1, 1)
    )
