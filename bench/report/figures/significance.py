"""Every pair of solvers at a glance."""

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ...drawing.colours import BAND, INK, ink_on
from ...drawing.figures import is_narrow, styled
from ...drawing.lettering import width_of
from ...statistics import pairwise, scored
from ...statistics.comparison import LEVEL
from ...wording import record
from .parts import Looks, blank, looks_in, names_of, row_height, widest, width

_SIZE = 8.5
_BETTER, _WORSE = "#2166ac", "#f2b27e"  # dark against light, which needs no colour vision
_NARROWEST_CELL = 25  # points; many solvers make the figure wider than a column
_BESIDE_NAMES = 55  # points, for the margins and the solvers' numbers


class _Cell(NamedTuple):
    row: int
    column: int
    text: str
    colour: str


@styled()
def significance(
    runs: pd.DataFrame, looks: Looks | None = None, pairs: pd.DataFrame | None = None
) -> Figure:
    """Wins–ties–losses of each row against each column, shaded by the Wilcoxon test.

    Where `runs` holds only some of the solvers that were tested, `pairs` is the `pairwise` of all.
    """
    runs = scored(runs)
    place = {solver: number for number, solver in enumerate(looks_in(runs, looks))}
    cells = _cells(pairwise(runs) if pairs is None else pairs, place)
    names = names_of(place)
    longest = widest(names)
    room = max(width() - _BESIDE_NAMES - longest, _NARROWEST_CELL * len(names))
    columns = max(len(names), int(room // 110))  # a few solvers do not fill the width
    cell_width = room / columns - 4
    stacked = any(width_of(cell.text, _SIZE) > cell_width for cell in cells)
    figure = blank(
        62 + max(row_height(names), 38 * stacked) * len(names), room + _BESIDE_NAMES + longest
    )
    axes = figure.subplots()
    for cell in cells:
        _draw_cell(axes, cell._replace(text=cell.text.replace("–", "\n")) if stacked else cell)
    _name_solvers(axes, names, by_number=longest > cell_width)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(len(names) - 0.5, -0.5))
    axes.tick_params(length=0, labelcolor=INK, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    keys = {"the row is better": _BETTER, "the row is worse": _WORSE, "not significant": BAND}
    patches = [Patch(color=colour, label=label) for label, colour in keys.items()]
    figure.legend(handles=patches, loc="outside lower left", ncols=2 if is_narrow() else 3)
    return figure


def _cells(pairs: pd.DataFrame, place: dict[str, int]) -> list[_Cell]:
    cells = []
    for pair in pairs.to_dict("records"):
        if pair["solver"] in place and pair["rival"] in place:
            one, other = place[pair["solver"]], place[pair["rival"]]
            wins, ties, losses = pair["wins"], pair["ties"], pair["losses"]
            ahead, behind = (_BETTER, _WORSE) if pair["p_holm"] < LEVEL else (BAND, BAND)
            cells.append(_Cell(one, other, record(wins, ties, losses), ahead))
            cells.append(_Cell(other, one, record(losses, ties, wins), behind))
    return cells


def _name_solvers(axes: Axes, names: list[str], by_number: bool) -> None:
    numbers = [f"({number})" for number in range(1, len(names) + 1)]
    numbered = list(map(" ".join, zip(names, numbers, strict=True)))
    axes.set_yticks(range(len(names)), numbered if by_number else names)
    axes.set_xticks(range(len(names)), numbers if by_number else names)


def _draw_cell(axes: Axes, cell: _Cell) -> None:
    row, column, text, colour = cell
    corner = (column - 0.5, row - 0.5)
    axes.add_artist(Rectangle(corner, 1, 1, facecolor=colour, edgecolor="white", in_layout=False))
    look = {
        "ha": "center",
        "va": "center",
        "size": "small" if is_narrow() else _SIZE,
        "color": ink_on(colour),
    }
    axes.text(column, row, text, look, in_layout=False)
