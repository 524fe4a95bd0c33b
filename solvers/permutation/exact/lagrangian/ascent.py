"""Choose surrogates and multipliers under which the relaxation bounds a sample of labels well.

This is subgradient ascent on the coarse table. Any surrogates and any multipliers give a valid
bound in `relaxation.py`, so nothing in this file can make a proof wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import TAGS

from ..meter import Meter
from .coarse import (
    BEST,
    RUNNER_UP,
    WITH_LAG,
    WITHOUT_LAG,
    CoarseTable,
    new_coarse,
    place_of,
    tabulate,
    value_at,
    within,
)
from .grid import FIRST, PAD, SECOND, Sample, dot, lag_time, lay_out
from .paths import Paths

_MOMENTUM = 0.7  # evens out the zigzag of subgradients
_SURROGATE_STEP = 0.3  # about the share by which a machine's weight changes in the first round
_STEP_DECLINE = 0.9  # steps shrink by this share over the rounds, so that the ascent settles
_SLOPE_MEMORY = 0.9  # the weight of earlier rounds in the recent size of the slope
_LEAST_SHARE = 1e-3  # steps multiply a machine's share, so from near zero it would never return
_DELAY_RATE = 0.2  # the weight of the latest round in `Duals.delayed`
_IDLE_SHARE = 0.03  # of a late order's weight, for the other surrogate, so that it stays near
_ORDERS = 2  # the row of the multipliers' slopes, after those of the surrogates


class Goal(NamedTuple):
    to_beat: Floats  # [label]: what the tables so far say of the cost to come
    softness: float  # labels count less as they fall this far short of `to_beat`


class Duals(NamedTuple):
    #: [FIRST or SECOND, machine]. A share of zero stays so. Without a lag the two are the same.
    surrogates: Floats
    has_lag: bool
    multipliers: Floats
    step: float
    #: [FIRST or SECOND, order]: the late weight that its work there holds up, on the usual path.
    delayed: Floats


class _Ascent(NamedTuple):
    gain: Floats  # [label]: by how much this table beats the others
    path: Ints  # [position]: the order before it on one relaxed path
    waits: Ints  # [position]: 1 if the second surrogate waits there
    late_weights: Floats  # [position, surrogate]: the order's weight, if that makes it late
    slopes: Floats  # [FIRST, SECOND or _ORDERS, machine or order]
    delayed: Floats  # [FIRST, SECOND or _ORDERS, order]: sums of `Duals.delayed`, and of visits
    smooth: Floats  # the same with momentum
    sizes: Floats  # [FIRST, SECOND or _ORDERS]: the slopes' recent mean square


def ascent_steps(count: int, machines: int, position: int, labels: int, has_lag: bool) -> float:
    """The work of one round."""
    by_arc = 12 + 0.55 * (WITH_LAG.nodes * WITH_LAG.lags if has_lag else WITHOUT_LAG.nodes)
    means = count**2 * machines * (1 + machines * has_lag / 10)
    return means + (count - position) * (by_arc * count**2 + (20 + 3 * machines) * labels)


def ascend(
    paths: Paths, sample: Sample, goal: Goal, duals: Duals, rounds: int, meter: Meter
) -> float:
    """Improve `duals`, and return an estimate of how much they raise the sample's bounds."""
    count, machines, labels = len(paths.due), len(paths.advance), len(sample.last)
    coarse = new_coarse(count, duals.has_lag)
    path, waits = np.zeros((2, count + 1), np.int64)
    slopes, delayed, smooth = np.zeros((3, 3, max(count, machines)))
    late_weights, sizes = np.empty((count, 2)), np.zeros(3)
    ascent = _Ascent(np.empty(labels), path, waits, late_weights, slopes, delayed, smooth, sizes)
    steps = ascent_steps(count, machines, sample.position, labels, duals.has_lag)
    for first, stop in meter.slices(rounds, steps):
        _ascend(paths, sample, goal, duals, coarse, ascent, first, stop, rounds)
    return math.fsum(np.maximum(ascent.gain, -goal.softness / 8))


