"""For a few orders with changeovers: a bound for every set of waiting orders and first order.

On a surrogate machine, the least changeovers through a set are a travelling salesman's path, which
Held and Karp's recursion gives for all sets at once. The recursion starts from every sequence of
the last few orders, timed exactly, so it also holds the time that machines wait for those.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load, spread
from shopbench.solvers.runtime.kernels.vectors import (
    LanesType,
    Typed,
    as_lanes,
    highest,
    lowest_bit,
    minimum,
    primitive,
)

from ..meter import SLICE, Meter
from .bounds import surrogate_waits
from .line import FORWARD, SHARES, Line, Path

_FULL = 2**15 - 1


class Subsets(NamedTuple):
    """The table of bounds by set and first order.

    Take any sequence of a set that ends the schedule, and its first order's start on each
    surrogate machine. The makespan is at least that start, plus the set's work, plus the set's row
    for that order shifted left by `shift`. There are no rows until the table is made.
    """

    rows: NDArray[np.int16]  # [first_row[set] + the order's rank in the set, surrogate]
    first_row: Ints32  # [set]
    shift: int


class _Suffix(NamedTuple):
    """The state of the search through the suffixes.

    Row d is the suffix of d orders.
    """

    depth: Ints
    orders: Ints  # [depth]: its first order; the next row's is the one that was last tried
    sets: Ints
    backs: Ints  # [depth, machine]: from its start there to the end
    excess: Any  # [depth, surrogate]: the mean of that, less its work


@primitive
def _narrowed(_: Any, lanes: Any, shift: Any) -> Typed:
    """Shifted right, which rounds down, and cut to 16 bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shifts = as_lanes(context, builder, args[1], shift, lanes)
        return builder.trunc(
            builder.ashr(args[0], shifts), context.get_value_type(signature.return_type)
        )

    return LanesType(types.int16, WIDTH)(lanes, shift), emit


@primitive
def _widened(_: Any, lanes: Any, like: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(args[0], context.get_value_type(signature.return_type))

    return like(lanes, like), emit


NO_SUBSETS = Subsets(np.zeros((0, WIDTH), np.int16), np.zeros(0, np.int32), 0)


def subsets_bytes(count: int) -> int:
    return int(2**count * (count * WIDTH + 8))


def subsets_of(line: Line, exact: int, meter: Meter) -> Subsets:
    """Make the table.

    With the last `exact` orders timed exactly.
    """
    count, machines = line.times.shape
    sizes = np.bitwise_count(np.arange(2**count, dtype=np.int32))
    rows = np.empty((count * 2 ** (count - 1), WIDTH), np.int16)
    for first, stop in meter.slices(len(rows), 20):
        rows[first:stop] = _FULL
    # No path of a schedule is longer than this, beside the work of one machine.
    longest = int(line.changeovers.max()) * (count + 1) + int(line.times.sum(axis=1).max()) * exact
    shift = (longest * SHARES // _FULL).bit_length()
    subsets = Subsets(rows, sizes.cumsum(dtype=np.int32) - sizes, shift)
    suffix = _Suffix(
        np.zeros(1, np.int64),
        np.full(exact + 2, -1),
        np.zeros(exact + 1, np.int64),
        np.zeros((exact + 1, machines), np.int64),
        np.zeros((exact + 1, WIDTH), line.times.dtype),
    )
    while suffix.depth[0] >= 0:
        meter.charge(_time_suffixes(line, subsets, suffix))
    arcs = (line.surrogate_changeovers[:count, :count] >> shift).astype(np.int16)
    for first, stop in meter.slices(2**count, count * (count / 4 + 6)):
        _extend(subsets, arcs, exact, first, stop)
    return subsets


@inlined
def _row(subsets: Subsets, members: int, order: int) -> int:
    return int(flat(subsets.first_row, members) + _size(members & ((1 << order) - 1))) * WIDTH


@primitive
def _size(_: Any, members: Any) -> Typed:
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(
        args[0]
    )


@kernel
def _time_suffixes(line: Line, subsets: Subsets, suffix: _Suffix) -> int:
    """Go on through all suffixes, depth first. Return the steps taken."""
    (count, machines), depth, steps = line.times.shape, suffix.depth[0], 0
    while depth >= 0 and steps < SLICE:
        order = suffix.orders[depth + 1] = suffix.orders[depth + 1] + 1
        if order == count:
            depth -= 1
        elif not suffix.sets[depth] >> order & 1:
            arc = order * (count + 1) + (suffix.orders[depth] if depth else count)
            excess = load(suffix.excess, depth * WIDTH)
            excess, end = excess + load(line.surrogate_changeovers, arc * WIDTH), 0
            for k in range(machines - 1, -1, -1):
                short_loop()
                ready = flat(suffix.backs, depth * machines + k)
                ready += flat(line.changeovers, arc * machines + k)
                excess = excess + load(line.weights, k * WIDTH) * max(0, end - ready)
                end = max(end, ready) + flat(line.times, order * machines + k)
                suffix.backs[np.uint64(depth + 1), np.uint64(k)] = end
            members, steps = suffix.sets[depth] | 1 << order, steps + 10 + 2 * machines
            row = _row(subsets, members, order)
            store(
                subsets.rows,
                row,
                minimum(load(subsets.rows, row), _narrowed(excess, subsets.shift)),
            )
            if depth + 2 < len(suffix.sets):
                depth += 1
                suffix.sets[depth], suffix.orders[depth + 1] = members, -1
                store(suffix.excess, depth * WIDTH, excess)
    suffix.depth[0] = depth
    return steps


@kernel
def _extend(subsets: Subsets, arcs: NDArray[np.int16], exact: int, first: int, stop: int) -> None:
    """Put each other order in front of each of these sets."""
    count = len(arcs)
    for members in range(first, stop):
        others = np.uint64(2**count - 1 - members if _size(members) >= exact else 0)
        while others:
            order, others = lowest_bit(others), others & others - np.uint64(1)
            least, rest = spread(np.int16(_FULL)), np.uint64(members)
            row = flat(subsets.first_row, members) * WIDTH
            while rest:
                arc = load(arcs, (order * count + lowest_bit(rest)) * WIDTH)
                least = minimum(least, load(subsets.rows, row) + arc)
                rest, row = rest & rest - np.uint64(1), row + WIDTH
            store(subsets.rows, _row(subsets, members | 1 << order, order), least)


@inlined
def bound_by_subsets(line: Line, subsets: Subsets, path: Path, depth: int, cutoff: int) -> int:
    """Bound the children at the front. Return the steps taken."""
    count, machines = line.times.shape
    members, busy, steps = 0, spread(path.work[0, 0]) * 0, 60 + 6 * (count - depth)
    for slot in range(count - depth):
        short_loop()
        members |= 1 << flat(path.orders, slot)
    for k in range(machines):
        short_loop()
        busy = busy + load(line.weights, k * WIDTH) * (
            path.ends[depth, FORWARD, k] + path.work[depth, k]
        )
    for slot in range(count - depth):
        order = flat(path.orders, slot)
        arc = path.inner[depth, FORWARD] * (count + 1) + order
        rest = _widened(load(subsets.rows, _row(subsets, members, order)), busy) * (
            1 << subsets.shift
        )
        bound = busy + rest + load(line.surrogate_changeovers, arc * WIDTH)
        if highest(bound) <= cutoff * SHARES:
            bound = bound + surrogate_waits(line, path, depth, FORWARD, order, arc)
            steps += 2 * machines
        path.idle[FORWARD, slot] = highest(bound)
        path.bounds[FORWARD, slot] = (highest(bound) + SHARES - 1) // SHARES
    return int(steps)
