"""Two surrogate machines, and the grid on which their relaxation is solved.

A *surrogate* is a weighted mean of the machines. What holds for each machine in `Paths` holds for
their mean, so one number, the surrogate's time, stands for the whole front.

Its changeovers are means too, so a relaxation cannot pick each machine's cheapest. If going on to X
takes changeovers of (0, 10), and going on to Y takes (10, 0), then each machine alone sees a least
changeover of 0. Their mean sees 5.

One surrogate never waits, and lets one machine fall behind as long as another is ahead. So the
state also has the *lag*: the time of a second surrogate, less that of the first. An order completes
no sooner than either allows. Where the second lies downstream it also waits for the first, as the
second machine does in Detienne, Sadykov and Tanaka (2016).

These times are not whole numbers. So a table holds values at the nodes of a grid, and is read along
the straight lines between them. `relaxation` keeps those lines below the truth.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.lanes import SHORT, spread_short

from .paths import Paths

FIRST, SECOND = 0, 1  # the surrogates
CELL, LAG_CELL, LAG_ORIGIN = range(3)
#: Nodes on either side of a row, which repeat its end values.
PAD = 2 * SHORT

_CROSSING = 2
_LEAST, _MEAN, _DRIFT = range(3)
_NO_WAIT = -1e9  # in cells, a lag far below any grid
_LAG_MARGIN = 0.5  # of the spread that the orders' drifts would add up to in a random sequence


class Shape(NamedTuple):
    nodes: int  # of time; a multiple of 32 in a table that is to be a bound
    lags: int  # nodes of the lag; with none, only the first surrogate counts


class Sample(NamedTuple):
    """Some labels of one layer."""

    position: int
    times: Floats  # [label, machine]
    last: Ints
    waiting: Floats  # [label, order]: 1 if it is still to come


class Grid(NamedTuple):
    """The paths on two surrogates, laid on a grid.

    Times are in cells, and node t of a position stands for the time `origin[position] + t`.
    Lags are in cells of their own, and count from the lag's origin.
    """

    nodes: Floats32  # 0, 1, 2 and so on, in whole lanes
    lags: int
    scale: Floats  # [CELL, LAG_CELL or LAG_ORIGIN], in the shop's units
    origin: Floats
    advance: Floats32  # [last, order]: of the first surrogate
    drift: Floats32  # [last, order]: how the lag changes if the second surrogate does not wait
    least_lag: Floats32  # [last, order]: the lag if it does
    arcs: Floats  # [FIRST, SECOND or _CROSSING, last, order], in the shop's units
    by_order: Floats  # [_LEAST or _MEAN advance, or mean _DRIFT, order]
    ranked: Floats  # room to sort in


def new_grid(count: int, shape: Shape) -> Grid:
    advance, drift, least_lag = np.zeros((3, count, count), np.float32)
    return Grid(
        nodes=np.arange(shape.nodes, dtype=np.float32),
        lags=shape.lags,
        scale=np.array([1.0, 1.0, 0.0]),
        origin=np.zeros(count + 1),
        advance=advance,
        drift=drift,
        least_lag=least_lag,
        arcs=np.zeros((3, count, count)),
        by_order=np.zeros((3, count)),
        ranked=np.zeros((2, count)),
    )


@kernel
def lay_out(paths: Paths, sample: Sample, earliest: Sample, surrogates: Floats, grid: Grid) -> None:
    """Fill `grid`, so that it spans what the sample's descendants are likely to reach.

    No descendant of the labels in `earliest` is before the origin.
    """
    _take_means(paths, surrogates, grid)
    _span_times(sample, earliest, surrogates[FIRST], grid)
    if grid.lags:
        _span_lags(sample, surrogates, grid)
    count, cell, lag_cell = len(paths.due), grid.scale[CELL], grid.scale[LAG_CELL]
    for last in range(count):
        for order in range(count):
            advance = grid.arcs[FIRST, last, order]
            least_lag = grid.arcs[_CROSSING, last, order] - advance - grid.scale[LAG_ORIGIN]
            grid.advance[last, order] = advance / cell
            grid.drift[last, order] = (grid.arcs[SECOND, last, order] - advance) / lag_cell
            grid.least_lag[last, order] = least_lag / lag_cell
        grid.least_lag[last, last] = _NO_WAIT


@internal
def add_share(share: float, values: Floats32, total: Floats) -> None:
    for row in range(len(total) if share else 0):
        for column in range(total.shape[1]):
            total[row, column] += share * values[row, column]


@inlined
def _take_means(paths: Paths, surrogates: Floats, grid: Grid) -> None:
    """The crossing of two means is the mean of the crossings of each pair of their machines."""
    count, arcs = len(paths.due), grid.arcs
    for kind in range(3):
        for last in range(count):
            for order in range(count):
                arcs[kind, last, order] = 0.0
    for machine in range(len(paths.advance)):
        share = surrogates[FIRST, machine]
        add_share(share, paths.advance[machine], arcs[FIRST])
        if grid.lags:
            add_share(surrogates[SECOND, machine], paths.advance[machine], arcs[SECOND])
            for other in range(len(paths.advance)):
                both = share * surrogates[SECOND, other]
                add_share(both, paths.crossing[machine, other], arcs[_CROSSING])
    for order in range(count):
        least, mean, drift = np.inf, 0.0, 0.0
        for last in range(count):
            if last != order:
                least = min(least, arcs[FIRST, last, order])
                mean += arcs[FIRST, last, order] / (count - 1)
                drift += (arcs[SECOND, last, order] - arcs[FIRST, last, order]) / (count - 1)
        grid.by_order[_LEAST, order] = least
        grid.by_order[_MEAN, order] = mean
        grid.by_order[_DRIFT, order] = drift


@internal
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@inlined
def _span_times(sample: Sample, earliest: Sample, surrogate: Floats, grid: Grid) -> None:
    """Set the cell and the origins.

    A label's time plus the least advances of its waiting orders never falls from parent to child.
    So at any position, the time is at least `low` less the largest least advances that may be left.
    The grid reaches at least up to `low` less the smallest, so that lowering a time to its last
    node keeps that true. It reaches well beyond the usual times, because time stands still at the
    last node, and relaxed paths that get there go on for nothing.
    """
    least, mean, count = grid.by_order[_LEAST], grid.by_order[_MEAN], len(grid.advance)
    low, high = np.inf, -np.inf
    for label in range(len(earliest.last)):
        low = min(low, dot(surrogate, earliest.times[label]) + dot(least, earliest.waiting[label]))
    for label in range(len(sample.last)):
        high = max(high, dot(surrogate, sample.times[label]) + dot(mean, sample.waiting[label]))
    _sort(least, grid.ranked[_LEAST])
    _sort(mean, grid.ranked[_MEAN])
    width, needed = 1.0, low
    for left in range(count - sample.position + 1):
        grid.origin[count - left], width = low, max(width, max(high, needed) - low)
        low -= grid.ranked[_LEAST, count - 1 - left]
        needed -= grid.ranked[_LEAST, left]
        high -= grid.ranked[_MEAN, left]
    grid.scale[CELL] = width / (len(grid.nodes) - 1)
    for position in range(sample.position, count + 1):
        grid.origin[position] /= grid.scale[CELL]


@internal
def _sort(values: Floats, ranked: Floats) -> None:
    for size, value in enumerate(values):
        place = size
        while place and ranked[place - 1] > value:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = value


@inlined
def _span_lags(sample: Sample, surrogates: Floats, grid: Grid) -> None:
    """Span the sample's lags, now and at the end. Any span gives a valid bound."""
    count, drifts = len(grid.advance), grid.by_order[_DRIFT]
    lowest, mean = np.inf, 0.0
    for last in range(count):
        for order in range(count):
            if last != order:
                least_lag = grid.arcs[_CROSSING, last, order] - grid.arcs[FIRST, last, order]
                lowest, mean = min(lowest, least_lag), mean + least_lag / (count * (count - 1))
    low, high = np.inf, mean
    for label in range(len(sample.last)):
        times = sample.times[label]
        now = dot(surrogates[SECOND], times) - dot(surrogates[FIRST], times)
        end = now + dot(drifts, sample.waiting[label])
        low, high = min(low, now, end), max(high, now, end)
    margin = 1 + _LAG_MARGIN * np.sqrt(dot(drifts, drifts) * (1 - sample.position / count))
    low = max(low - margin, lowest - 1)
    grid.scale[LAG_ORIGIN] = low
    grid.scale[LAG_CELL] = max(1.0, high + margin - low) / (grid.lags - 1)


@inlined
def shift_of(grid: Grid, position: int, last: int, order: int) -> tuple[int, np.float32]:
    """How far on in the next position's row a node lands: whole nodes, and a fraction."""
    shift = grid.advance[last, order] + grid.origin[position] - grid.origin[position + 1]
    whole = np.floor(shift)
    return int(whole), np.float32(shift - whole)


@inlined
def lag_time(grid: Grid, lag: float) -> float:
    """A lag in the cells of time."""
    return float((grid.scale[LAG_ORIGIN] + lag * grid.scale[LAG_CELL]) / grid.scale[CELL])


@inlined
def padded(node: int, nodes: int) -> int:
    """Where to read lanes from `node` on. Beyond either end all values are the same."""
    return PAD + min(max(node, 4 - PAD), nodes)


@inlined
def pad(row: Floats32) -> None:
    for lane in range(0, PAD, SHORT):
        store(row, (lane,), spread_short(row[PAD]))
        store(row, (len(row) - PAD + lane,), spread_short(row[len(row) - PAD - 1]))