@kernel
def _ascend(
    paths: Paths,
    sample: Sample,
    goal: Goal,
    duals: Duals,
    coarse: CoarseTable,
    ascent: _Ascent,
    first: int,
    stop: int,
    rounds: int,
) -> None:
    for number in range(first, stop):
        lay_out(paths, sample, sample, duals.surrogates, coarse.grid)
        tabulate(paths, sample.position, duals.surrogates, duals.multipliers, coarse)
        _find_slopes(paths, sample, goal, duals, coarse, ascent)
        if not paths.has_skips:  # there the tails move a multiplier more than the work does
            _allow_for_multipliers(paths, duals, ascent)
        _climb(paths, duals, ascent, number, 1 - _STEP_DECLINE * number / rounds)


@inlined
def _find_slopes(
    paths: Paths, sample: Sample, goal: Goal, duals: Duals, coarse: CoarseTable, ascent: _Ascent
) -> None:
    """Sum the subgradients of the labels on which this table is, or nearly is, the best."""
    top = -np.inf
    for label in range(len(sample.last)):
        node, lag = place_of(sample.times[label], duals.surrogates, coarse.grid, sample.position)
        gain = value_at(coarse, sample.position, sample.last[label], node, lag)
        gain += dot(sample.waiting[label], duals.multipliers) - goal.to_beat[label]
        ascent.gain[label], top = gain, max(top, gain)
    for row in range(3):
        for i in range(ascent.slopes.shape[1]):
            ascent.slopes[row, i] = ascent.delayed[row, i] = 0.0
    for label in range(len(sample.last)):
        share = min(1.0, 0.5 + (ascent.gain[label] - min(top, 0.0)) / goal.softness)
        if share > 0:
            _follow_path(paths, sample, duals.surrogates, coarse, ascent, label, share)
            _add_machine_slopes(paths, sample, duals.surrogates, ascent, label)


@inlined
def _follow_path(
    paths: Paths,
    sample: Sample,
    surrogates: Floats,
    coarse: CoarseTable,
    ascent: _Ascent,
    label: int,
    share: float,
) -> None:
    """Follow the label's best relaxed path. Orders that it leaves out should pay more."""
    count, grid = len(paths.due), coarse.grid
    node, lag = place_of(sample.times[label], surrogates, grid, sample.position)
    before, last = -1, sample.last[label]
    ascent.path[sample.position] = last
    for order in range(count):
        ascent.slopes[_ORDERS, order] += share * sample.waiting[label, order]
    for position in range(sample.position, count):
        choices, at = coarse.bits[position, last, int(lag + 0.5)], PAD + int(node + 0.5)
        order = choices[BEST, at] % TAGS
        if order == before:
            order = choices[RUNNER_UP, at] % TAGS
        ascent.slopes[_ORDERS, order] -= share
        ascent.delayed[_ORDERS, order] += share
        by_first = coarse.lateness[FIRST, last, order]
        by_second = coarse.lateness[SECOND, last, order] + lag_time(grid, lag)
        is_late = node + grid.origin[position] + max(by_first, by_second) > 0
        weight = share * paths.weight[position, order] * is_late
        second_part = 1 - _IDLE_SHARE if by_second > by_first else _IDLE_SHARE
        ascent.late_weights[position, FIRST] = weight * (1 - second_part)
        ascent.late_weights[position, SECOND] = weight * second_part
        drifted, least_lag = lag + grid.drift[last, order], grid.least_lag[last, order]
        ascent.path[position + 1] = order
        ascent.waits[position] = grid.lags > 0 and least_lag > drifted
        node += grid.advance[last, order] + grid.origin[position] - grid.origin[position + 1]
        node, lag = within(grid, node, max(drifted, least_lag))
        before, last = last, order


