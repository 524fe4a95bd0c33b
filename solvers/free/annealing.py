"""Simulated annealing on the queues (Kirkpatrick, Gelatt and Vecchi 1983).

Each step draws a move, estimates its 16 candidates, and picks one of them or none with Boltzmann's
probabilities, by adding Gumbel noise to each. What it lowers is a plan's *energy*: the objective
made smoother, plus any prices. Where the estimates are as good as exact, only a new best is timed.
"""

from typing import Any, NamedTuple

import numpy as np

from ..permutation.timing.cost import STEP
from ..permutation.timing.shop import NEVER
from ..runtime.kernels.access import flat, put, record, short_loop, store, whole
from ..runtime.kernels.arrays import Floats, Floats32, Ints, Records
from ..runtime.kernels.jit import inlined, internal, kernel
from ..runtime.kernels.lanes import WIDTH, as_float32, load, spread
from ..runtime.kernels.noise import NOISE
from ..runtime.kernels.portable import Rng, below
from ..runtime.kernels.vectors import Lanes, bits, highest, lowest_bit, maximum, minimum, select
from .moves import Move, Patterns, lift, lift_again, put_back, put_down
from .network import Network
from .prices import Prices, price_of, prices_in_lanes, totals
from .scan import Scanner, adopt, first_completion, scan
from .timing import Costs, Timer, timed_cost

_STAYS = 10  # a candidate that changes no energy is mostly the plan itself. One in so many counts
_NEAR_MISS = 0.6  # where tardy orders count: the share of its weight that one tick late costs
_HOTTEST = 1e20
_ROUNDING = 1 + 2**-18  # estimates are sums of 32-bit floats

# Work, in the units of SLICE.
_WORK_PER_MOVE, _WORK_PER_STAGE, _WORK_PER_TIMED = 100, 25, 4

STATE = np.dtype(
    [
        ("rate", "f8"),  # the share of steps that should raise the energy
        ("gain", "f8"),  # by which a rise lowers its zone's temperature
        ("energy", "f8"),  # of the plan
        ("estimate", "f8"),  # of that energy, by the scan
        ("best_cost", "i8"),
        ("best_rank", "i8"),  # with the price of its displaced visits
        ("best_changeovers", "i8"),
        ("improvements", "i8"),
        ("moves", "i8"),
        ("work", "i8"),
        # Settings.
        ("floor", "f8"),  # the excess from which the energy of a maximum counts
        ("ramp", "f8"),  # the excess at which a tardy order has its whole energy
        ("is_exact", "i8"),  # the scan leaves out no rule of the instance
        ("key_shift", "i8"),  # without a scanner: the bits to drop, so that an end fits 31
        ("work_per_order", "i8"),  # in each stage that a scan reaches
    ]
)


class Walk(NamedTuple):
    """One thread's search."""

    state: Records
    plan: Records
    best: Records
    temperatures: Floats  # [zone]
    zone: Ints  # [order]
    noise: Floats32
    scratch: Floats32
    rng: Rng


@inlined
def _add_order(
    costs: Costs, state: Any, order: int, excess: Lanes, cost: Lanes, energy: Lanes
) -> tuple[Lanes, Lanes]:
    """A maximum or a count says nothing of most orders, so their energies are sums with slopes."""
    weight = np.float32(flat(costs.weight, order))
    if costs.takes_maximum:
        over = maximum(excess - np.float32(state.floor), 0) * weight
        return maximum(cost, excess * weight), energy + over
    if costs.penalty == STEP:
        is_late = minimum(excess, 1) * weight
        share = minimum(excess * np.float32((1 - _NEAR_MISS) / state.ramp) + _NEAR_MISS, 1)
        return cost + is_late, energy + is_late * share
    total = cost + excess * weight
    return total, total


@inlined
def _estimates(scanner: Scanner, costs: Costs, state: Any) -> tuple[Lanes, Lanes]:
    """The cost and the energy of each candidate that was scanned, without prices."""
    cost = energy = spread(np.float32(0))
    first = first_completion(scanner, len(costs.due))
    for order in range(len(costs.due)):
        short_loop()
        excess = maximum(load(scanner.entries, (first + order) * WIDTH) - flat(costs.due, order), 0)
        cost, energy = _add_order(costs, state, order, as_float32(excess), cost, energy)
    return cost, energy


@inlined
def _in_lane(walk: Walk, lanes: Lanes, lane: int) -> float:
    store(walk.scratch, 0, lanes)
    return float(flat(walk.scratch, lane))


@internal
def _judge(network: Network, timer: Timer, prices: Prices | None, walk: Walk, limit: int) -> float:
    """Time the plan, keep it if it is the best, and return its energy."""
    state, steps = record(walk.state, 0), record(timer.state, 0).steps
    cost = timed_cost(network, timer, walk.plan, limit)
    state.work += _WORK_PER_TIMED * (record(timer.state, 0).steps - steps)
    if cost == NEVER:
        return np.inf
    total = energy = spread(np.float32(0))
    for order in range(len(timer.completion)):
        short_loop()
        excess = max(0, flat(timer.completion, order) - flat(timer.costs.due, order))
        total, energy = _add_order(
            timer.costs, state, order, spread(np.float32(excess)), total, energy
        )
    rank, changeovers, price = cost, 0, 0.0
    if prices is not None:
        changeovers, displaced = totals(network, prices, walk.plan)
        rank, price = (
            cost + prices.displacement * displaced,
            price_of(prices, changeovers, displaced),
        )
        changeovers *= prices.changeover > 0
    if rank < state.best_rank or (rank == state.best_rank and changeovers < state.best_changeovers):
        state.best_cost, state.best_rank, state.best_changeovers = cost, rank, changeovers
        state.improvements += 1
        for node in range(len(walk.plan)):
            walk.best[node] = walk.plan[node]
    return float(np.float32(highest(energy) + np.float32(price)))


