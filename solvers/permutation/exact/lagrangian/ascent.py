"""Choose a surrogate and multipliers under which the relaxation bounds a sample of labels well.

This is subgradient ascent on the coarse table. Any surrogate and any multipliers give a valid bound
in `relaxation.py`, so nothing in this file can make a proof wrong.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import TAGS

from ..meter import Meter
from .coarse import NODES, CoarseTable, new_coarse, node_of, tabulate
from .grid import PAD, Window
from .paths import Paths

_MOMENTUM = 0.7  # evens out the zigzag of subgradients
_SURROGATE_STEP = 0.3  # about the share by which a machine's weight changes in the first round
_STEP_DECLINE = 0.9  # steps shrink by this share over the rounds, so that the ascent settles
_SLOPE_MEMORY = 0.9  # the weight of earlier rounds in the recent size of the slope
_LEAST_SHARE = 1e-3  # steps multiply a machine's share, so from zero it would never return


class Sample(NamedTuple):
    times: Floats  # [label, machine]
    last: Ints
    waiting: Floats  # [label, order]: 1 if it is still to come
    to_beat: Floats  # what the tables so far say of the cost to come
    softness: float  # labels count less as they fall this far short of `to_beat`


class Duals(NamedTuple):
    surrogate: Floats
    multipliers: Floats
    step: float
    #: [machine, order]: how a multiplier moves with the machine's share of the surrogate.
    follow: Floats


class _Ascent(NamedTuple):
    gain: Floats  # [label]: by how much this table beats the others
    path: Ints  # [position]: the orders of one relaxed path
    late_weights: Floats  # [position]: their weights, where they are late
    slopes: Floats  # [latest or smoothed, the multipliers and then the surrogate]
    sizes: Floats  # the mean square of the multipliers' slope, and of the surrogate's


def ascent_steps(count: int, position: int, labels: int) -> float:
    """The work of one round."""
    return (count - position) * (0.5 * count**2 * NODES + 12 * labels)


def ascend(
    paths: Paths, window: Window, sample: Sample, duals: Duals, rounds: int, meter: Meter
) -> None:
    count = len(paths.due)
    coarse = new_coarse(count)
    ascent = _Ascent(
        np.empty(len(sample.last)),
        np.empty(count, np.int64),
        np.empty(count),
        np.zeros((2, count + len(duals.surrogate))),
        np.zeros(2),
    )
    steps = ascent_steps(count, window.first, len(sample.last))
    for first, stop in meter.slices(rounds, steps):
        _ascend(paths, window, sample, duals, coarse, ascent, first, stop, rounds)


@kernel
def _ascend(
    paths: Paths,
    window: Window,
    sample: Sample,
    duals: Duals,
    coarse: CoarseTable,
    ascent: _Ascent,
    first: int,
    stop: int,
    rounds: int,
) -> None:
    for number in range(first, stop):
        cell = tabulate(paths, window, duals.surrogate, duals.multipliers, coarse)
        _find_slopes(paths, sample, duals, coarse, ascent, cell, window.first)
        _climb(duals, ascent, number, 1 - _STEP_DECLINE * number / rounds)


@inlined
def _find_slopes(
    paths: Paths,
    sample: Sample,
    duals: Duals,
    coarse: CoarseTable,
    ascent: _Ascent,
    cell: float,
    first: int,
) -> None:
    """Sum the subgradients of the labels on which this table is, or nearly is, the best."""
    count, grid, slope = len(paths.due), coarse.grid, ascent.slopes[0]
    top = -np.inf
    for label in range(len(sample.last)):
        node = node_of(sample.times[label], duals.surrogate, grid, cell, first)
        row, at = coarse.values[first, sample.last[label], 0], PAD + int(node)
        gain = row[at] + (row[at + 1] - row[at]) * (node - int(node)) - sample.to_beat[label]
        for order in range(count):
            gain += sample.waiting[label, order] * duals.multipliers[order]
        ascent.gain[label], top = gain, max(top, gain)
    for i in range(len(slope)):
        slope[i] = 0.0
    for label in range(len(sample.last)):
        share = min(1.0, 0.5 + (ascent.gain[label] - min(top, 0.0)) / sample.softness)
        if share > 0:
            _add_path(paths, sample, duals.surrogate, coarse, ascent, cell, first, label, share)


@inlined
def _add_path(
    paths: Paths,
    sample: Sample,
    surrogate: Floats,
    coarse: CoarseTable,
    ascent: _Ascent,
    cell: float,
    first: int,
    label: int,
    share: float,
) -> None:
    """Follow the label's best relaxed path. Orders that it leaves out should pay more."""
    count, grid, slope = len(paths.due), coarse.grid, ascent.slopes[0]
    node = node_of(sample.times[label], surrogate, grid, cell, first)
    before, last = -1, sample.last[label]
    for order in range(count):
        slope[order] += share * sample.waiting[label, order]
    path, weights = ascent.path, ascent.late_weights
    for position in range(first, count):
        choices, at = coarse.bits[position, last], PAD + int(node + 0.5)
        order = choices[0, at] % TAGS
        if order == before:
            order = choices[1, at] % TAGS
        slope[order] -= share
        late = node + grid.origin[position] + grid.lateness[last, order] > 0
        path[position], weights[position] = order, share * paths.weight[position, order] * late
        node += grid.advance[last, order] + grid.origin[position] - grid.origin[position + 1]
        before, last, node = last, order, min(max(node, 0.0), len(grid.nodes) - 1.0)
    for machine in range(len(surrogate)):
        time, last = sample.times[label, machine], sample.last[label]
        for position in range(first, count):
            order = path[position]
            completion = time + paths.tail[machine, last, last, order]
            slope[count + machine] += weights[position] * completion
            time, last = time + paths.advance[machine, last, order], order


@inlined
def _climb(duals: Duals, ascent: _Ascent, number: int, rate: float) -> None:
    """A step with momentum, scaled by the recent size of the slope."""
    surrogate, multipliers, count = duals.surrogate, duals.multipliers, len(duals.multipliers)
    slope, smooth, sizes = ascent.slopes[0], ascent.slopes[1], ascent.sizes
    mean = 0.0
    for machine in range(len(surrogate)):
        mean += surrogate[machine] * slope[count + machine]
    memory = _SLOPE_MEMORY if number else 0.0
    sizes[0], sizes[1] = memory * sizes[0] + 1e-12, memory * sizes[1] + 1e-12
    for i in range(len(slope)):
        if i < count:
            sizes[0] += (1 - memory) * slope[i] * slope[i] / count
        else:
            slope[i] -= mean
            sizes[1] += (1 - memory) * slope[i] * slope[i] / len(surrogate)
        smooth[i] = _MOMENTUM * smooth[i] + (1 - _MOMENTUM) * slope[i]
    for order in range(count):
        multipliers[order] += rate * duals.step * smooth[order] / np.sqrt(sizes[0])
    total, shares = 0.0, slope[count:]  # the slope has been used
    for machine in range(len(surrogate)):
        step = rate * _SURROGATE_STEP * smooth[count + machine] / np.sqrt(sizes[1])
        share = surrogate[machine] * (1 + step) if step > 0 else surrogate[machine] / (1 - step)
        shares[machine] = max(share, _LEAST_SHARE)
        total += shares[machine]
    for machine in range(len(surrogate)):
        share = shares[machine] / total
        for order in range(count):
            multipliers[order] += (share - surrogate[machine]) * duals.follow[machine, order]
        surrogate[machine] = share
