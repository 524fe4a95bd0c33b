"""The means plots of flow-shop papers: with Tukey's intervals, and by a trait of the instances."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...drawing.colours import INK
from ...drawing.figures import is_narrow, styled
from ...drawing.lettering import labels_of, shortened
from ...statistics import arpd, intervals, scored
from ...statistics.deviations import PROBLEM
from ..table import heading
from .parts import (
    Looks,
    blank,
    line_style,
    looks_in,
    name_rows,
    names_of,
    plain,
    row_height,
    widest,
    width,
    with_legend,
)

_ARPD = "ARPD from the {} (%)"
_REFERENCES = {"published": "published values", "given": "references"}
_MOST_LABELS = 20


@styled()
def means(
    runs: pd.DataFrame, looks: Looks | None = None, measure: intervals.Measure = "rpd"
) -> Figure:
    """Each solver's mean with its interval, best first. Two differ if theirs do not overlap.

    The runs must have one objective. With `looks`, only those solvers are shown.
    """
    runs = _of_one_objective(runs)
    rows = intervals.means(runs, measure)
    rows = rows[rows["solver"].isin(looks)] if looks else rows
    names, every = names_of(rows["solver"]), looks_in(runs, looks)
    figure = blank(45 + row_height(names or [""]) * len(names))
    axes = figure.subplots()
    for place, row in enumerate(rows.to_dict("records")):
        style = line_style(every[row["solver"]]._replace(dashes=""))
        margin = row["high"] - row["mean"]
        axes.errorbar(row["mean"], place, xerr=margin, ecolor=INK, elinewidth=0.9, capsize=2.5)
        axes.plot(row["mean"], place, zorder=3, **style | {"markersize": style["markersize"] + 1.5})
    name_rows(axes, names)
    axes.xaxis.set_major_locator(MaxNLocator(5 if is_narrow() else 8, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda value, _: plain(value))
    axes.set_xlabel(_label(runs) if measure == "rpd" else "Mean relative deviation index")
    axes.grid(axis="x")
    return figure


@styled()
def means_by(runs: pd.DataFrame, by: str, looks: Looks | None = None) -> Figure:
    """Each solver's ARPD at each value of `by`, such as "tightness" or "size"."""
    runs = _of_one_objective(runs)
    rows = arpd(runs, by)
    keys = list(rows.columns[len(PROBLEM) : list(rows).index("solver")])
    rows = rows[rows["overall"] == rows["overall"].all()]
    levels = [" × ".join(map(str, values)) for values in rows[keys].to_numpy(object)]
    levels = [level.replace("<NA>", "none") for level in levels]
    table = rows.assign(level=levels).pivot_table("arpd", "level", "solver", sort=False)
    looks = {solver: look for solver, look in looks_in(runs, looks).items() if solver in table}
    figure = with_legend(looks)
    axes = figure.subplots()
    for solver, look in looks.items():
        axes.plot(table[solver].to_numpy(), **line_style(look))
    step = 1 + (len(table) - 1) // _MOST_LABELS
    labels = labels_of(table.index[::step], 70)
    is_tight = (widest(labels) + 6) * len(labels) > 0.65 * width()
    axes.set_xticks(range(0, len(table), step), labels, rotation=90 if is_tight else 0)
    axes.yaxis.set_major_formatter(lambda value, _: plain(value))
    axes.set(xlabel=shortened(heading(by), 200), ylabel="ARPD (%)", xlim=(-0.3, len(table) - 0.7))
    axes.grid(axis="y")
    return figure


def _of_one_objective(runs: pd.DataFrame) -> pd.DataFrame:
    runs = scored(runs)
    if len(runs[PROBLEM].drop_duplicates()) > 1:
        raise ValueError("a means plot is for one objective and one sequencing; select its runs")
    return runs


def _label(runs: pd.DataFrame) -> str:
    return _ARPD.format(_REFERENCES.get(runs["reference_kind"].iloc[0], "best known"))
