"""The relaxation with a soft minimum, and its gradient. It is an estimate, and never a bound.

The cheapest path jumps about as the multipliers change, and tells little of the orders that it
leaves out. A soft minimum takes each path with a probability in proportion to
exp(−cost / temperature). It is smooth, and its gradient has something to say of every order.
Here times are in cells, and costs in temperatures.
"""

import math
from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load, spread
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    highest,
    maximum,
    minimum,
    select,
    total,
)

from ..meter import SLICE, Meter
from .surrogate import ADVANCE, TAIL, Surrogate
from .table import Costs

_NEGLIGIBLE = 1e-5  # a probability
_BARRED = 1e30
#: The rows of `_Lanes.terms`, which have a lane for each next order.
_BASE, _NEAR_SLOPE, _FAR_SLOPE, _LATENESS, _KNEE, _WEIGHT, _SHARE, _VISITS, _NEAR, _FAR = range(10)


class Gradient(NamedTuple):
    """The derivatives of the soft minimum."""

    visits: Floats  # [order]: by its cost, which is how often it is taken on average
    arcs: Floats32  # [ADVANCE or TAIL, last order or n, order]


class _Lanes(NamedTuple):
    """The working arrays of a pass.

    All next orders are tried at once. So that no lane needs a look-up of its own, an order's
    cost to go is taken to be linear between three nodes that span its advances.
    """

    ahead: Ints  # [order, first or middle or last]: how far ahead those nodes are
    arcs: Floats32  # [ADVANCE or TAIL, last order, order]; an advance counts from the first node
    due: Floats
    multipliers: Floats
    terms: Floats32
    values: Floats  # [node, last order]: the soft minimum of the cost to go
    mass: Floats  # the derivative by each value: the probability of getting there
    gradient: Gradient


def soft_minimum(
    surrogate: Surrogate,
    costs: Costs,
    start: float,
    horizon: float,
    cells: int,
    temperature: float,
    meter: Meter,
) -> tuple[float, Gradient]:
    """Over the paths that begin at `start`, and end by the horizon."""
    density, count = cells / horizon, len(costs.due)
    lanes, node = _lanes_of(surrogate, costs, density, cells, temperature), cells
    meter.charge(200_000 + 10 * count**2)
    while node >= 0:
        node, steps = _backward(lanes, node)
        meter.charge(steps)
    value, node = _begin(lanes, (surrogate.arcs[-1] + start).astype(float) * density), 0
    while node <= cells:
        node, steps = _forward(lanes, node, cells)
        meter.charge(steps)
    visits, arcs = lanes.gradient
    return value * temperature, Gradient(visits, arcs[..., :count] * (temperature * density))