@inlined
def _may_be_best(network: Network, prices: Prices | None, walk: Walk, estimate: float) -> bool:
    state = record(walk.state, 0)
    if prices is None:
        return bool(estimate < state.best_rank)
    changeovers, displaced = totals(network, prices, walk.plan)
    estimate += prices.displacement * float(displaced)
    breaks_tie = prices.changeover > 0 and changeovers < state.best_changeovers
    return bool(estimate < state.best_rank * (_ROUNDING if breaks_tie else 1) + 0.5 * breaks_tie)


@inlined
def _take_keys(timer: Timer, move: Move, shift: int) -> None:
    for visit in range(len(timer.times)):
        short_loop()
        put(move.ends, visit, record(timer.times, visit).end >> shift)


@inlined
def _scan_with_prices(
    network: Network,
    scanner: Scanner,
    timer: Timer,
    prices: Prices | None,
    move: Move,
    walk: Walk,
    in_full: np.bool_,
) -> tuple[Lanes, Lanes]:
    state = record(walk.state, 0)
    reached = scan(network, scanner, walk.plan, move, in_full)
    state.work += reached * (_WORK_PER_STAGE + state.work_per_order * len(network.orders))
    costs, energies = _estimates(scanner, timer.costs, state)
    if prices is not None:
        state.work += len(network.visits)
        energies = energies + prices_in_lanes(network, prices, walk.plan, move)
    return costs, energies


@inlined
def _limit(costs: Costs, energy: float) -> int:
    """A cost above which a plan has more energy than this."""
    is_own_energy = not costs.takes_maximum and costs.penalty != STEP
    return int(energy * _ROUNDING) + 1 if is_own_energy and energy < NEVER / 2 else NEVER


@kernel
def anneal(
    network: Network,
    scanner: Scanner | None,
    timer: Timer,
    prices: Prices | None,
    patterns: Patterns,
    move: Move,
    walk: Walk,
    afresh: bool,
    work: int,
) -> None:
    """Go on for so much work. Start `afresh` if the plan or the energy's settings have changed.

    Without a scanner, each step times one candidate.
    """
    state, plan, rng, count = record(walk.state, 0), walk.plan, walk.rng, len(network.orders)
    enough = state.work + work
    if afresh:
        state.energy = _judge(network, timer, prices, walk, whole(NEVER))
        _take_keys(timer, move, state.key_shift)
        move.sizes[:] = 0
        if scanner is not None:
            _, energies = _scan_with_prices(network, scanner, timer, prices, move, walk, np.True_)
            adopt(scanner, move.ends, count, whole(0))
            state.estimate = highest(energies)
    while state.work < enough:
        state.work += _WORK_PER_MOVE
        if not lift(network, patterns, plan, move, rng):
            continue
        state.moves += 1
        lane, energy, estimate, cost = below(rng, WIDTH), 0.0, 0.0, 0.0
        zone = flat(walk.zone, flat(move.block, 0))
        temperature = min(_HOTTEST, flat(walk.temperatures, zone) * (1 + state.gain * state.rate))
        put(walk.temperatures, zone, temperature)
        allowed = state.energy - temperature * flat(walk.noise, below(rng, NOISE))
        if scanner is None:
            allowed += temperature * flat(walk.noise, below(rng, NOISE))
        else:
            costs, energies = _scan_with_prices(
                network, scanner, timer, prices, move, walk, np.False_
            )
            noise = load(walk.noise, below(rng, NOISE)) * np.float32(temperature)
            scores = noise - (energies - np.float32(state.energy))
            if below(rng, _STAYS):
                is_same = energies == np.float32(state.estimate)
                scores = select(is_same, spread(np.float32(-np.inf)), scores)
            lane = lowest_bit(bits(scores == highest(scores)))
            allowed += _in_lane(walk, noise, lane)
            energy = estimate = _in_lane(walk, energies, lane)
            cost = _in_lane(walk, costs, lane)
            if energy > allowed or highest(scores) == -np.inf:
                put_back(network, plan, move)
                continue
        put_down(network, plan, move, lane)
        if not state.is_exact or _may_be_best(network, prices, walk, cost):
            limit = NEVER if state.is_exact else _limit(timer.costs, allowed)
            judged = _judge(network, timer, prices, walk, limit)
            energy = estimate if state.is_exact else judged
        if energy > allowed:
            lift_again(network, plan, move)
            put_back(network, plan, move)
            continue
        if scanner is None:
            _take_keys(timer, move, state.key_shift)
        else:
            adopt(scanner, move.ends, count, lane)
        if energy > state.energy:
            put(walk.temperatures, zone, temperature * (1 - state.gain))
        state.energy, state.estimate = energy, estimate