@inlined
def _add_machine_slopes(
    paths: Paths, sample: Sample, surrogates: Floats, ascent: _Ascent, label: int
) -> None:
    """Go back along the path, with the late weight that each surrogate's time holds up."""
    machines, slopes, on_first, on_second = len(paths.advance), ascent.slopes, 0.0, 0.0
    for position in range(len(paths.due) - 1, sample.position - 1, -1):
        last, order = ascent.path[position], ascent.path[position + 1]
        crossed = on_second if ascent.waits[position] else 0.0
        on_second -= crossed
        late_first = ascent.late_weights[position, FIRST]
        late_second = ascent.late_weights[position, SECOND]
        for machine in range(machines):
            advance = paths.advance[machine, last, order]
            tail = paths.usual_tail[machine, last, order]
            slopes[FIRST, machine] += on_first * advance + late_first * tail
            slopes[SECOND, machine] += on_second * advance + late_second * tail
            for other in range(machines if crossed and surrogates[FIRST, machine] else 0):
                if surrogates[SECOND, other]:
                    crossing = crossed * paths.crossing[machine, other, last, order]
                    slopes[FIRST, machine] += surrogates[SECOND, other] * crossing
                    slopes[SECOND, other] += surrogates[FIRST, machine] * crossing
        on_first += crossed + late_first
        on_second += late_second
        ascent.delayed[FIRST, order] += on_first
        ascent.delayed[SECOND, order] += on_second
    for machine in range(machines):
        slopes[FIRST, machine] += on_first * sample.times[label, machine]
        slopes[SECOND, machine] += on_second * sample.times[label, machine]


@inlined
def _allow_for_multipliers(paths: Paths, duals: Duals, ascent: _Ascent) -> None:
    """A multiplier moves with the shares, by what the order's work then costs more or less.

    That takes out of the shares' slopes what is only due to orders that come too often or seldom.
    """
    for side in range(2):
        for order in range(len(paths.due)):
            if ascent.delayed[_ORDERS, order]:
                seen = ascent.delayed[side, order] / ascent.delayed[_ORDERS, order]
                duals.delayed[side, order] += _DELAY_RATE * (seen - duals.delayed[side, order])
            by_work = duals.delayed[side, order] * ascent.slopes[_ORDERS, order]
            for machine in range(len(paths.advance)):
                ascent.slopes[side, machine] += by_work * paths.work[machine, order]


@inlined
def _climb(paths: Paths, duals: Duals, ascent: _Ascent, number: int, rate: float) -> None:
    """A step with momentum, scaled by the recent size of the slope."""
    count, machines, slopes = len(duals.multipliers), len(paths.advance), ascent.slopes
    for machine in range(0 if duals.has_lag else machines):
        both = slopes[FIRST, machine] + slopes[SECOND, machine]
        slopes[FIRST, machine] = slopes[SECOND, machine] = both
    for row in range(3):
        entries = count if row == _ORDERS else _centre(slopes[row], duals.surrogates[row])
        memory = _SLOPE_MEMORY if number else 0.0
        square = dot(slopes[row], slopes[row]) / entries
        ascent.sizes[row] = memory * ascent.sizes[row] + (1 - memory) * square + 1e-12
        for i in range(slopes.shape[1]):
            ascent.smooth[row, i] += (1 - _MOMENTUM) * (slopes[row, i] - ascent.smooth[row, i])
            slopes[row, i] = rate * ascent.smooth[row, i] / np.sqrt(ascent.sizes[row])
    for order in range(count):
        duals.multipliers[order] += duals.step * slopes[_ORDERS, order]
    for side in range(2):
        _move_shares(paths, duals, side, slopes[side])


@inlined
def _centre(slope: Floats, surrogate: Floats) -> int:
    """Keep the part of a slope along which the shares can move. Return how many of them can."""
    mean, used = dot(surrogate, slope), 0
    for machine, share in enumerate(surrogate):
        slope[machine] = slope[machine] - mean if share else 0.0
        used += share > 0
    return used


@inlined
def _move_shares(paths: Paths, duals: Duals, side: int, steps: Floats) -> None:
    surrogate, delayed = duals.surrogates[side], duals.delayed[side]
    total, shares = 0.0, steps  # each step is used before its share is written
    for machine, old in enumerate(surrogate):
        step = _SURROGATE_STEP * steps[machine]
        share = old * (1 + step) if step > 0 else old / (1 - step)
        shares[machine] = max(share, _LEAST_SHARE) if old else 0.0
        total += shares[machine]
    for machine, old in enumerate(surrogate):
        surrogate[machine] = shares[machine] / total
        change = surrogate[machine] - old
        for order in range(len(duals.multipliers)):
            duals.multipliers[order] += change * delayed[order] * paths.work[machine, order]
