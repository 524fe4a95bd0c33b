"""Colours for readers with any colour vision, after Okabe and Ito's and Paul Tol's palettes."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from matplotlib.colors import to_hex, to_rgb

INK = "#1c2530"
MUTED = "#5b6675"
RULE = "#dde2e8"
BAND = "#f4f6f8"
LATE = "#b3261e"

_ORDERS = (
    *("#77aadd", "#ee8866", "#44bb99", "#eedd88", "#aa4499", "#99ddff"),
    *("#999933", "#ffaabb", "#332288", "#bbcc33", "#117733", "#882255"),
)
_SOLVERS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288", "#222222"),
    *("#999933", "#882255", "#8c8c8c", "#117733", "#ddcc77", "#aa4499", "#664411"),
)
# No eye tells fifteen colours apart, so the marker and the dashes differ too. The lengths are
# coprime, which keeps the combinations apart when the colours run out.
_MARKERS = "osD^vPX"
_DASHES = ("-", "--", "-.", ":")


class Look(NamedTuple):
    """How one solver is drawn in every figure."""

    colour: str
    marker: str
    dashes: str


def looks_of(solvers: Iterable[str]) -> dict[str, Look]:
    """A look for each solver, in order of first appearance."""
    return {
        solver: Look(
            _SOLVERS[number % len(_SOLVERS)],
            _MARKERS[number % len(_MARKERS)],
            _DASHES[number // len(_DASHES) % len(_DASHES)],
        )
        for number, solver in enumerate(dict.fromkeys(solvers))
    }


def order_colours(turns: list[int]) -> dict[int, str]:
    """A colour for each order, given their positions in the order they are worked on.

    Few orders keep their colours from one schedule to the next. Among many it matters more that
    neighbours differ, so the palette goes round in turn, in another shade each time.
    """
    if len(turns) <= len(_ORDERS):
        return {order: _ORDERS[order] for order in turns}
    return {order: _colour_of_turn(turn) for turn, order in enumerate(turns)}


@cache
def _colour_of_turn(turn: int) -> str:
    lap, place = divmod(turn, len(_ORDERS))
    tint = lap * 0.618 % 1 * 0.45  # the golden ratio spreads any number of laps evenly
    red, green, blue = (part + (1 - part) * tint for part in to_rgb(_ORDERS[place]))
    return to_hex((red, green, blue))


@cache
def ink_on(colour: str) -> str:
    """Dark or white, whichever reads better on `colour`."""
    red, green, blue = to_rgb(colour)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 0.52 else "#ffffff"
