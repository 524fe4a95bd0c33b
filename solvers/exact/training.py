"""Choose a blend and prices under which the relaxation bounds a sample of labels well.

This is subgradient ascent on a coarse sketch of the relaxation in `relaxation.py`. Any blend and
any prices give a valid bound there, so nothing in this file can make a proof wrong.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.access import store
from ..kernels.jit import inlined, kernel
from ..kernels.shop import Floats, Ints
from ..kernels.vectors import maximum, minimum, select
from .arcs import Arcs, Singles
from .grid import PAD, Grid, Window, lay_out, new_grid, pad, padded, shift_of
from .lanes import TAGS, WIDTH, load, spread, tagged, tags
from .meter import Meter

_NODES = 32
_MOMENTUM = 0.7
_BLEND_STEP = 0.3
_LEAST_SHARE = 1e-3  # steps multiply a machine's share, so from zero it would never return


class Sample(NamedTuple):
    times: Floats  # [label, machine]
    last: Ints
    waiting: Floats  # [label, order]: 1 if it is still to come
    to_beat: Floats  # what the tables so far say of the cost to come
    softness: float  # labels count less as they fall this far short of `to_beat`


class Trainee(NamedTuple):
    blend: Floats
    prices: Floats
    price_step: float
    follow: Floats  # [machine, order]: how a price moves with the machine's share of the blend


class _Sketch(NamedTuple):
    """Costs to come by [position, last, best or second best, node], tagged with the next order."""

    grid: Grid
    values: Singles
    bits: NDArray[np.int32]  # the same memory
    whole: Ints  # [order]: the shifts after one last order
    terms: Singles  # [order]: the fraction of a shift, lateness, cost per cell, price
    gain: Floats  # [label]
    path: Ints  # [position]: the orders of one relaxed path
    late_weights: Floats  # [position]: their weights, where they are late
    slopes: Floats  # [latest or smoothed, the prices and then the blend]
    sizes: Floats  # the mean square of the prices' slope, and of the blend's


def training_steps(count: int, position: int, labels: int) -> float:
    """The work of one round."""
    return (count - position) * (0.5 * count**2 * _NODES + 12 * labels)


def train(
    arcs: Arcs, window: Window, sample: Sample, trainee: Trainee, rounds: int, meter: Meter
) -> None:
    count = len(arcs.due)
    values = np.zeros((count + 1, count, 2, _NODES + 2 * PAD), np.float32)
    sketch = _Sketch(
        new_grid(count, _NODES),
        values,
        values.view(np.int32),
        np.empty(count, np.int64),
        np.empty((count, 4), np.float32),
        np.empty(len(sample.last)),
        np.empty(count, np.int64),
        np.empty(count),
        np.zeros((2, count + len(trainee.blend))),
        np.zeros(2),
    )
    steps = training_steps(count, window.first, len(sample.last))
    for first, stop in meter.slices(rounds, steps):
        _train(arcs, window, sample, trainee, sketch, first, stop, rounds)


@kernel
def _train(
    arcs: Arcs,
    window: Window,
    sample: Sample,
    trainee: Trainee,
    sketch: _Sketch,
    first: int,
    stop: int,
    rounds: int,
) -> None:
    count = len(arcs.due)
    for number in range(first, stop):
        cell = lay_out(arcs, window, trainee.blend, sketch.grid)
        for position in range(count - 1, window.first - 1, -1):
            for last in range(count):
                _sketch_row(arcs, trainee.prices, sketch, cell, position, last)
        _find_slopes(arcs, sample, trainee, sketch, cell, window.first)
        _climb(trainee, sketch, number, 1 - 0.9 * number / rounds)


@inlined
def _sketch_row(
    arcs: Arcs, prices: Floats, sketch: _Sketch, cell: float, position: int, last: int
) -> None:
    grid, terms, ahead = sketch.grid, sketch.terms, sketch.values[position + 1]
    count, nodes = len(prices), len(grid.nodes)
    for order in range(count):
        sketch.whole[order], terms[order, 0] = shift_of(grid, position, last, order)
        terms[order, 1] = grid.lateness[last, order] + grid.origin[position]
        terms[order, 2] = arcs.weight[position, order] * cell
        terms[order, 3] = -1e36 if order == last else prices[order]
    row = sketch.values[position, last]
    for node in range(0, nodes, WIDTH):
        time = load(grid.nodes, (node,))
        best = second = spread(np.float32(1e36))
        for order in range(count):
            at = padded(node + sketch.whole[order], nodes)
            left, right = load(ahead, (order, 0, at)), load(ahead, (order, 0, at + 1))
            # A path may not turn straight back to `last`.
            left = select(tags(left) == last, load(ahead, (order, 1, at)), left)
            right = select(tags(right) == last, load(ahead, (order, 1, at + 1)), right)
            cost = maximum(time + terms[order, 1], 0) * terms[order, 2] - terms[order, 3]
            value = tagged(cost + left + (right - left) * terms[order, 0], order)
            best, second = minimum(best, value), minimum(second, maximum(best, value))
        store(row, (0, PAD + node), best)
        store(row, (1, PAD + node), second)
    pad(row[0])
    pad(row[1])


@inlined
def _node_of(times: Floats, blend: Floats, grid: Grid, cell: float, position: int) -> float:
    time = 0.0
    for machine in range(len(blend)):
        time += blend[machine] * times[machine]
    return float(min(max(time / cell - grid.origin[position], 0.0), len(grid.nodes) - 1.0))


@inlined
def _find_slopes(
    arcs: Arcs, sample: Sample, trainee: Trainee, sketch: _Sketch, cell: float, first: int
) -> None:
    """Sum the subgradients of the labels on which this table is, or nearly is, the best."""
    count, grid, slope = len(arcs.due), sketch.grid, sketch.slopes[0]
    top = -np.inf
    for label in range(len(sample.last)):
        node = _node_of(sample.times[label], trainee.blend, grid, cell, first)
        row, at = sketch.values[first, sample.last[label], 0], PAD + int(node)
        gain = row[at] + (row[at + 1] - row[at]) * (node - int(node)) - sample.to_beat[label]
        for order in range(count):
            gain += sample.waiting[label, order] * trainee.prices[order]
        sketch.gain[label], top = gain, max(top, gain)
    for i in range(len(slope)):
        slope[i] = 0.0
    for label in range(len(sample.last)):
        share = min(1.0, 0.5 + (sketch.gain[label] - min(top, 0.0)) / sample.softness)
        if share > 0:
            _add_path(arcs, sample, trainee.blend, sketch, cell, first, label, share)


@inlined
def _add_path(
    arcs: Arcs,
    sample: Sample,
    blend: Floats,
    sketch: _Sketch,
    cell: float,
    first: int,
    label: int,
    share: float,
) -> None:
    """Follow the label's best relaxed path. Orders that it leaves out should pay more."""
    count, grid, slope = len(arcs.due), sketch.grid, sketch.slopes[0]
    node = _node_of(sample.times[label], blend, grid, cell, first)
    before, last = -1, sample.last[label]
    for order in range(count):
        slope[order] += share * sample.waiting[label, order]
    path, weights = sketch.path, sketch.late_weights
    for position in range(first, count):
        choices, at = sketch.bits[position, last], PAD + int(node + 0.5)
        order = choices[0, at] % TAGS
        if order == before:
            order = choices[1, at] % TAGS
        slope[order] -= share
        late = node + grid.origin[position] + grid.lateness[last, order] > 0
        path[position], weights[position] = order, share * arcs.weight[position, order] * late
        node += grid.advance[last, order] + grid.origin[position] - grid.origin[position + 1]
        before, last, node = last, order, min(max(node, 0.0), len(grid.nodes) - 1.0)
    for machine in range(len(blend)):
        time, last = sample.times[label, machine], sample.last[label]
        for position in range(first, count):
            order = path[position]
            completion = time + arcs.tail[machine, last, last, order]
            slope[count + machine] += weights[position] * completion
            time, last = time + arcs.advance[machine, last, order], order


