"""Annealing on one stage at a time, in passes forwards and backwards.

With the stages before it as early as they can be and those after it as late, a stage is a problem
of equal units with heads and tails, as in the shifting bottleneck procedure (Adams, Balas and
Zawack 1988). Its longest path is the makespan. The energy counts all its paths, each by an
exponential of its length, so that slack is gained wherever a path comes close.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, record, short_loop, whole
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints, Records
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential

_MOVES_PER_ORDER = 2  # on a stage, before the next has its turn
_FARTHEST = 6  # positions that a move spans
_STEPS_PER_SCALE = 16  # of the table of energies
_ABOVE, _BELOW = 10 * _STEPS_PER_SCALE, 20 * _STEPS_PER_SCALE  # the table's reach from the makespan
_NO_UNIT = 2**62

_STATE = np.dtype(
    [
        ("makespan", "i8"),
        ("best", "i8"),
        ("direction", "i8"),  # 0 is forwards
        ("step", "i8"),  # stages done in that direction
        ("work", "i8"),
        # Settings.
        ("scale", "f8"),  # a path that is longer by this has about e times the energy
        ("temperature", "f8"),  # as a share of the energy for each order
    ]
)


class Stages(NamedTuple):
    state: Records
    units: Ints
    times: Ints  # [stage, order]
    ends: Ints  # [direction, 1 + stage, order], from that direction's start; zeros on both sides
    best_starts: Ints  # [stage, order]
    turns: Ints  # of the stage at hand
    free: Ints  # [turn, unit]: before that turn, in rising order, with one more row to work in
    energy: Floats  # [turn]: of the turns before
    table: Floats
    rng: Rng


def stages_for(times: Ints, units: Ints, starts: Ints, rng: Rng) -> Stages:
    """From a schedule's starts, by stage and order."""
    count, makespan = times.shape[1], (starts + times).max()
    state, ends = np.zeros(1, _STATE), np.zeros((2, len(units) + 2, count), np.int64)
    state["makespan"] = state["best"] = makespan
    ends[1, 1:-1] = makespan - starts
    table = np.cumprod(np.full(_ABOVE + _BELOW + 2, 1 - 1 / _STEPS_PER_SCALE))
    free = np.zeros((count + 2, units.max() + 1), np.int64)
    turns, energy = np.arange(count), np.zeros(count + 1)
    return Stages(state, units, times, ends, starts.copy(), turns, free, energy, table, rng)


@internal
def _schedule(stages: Stages, stage: int, first: int, last: int, limit: float) -> float:
    """The energy of the turns, which differ from those that were kept from `first` to `last`.

    It stops when it is above the limit. With an infinite one, it keeps the outcome.
    """
    state, count, units = record(stages.state, 0), len(stages.turns), flat(stages.units, stage)
    width, keeps, way = stages.free.shape[1], limit == np.inf, 1 - 2 * state.direction
    own = (state.direction * stages.ends.shape[1] + 1 + stage) * count
    other = ((1 - state.direction) * stages.ends.shape[1] + 1 + stage) * count
    source, energy, per_tick = (
        first * width,
        flat(stages.energy, first),
        _STEPS_PER_SCALE / state.scale,
    )
    for turn in range(first, count):
        short_loop()
        order, kept = flat(stages.turns, turn), (turn + 1) * width
        target = kept if keeps else (count + 1) * width
        start = max(flat(stages.free, source), flat(stages.ends, own - way * count + order))
        end = start + flat(stages.times, stage * count + order)
        slack = state.makespan - end - flat(stages.ends, other + way * count + order)
        place = min(max(_ABOVE + slack * per_tick, 0.0), _ABOVE + _BELOW)
        higher, lower = flat(stages.table, int(place)), flat(stages.table, int(place) + 1)
        energy += higher + (lower - higher) * (place - int(place))
        has_met, earlier = turn >= last, 0
        for unit in range(units):
            short_loop()
            later = flat(stages.free, source + unit + 1) if unit + 1 < units else _NO_UNIT
            free, earlier = max(earlier, min(end, later)), later
            has_met &= free == flat(stages.free, kept + unit)
            put(stages.free, target + unit, free)
        source = target
        state.work += 1
        if keeps:
            put(stages.energy, turn + 1, energy)
            put(stages.ends, own + order, end)
        elif energy > limit:
            break
        elif has_met:
            return float(energy + flat(stages.energy, count) - flat(stages.energy, turn + 1))
    return float(energy)


@inlined
def _move(turns: Ints, source: int, target: int, swaps: bool) -> None:
    step = target - source if swaps else (1 if source < target else -1)
    while source != target:
        short_loop()
        turns[source], turns[source + step] = turns[source + step], turns[source]
        source += step


@inlined
def _improve_stage(stages: Stages, stage: int) -> None:
    state, turns, count, rng = record(stages.state, 0), stages.turns, len(stages.turns), stages.rng
    latest_starts = stages.ends[1 - state.direction, 1 + stage]
    for turn in range(1, count):  # the turns of the last stage are nearly right
        while turn and latest_starts[turns[turn - 1]] < latest_starts[turns[turn]]:
            short_loop()
            turns[turn - 1], turns[turn] = turns[turn], turns[turn - 1]
            turn -= 1
    _schedule(stages, stage, whole(0), whole(0), np.inf)
    for _ in range(_MOVES_PER_ORDER * count):
        first, swaps = below(rng, count - 1), below(rng, 3) == 0
        last = min(count - 1, first + 1 + below(rng, _FARTHEST))
        source, target = (first, last) if below(rng, 2) else (last, first)
        _move(turns, source, target, swaps)
        limit = stages.energy[count] * (1 + state.temperature / count * exponential(rng))
        if _schedule(stages, stage, first, last, limit) <= limit:
            _schedule(stages, stage, first, last, np.inf)
        else:
            _move(turns, target, source, swaps)


@inlined
def _note_makespan(stages: Stages, stage: int) -> None:
    state, count = record(stages.state, 0), len(stages.turns)
    own, other, way = state.direction, 1 - state.direction, 1 - 2 * state.direction
    state.makespan = 0
    for order in range(count):
        path = stages.ends[own, 1 + stage, order] + stages.ends[other, 1 + stage + way, order]
        state.makespan = max(state.makespan, path)
    if state.makespan < state.best:
        state.best = state.makespan
        for k in range(len(stages.units)):
            side = own if (k - stage) * way <= 0 else other
            for order in range(count):
                end = stages.ends[side, 1 + k, order]
                stages.best_starts[k, order] = (
                    state.best - end if side else end - stages.times[k, order]
                )


@kernel
def anneal_stages(stages: Stages, work: int) -> None:
    state, count, turns = record(stages.state, 0), len(stages.units), stages.turns
    enough = state.work + work
    while state.work < enough:
        stage = count - 1 - state.step if state.direction else state.step
        _improve_stage(stages, stage)
        _note_makespan(stages, stage)
        state.step += 1
        if state.step == count:
            state.direction, state.step = 1 - state.direction, 0
            for turn in range(len(turns) // 2):
                turns[turn], turns[-1 - turn] = turns[-1 - turn], turns[turn]