def _lanes_of(
    surrogate: Surrogate, costs: Costs, density: float, cells: int, temperature: float
) -> _Lanes:
    count = len(costs.due)
    width, others = count + -count % WIDTH, ~np.eye(count, dtype=bool)
    advance = np.where(others, surrogate.arcs[:count, :, ADVANCE], 0) * np.float32(density)
    first = np.clip(surrogate.least[:, ADVANCE] * density, 1, cells).astype(np.int64)
    span = np.clip(advance.max(axis=0) + 1 - first, 2, cells + 2).astype(np.int64)
    ahead = np.stack([first, first + (span + 2) // 3, first + span], axis=1)
    arcs, terms = np.zeros((2, count, width), np.float32), np.zeros((10, width), np.float32)
    arcs[ADVANCE, :, :count] = np.maximum(advance - first, -0.5)
    arcs[TAIL, :, :count] = np.where(others, surrogate.arcs[:count, :, TAIL] * density, _BARRED)
    terms[_BASE], terms[_KNEE, :count] = _BARRED, ahead[:, 1] - first
    terms[_WEIGHT, :count] = np.maximum(costs.weight / density / temperature, 1e-12)
    multipliers = costs.multipliers / temperature
    multipliers[surrogate.short] = -_BARRED
    values, mass = np.zeros((2, cells + 2 + ahead.max(), count))
    gradient = Gradient(np.zeros(count), np.zeros((2, count + 1, width), np.float32))
    return _Lanes(ahead, arcs, costs.due * density, multipliers, terms, values, mass, gradient)


def _begin(lanes: _Lanes, arcs: Floats) -> float:
    """Share out the first order, and return the soft minimum."""
    orders, (visits, by_arc) = np.arange(len(arcs)), lanes.gradient
    position = np.minimum(arcs[:, ADVANCE], len(lanes.values) - 1.5)
    nodes, weight = position.astype(np.int64), lanes.terms[_WEIGHT, orders]
    left, fraction = lanes.values[nodes, orders], position - nodes
    slope, late = lanes.values[nodes + 1, orders] - left, np.maximum(arcs[:, TAIL] - lanes.due, 0)
    paths = weight * late - lanes.multipliers + left + slope * fraction
    best = float(paths.min(initial=0))
    *shares, stopping = (math.exp(best - cost) for cost in [*paths, 0])
    everything = math.fsum(shares) + stopping
    visits[:] = np.array(shares) / everything
    lanes.mass[nodes, orders] = visits * (1 - fraction)
    lanes.mass[nodes + 1, orders] = visits * fraction
    by_arc[:, -1, orders] = visits * slope, visits * weight * (late > 0)
    return best - math.log(everything)


@kernel
def _backward(lanes: _Lanes, node: int) -> tuple[int, int]:
    """Fill rows from `node` down for a while. Return the next node, and the steps taken."""
    count, steps = len(lanes.due), 0
    while node >= 0 and steps < SLICE:
        offset = _list_terms(lanes, node)
        for last in range(count):
            best, everything = _share_out(lanes, last, offset)
            lanes.values[node, last] = offset + best - math.log(everything)
        node, steps = node - 1, steps + count * (45 + count // 2)
    return node, steps


@inlined
def _list_terms(lanes: _Lanes, node: int) -> float:
    """Return what has been taken off all costs, so that 32 bits hold their differences."""
    values, ahead, terms, offset = lanes.values, lanes.ahead, lanes.terms, 0.0
    for j in range(len(ahead)):
        short_loop()
        offset = min(offset, values[node + ahead[j, 0], j] - lanes.multipliers[j])
    for j in range(len(ahead)):
        short_loop()
        first, middle, last = node + ahead[j, 0], node + ahead[j, 1], node + ahead[j, 2]
        terms[_BASE, j] = values[first, j] - lanes.multipliers[j] - offset
        terms[_NEAR_SLOPE, j] = (values[middle, j] - values[first, j]) / (middle - first)
        terms[_FAR_SLOPE, j] = (values[last, j] - values[middle, j]) / (last - middle)
        terms[_LATENESS, j] = node - lanes.due[j]
    return offset


@inlined
def _share_out(lanes: _Lanes, last: int, offset: float) -> tuple[float, float]:
    """Give each next order its share. Return the best one's cost, and the sum with stopping."""
    terms, least = lanes.terms, spread(np.float32(-offset))
    for j in range(0, terms.shape[1], WIDTH):
        short_loop()
        advance = load(lanes.arcs, (ADVANCE, last, j))
        near = minimum(advance, load(terms, (_KNEE, j)))
        late = maximum(load(lanes.arcs, (TAIL, last, j)) + load(terms, (_LATENESS, j)), 0)
        cost = load(terms, (_BASE, j)) + late * load(terms, (_WEIGHT, j))
        cost = cost + near * load(terms, (_NEAR_SLOPE, j))
        cost = cost + (advance - near) * load(terms, (_FAR_SLOPE, j))
        store(terms, (_SHARE, j), cost)
        least = minimum(least, cost)
    best = -highest(least * -1)
    shares = _decay(spread(np.float32(-offset)) - best) * (1 / WIDTH)
    for j in range(0, terms.shape[1], WIDTH):
        short_loop()
        share = _decay(load(terms, (_SHARE, j)) - best)
        store(terms, (_SHARE, j), share)
        shares = shares + share
    return float(best), float(total(shares))


@inlined
def _decay(excess: Lanes) -> Lanes:
    """About exp(−excess), by a series and four squarings. It stops short of denormal numbers."""
    x = minimum(excess * (1 / 16), 0.95)
    root = (x * -1 + 1) * (x * x * 0.55 + 1)
    root = root * root
    root = root * root
    root = root * root
    return root * root


@kernel
def _forward(lanes: _Lanes, node: int, cells: int) -> tuple[int, int]:
    """Pass the probability on from `node` up. Return the next node, and the steps taken."""
    count, steps, terms, ahead = len(lanes.due), 0, lanes.terms, lanes.ahead
    while node <= cells and steps < SLICE:
        offset = _list_terms(lanes, node)
        for last in range(count):
            if abs(flat(lanes.mass, node * count + last)) > _NEGLIGIBLE:
                _, everything = _share_out(lanes, last, offset)
                _pass_on(lanes, last, lanes.mass[node, last] / everything)
                steps += 30 + count
        for j in range(count):
            short_loop()
            near = terms[_NEAR, j] / (ahead[j, 1] - ahead[j, 0])
            far = terms[_FAR, j] / (ahead[j, 2] - ahead[j, 1])
            lanes.gradient.visits[j] += terms[_VISITS, j]
            lanes.mass[node + ahead[j, 0], j] += terms[_VISITS, j] - near
            lanes.mass[node + ahead[j, 1], j] += near - far
            lanes.mass[node + ahead[j, 2], j] += far
            terms[_VISITS, j] = terms[_NEAR, j] = terms[_FAR, j] = 0
        node, steps = node + 1, steps + 20 * count
    return node, steps


@inlined
def _pass_on(lanes: _Lanes, last: int, scale: float) -> None:
    terms, by_arc = lanes.terms, lanes.gradient.arcs
    for j in range(0, terms.shape[1], WIDTH):
        short_loop()
        share, advance = load(terms, (_SHARE, j)) * scale, load(lanes.arcs, (ADVANCE, last, j))
        near = minimum(advance, load(terms, (_KNEE, j)))
        store(terms, (_VISITS, j), load(terms, (_VISITS, j)) + share)
        store(terms, (_NEAR, j), load(terms, (_NEAR, j)) + share * near)
        store(terms, (_FAR, j), load(terms, (_FAR, j)) + share * (advance - near))
        slope = select(near < advance, load(terms, (_FAR_SLOPE, j)), load(terms, (_NEAR_SLOPE, j)))
        store(by_arc, (ADVANCE, last, j), load(by_arc, (ADVANCE, last, j)) + share * slope)
        early = load(lanes.arcs, (TAIL, last, j)) + load(terms, (_LATENESS, j)) <= 0
        own = select(early, share * 0, share * load(terms, (_WEIGHT, j)))
        store(by_arc, (TAIL, last, j), load(by_arc, (TAIL, last, j)) + own)