@inlined
def _climb(trainee: Trainee, sketch: _Sketch, number: int, pace: float) -> None:
    """A step with momentum, scaled by the recent size of the slope."""
    blend, prices, count = trainee.blend, trainee.prices, len(trainee.prices)
    slope, smooth, sizes = sketch.slopes[0], sketch.slopes[1], sketch.sizes
    mean = 0.0
    for machine in range(len(blend)):
        mean += blend[machine] * slope[count + machine]
    memory = 0.9 if number else 0.0
    sizes[0], sizes[1] = memory * sizes[0] + 1e-12, memory * sizes[1] + 1e-12
    for i in range(len(slope)):
        if i < count:
            sizes[0] += (1 - memory) * slope[i] * slope[i] / count
        else:
            slope[i] -= mean
            sizes[1] += (1 - memory) * slope[i] * slope[i] / len(blend)
        smooth[i] = _MOMENTUM * smooth[i] + (1 - _MOMENTUM) * slope[i]
    for order in range(count):
        prices[order] += pace * trainee.price_step * smooth[order] / np.sqrt(sizes[0])
    total, shares = 0.0, slope[count:]  # the slope has been used
    for machine in range(len(blend)):
        step = pace * _BLEND_STEP * smooth[count + machine] / np.sqrt(sizes[1])
        share = blend[machine] * (1 + step) if step > 0 else blend[machine] / (1 - step)
        shares[machine] = max(share, _LEAST_SHARE)
        total += shares[machine]
    for machine in range(len(blend)):
        share = shares[machine] / total
        for order in range(count):
            prices[order] += (share - blend[machine]) * trainee.follow[machine, order]
        blend[machine] = share
