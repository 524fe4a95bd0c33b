"""Every pair of solvers at a glance."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ...drawing.colours import BAND, INK, ink_on
from ...drawing.figures import styled
from ...drawing.lettering import width_of
from ...statistics import pairwise, scored
from ...statistics.comparison import LEVEL
from .parts import WIDTH, Looks, blank, looks_in, names_of, row_height

_SIZE = 8.5
_BETTER, _WORSE = "#2166ac", "#f8cfae"  # dark against light, which needs no colour vision


@styled()
def significance(
    runs: pd.DataFrame, looks: Looks | None = None, pairs: pd.DataFrame | None = None
) -> Figure:
    """Wins–ties–losses of each row against each column, shaded by the Wilcoxon test.

    Where `runs` holds only some of the solvers that were tested, `pairs` is the `pairwise` of all.
    """
    runs = scored(runs)
    place = {solver: number for number, solver in enumerate(looks_in(runs, looks))}
    names = [f"{name}  ({number})" for number, name in enumerate(names_of(place), 1)]
    room = WIDTH - 30 - max(width_of(line) for name in names for line in name.split("\n"))
    columns = max(len(names), int(room // 110))  # a few solvers do not fill the width
    pairs = pairwise(runs) if pairs is None else pairs
    records = [p for p in pairs.to_dict("records") if p["solver"] in place and p["rival"] in place]
    texts = [f"{pair['wins']}–{pair['ties']}–{pair['losses']}" for pair in records]
    stacked = any(width_of(text, _SIZE) > room / columns - 4 for text in texts)
    figure = blank(60 + max(row_height(names), 38 * stacked) * len(names))
    axes = figure.subplots()
    between = "\n" if stacked else "–"
    for pair, text in zip(records, texts, strict=True):
        row, column = place[pair["solver"]], place[pair["rival"]]
        ahead, behind = (_BETTER, _WORSE) if pair["p_holm"] < LEVEL else (BAND, BAND)
        _cell(axes, row, column, between.join(text.split("–")), ahead)
        _cell(axes, column, row, between.join(reversed(text.split("–"))), behind)
    axes.set_yticks(range(len(names)), names)
    axes.set_xticks(range(len(names)), [f"({number + 1})" for number in place.values()])
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(len(names) - 0.5, -0.5))
    axes.tick_params(length=0, labelcolor=INK, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    keys = {"the row is better": _BETTER, "the row is worse": _WORSE, "not significant": BAND}
    patches = [Patch(color=colour, label=label) for label, colour in keys.items()]
    figure.legend(handles=patches, loc="outside lower left", ncols=3)
    return figure


def _cell(axes: Axes, row: int, column: int, text: str, colour: str) -> None:
    corner = (column - 0.5, row - 0.5)
    axes.add_artist(Rectangle(corner, 1, 1, facecolor=colour, edgecolor="white", in_layout=False))
    look = {"ha": "center", "va": "center", "size": _SIZE, "color": ink_on(colour)}
    axes.text(column, row, text, look, in_layout=False)
