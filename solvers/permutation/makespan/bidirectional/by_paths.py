"""A guide that estimates the longest path through the orders still to place.

The makespan is the length of a path that leaves the front on some machine k, and enters the back on
a machine q from k on. In between it has one operation of each of the r waiting orders, and one more
for each of its d = q − k steps down the line. So it takes about

    front[k] + the mean load of machines k to q + their mean times + gain(r, d) + back[q].

The *gain* is what a longest path has over an average one, by choosing where it steps down. In a
random sequence it is about 2σ√(rd), for times with the standard deviation σ (Glynn and Whitt 1991).
In a good sequence it is less, and was fitted. The guide is a soft maximum over all k and q, since
any path that is nearly the longest may turn out to be so.

A node has that exactly, and its children follow the tangent. The ends grow in turn.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, record, short_loop, store, whole
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal
from shopbench.solvers.runtime.kernels.lanes import (
    SHORT,
    WIDTH,
    load,
    load_short,
    spread,
    spread_short,
)
from shopbench.solvers.runtime.kernels.portable import natural_log
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    highest,
    maximum,
    minimum,
    select,
    total,
)

from .nodes import Beam, collect, find_rest

# Fitted on random lines of 50 to 400 orders and 10 to 60 machines. Powers are in sixteenths.
_GAIN = 0.2  # standard deviations, times the powers below
_GAIN_POWERS = {"waiting": 5, "steps": 11, "machines": 9, "orders": -3}
_SOFTNESS = 0.4  # standard deviations by which paths may differ and count alike, likewise
_SOFTNESS_POWERS = {"waiting": 6, "machines": 3}
_LOAD = 1.2  # times the mean load, since a longest path stays longer on the busier machines
_STEP = 0.13  # standard deviations that a step down takes beyond the machine's mean time

_NO_PATH = -1e30
#: Rows of `Paths.rows`, by machine. A *share* is the part of the soft maximum that paths have.
_FRONT, _BACK, _LOADS, _LEAVING, _FIRST, _LAST, _PASSING = range(7)


class Paths(NamedTuple):
    gain: Floats32  # [level]: its factor for the waiting orders
    softness: Floats32  # [level]
    #: Its factor for d steps is at machines − 1 − d, so that lanes over k read it forwards.
    by_steps: Floats32
    per_machine: Floats32  # 1 / (d + 1), likewise
    descents: Floats32  # [end, machine]: the time of the steps down to it
    mean_time: float
    top: Floats32  # one number: the longest path of the level's first node
    rows: Floats32  # scratch


def paths_for(times: Ints, gain: float, softness: float) -> Paths:
    """With factors on the usual gain and softness."""
    count, machines = times.shape
    means = times.sum(axis=0) / count
    deviation = max(1e-3, float(np.sqrt(np.square(times - means).mean())))
    waiting, steps = np.arange(count, dtype=float)[::-1], np.arange(machines, dtype=float)[::-1]
    gains = _GAIN * gain * deviation * _power(waiting, _GAIN_POWERS["waiting"])
    gains *= _power(machines, _GAIN_POWERS["machines"]) * _power(count, _GAIN_POWERS["orders"])
    softnesses = _SOFTNESS * softness * deviation * _power(waiting + 1, _SOFTNESS_POWERS["waiting"])
    softnesses *= _power(machines, _SOFTNESS_POWERS["machines"])
    both = np.stack([means, means[::-1]]) + _STEP * deviation
    return Paths(
        gain=gains.astype(np.float32),
        softness=softnesses.astype(np.float32),
        by_steps=np.append(_power(steps, _GAIN_POWERS["steps"]), np.zeros(SHORT)).astype(
            np.float32
        ),
        per_machine=np.append(1 / (steps + 1), np.zeros(SHORT)).astype(np.float32),
        descents=(both.cumsum(axis=1) - both / 2).astype(np.float32),
        mean_time=float(means.mean()),
        top=np.zeros(1, np.float32),
        rows=np.zeros((_PASSING + 1, machines + SHORT), np.float32),
    )


def _power(base: Floats | float, sixteenths: int) -> Floats:
    """By roots and products, which round alike on every machine."""
    root, product = np.sqrt(np.sqrt(np.sqrt(np.sqrt(base)))), np.ones_like(base, float)
    for _ in range(abs(sixteenths)):
        product = product * root
    return product if sixteenths > 0 else 1 / product


def work_by_paths(machines: int, blocks: int) -> int:
    """Of one node."""
    return 100 + machines * (14 + machines // 4 + 2 * blocks)


@inlined
def _growth(exponent: Lanes) -> Lanes:
    """About its exponential, as (1 + x / 64)⁶⁴. It stays far within the range of floats."""
    root = minimum(maximum(exponent * (1 / 64) + 1, 0.6), 1.6)
    root = root * root * (root * root)
    root = root * root * (root * root)
    return root * root * (root * root)


@internal
def _weigh_paths(paths: Paths, level: int, machines: int) -> float:
    """Sum the paths' shares by the machines at their two ends. Return the longest, less `top`."""
    rows, size = paths.rows, paths.rows.shape[1]
    sharpness, gain = 1 / flat(paths.softness, level), flat(paths.gain, level)
    zero = spread_short(np.float32(0))
    longest = zero + _NO_PATH
    for k in range(0, machines, SHORT):
        short_loop()
        store(rows, _LEAVING * size + k, zero)
        store(rows, _FIRST * size + k, zero)
    for q in range(machines):
        back, ending = flat(rows, _BACK * size + q) - flat(paths.top, 0), zero
        loads = spread_short(flat(rows, _LOADS * size + q + 1))
        for k in range(0, q + 1, SHORT):
            short_loop()
            at = machines - 1 - q + k
            part = load_short(paths.per_machine, at)
            length = (loads - load_short(rows, _LOADS * size + k)) * part + back
            length = (
                length + load_short(rows, _FRONT * size + k) + load_short(paths.by_steps, at) * gain
            )
            length = select(part <= 0, zero + _NO_PATH, length)
            longest, share = maximum(longest, length), _growth(length * sharpness)
            store(rows, _LEAVING * size + k, load_short(rows, _LEAVING * size + k) + share)
            store(rows, _FIRST * size + k, load_short(rows, _FIRST * size + k) + share * part)
            ending = ending + share * part
        put(rows, _LAST * size + q, total(ending))
    return float(highest(longest))


@inlined
def _tangent(paths: Paths, beam: Beam, state: Floats32, node: int, end: int) -> float:
    """Find what the guide gains with each machine's front and load. Return its constant."""
    level, machines = record(beam.progress, 0).level, beam.times.shape[1]
    rows, size, waiting = paths.rows, paths.rows.shape[1], len(paths.gain) - level
    own, other = 2 * end * machines, (3 - 2 * end) * machines - 1
    usual, factor = np.float32(waiting * paths.mean_time), np.float32(_LOAD * (1 - 1 / waiting))
    loads = np.float32(0)
    for k in range(machines):
        short_loop()
        descent, back = flat(paths.descents, end * machines + k), flat(state, other - k)
        put(rows, _FRONT * size + k, flat(state, own + k) - descent)
        put(rows, _BACK * size + k, back + descent)
        loads += (flat(beam.rest, end * machines + k) - back - usual) * factor
        put(rows, _LOADS * size + k + 1, loads)
    if node == 0:
        paths.top[0] += _weigh_paths(paths, level, machines)
    _weigh_paths(paths, level, machines)
    shares = spread_short(np.float32(0))
    for k in range(0, machines, SHORT):
        short_loop()
        shares = shares + load_short(rows, _LEAVING * size + k)
    whole_share = total(shares)
    constant = flat(paths.softness, level) * natural_log(float(whole_share))
    scale, passing = np.float32(1) / whole_share, np.float32(0)
    for k in range(machines):
        short_loop()
        passing += flat(rows, _FIRST * size + k)
        leaving, by_load = (
            flat(rows, _LEAVING * size + k) * scale,
            passing * scale * np.float32(_LOAD),
        )
        put(rows, _LEAVING * size + k, leaving)
        put(rows, _PASSING * size + k, by_load)
        passing -= flat(rows, _LAST * size + k)
        load_ = flat(beam.rest, end * machines + k) - flat(state, other - k)
        constant += by_load * load_ * np.float32(1 / waiting) - leaving * flat(state, own + k)
    return float(constant)


@inlined
def branch_by_paths(paths: Paths, beam: Beam, node: int, found: int, worst: np.float32) -> int:
    """Collect the node's children that are better than `worst`, and return the new count."""
    progress, (_, machines, padded) = record(beam.progress, 0), beam.times.shape
    state, still_open = beam.states[progress.level % 2, node], beam.open[progress.level % 2, node]
    beam.ends[node] = end = progress.level % 2
    find_rest(beam, state, end)
    constant, size = _tangent(paths, beam, state, node, end), paths.rows.shape[1]
    for slot in range(0, progress.slots, WIDTH):
        alive = whole(flat(still_open, slot // WIDTH))
        if not alive:
            continue
        free = bounds = spread(np.float32(0))
        guides = spread(np.float32(constant))
        for k in range(machines):
            short_loop()
            time = load(beam.times, (end * machines + k) * padded + slot)
            start = maximum(free, flat(state, 2 * end * machines + k))
            free, bounds = (
                start + time,
                maximum(bounds, start + flat(beam.rest, end * machines + k)),
            )
            guides = guides + (
                free * flat(paths.rows, _LEAVING * size + k)
                - time * flat(paths.rows, _PASSING * size + k)
            )
        store(beam.bounds, slot, guides)
        alive &= whole(bits(bounds <= progress.cutoff)) & whole(bits(guides < worst))
        found = collect(beam, found, node, slot, alive)
    return found
