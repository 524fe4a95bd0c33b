"""The fast form of a shop: 32-bit, with a pair of orders' changeovers side by side.

Without skips and parallel units each machine's previous order is the previous
order of the sequence, so a *row* of operation ends is the whole state of the shop.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.model.features import Feature
from shopbench.solvers.core.scope import MAX_PLUS, NARROW_NUMBERS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import TILE

from .holds import Holds, hold_row, holds_of
from .shop import Shop

PACKED = Scope(handles=MAX_PLUS - {Feature.SKIPS} | UNDER_WAY, below=NARROW_NUMBERS)
#: What holds.py adds to a line of own stations.
HELD_LINE = Scope(
    handles=UNDER_WAY
    | {Feature.RELEASES, Feature.CHANGEOVERS, Feature.LONGEST_WAITS, Feature.BLOCKING},
    below=NARROW_NUMBERS,
)

Positions = NDArray[np.uint32]  # unsigned, so that indexing by them needs no test for a sign

_MOST_CHANGEOVERS = 2**25
_SECONDS_PER_CHANGEOVER = 1e-7  # packing takes a tenth of this; more is not worth the wait


class Packed(NamedTuple):
    """The changeover before j on operation k, after i, is `changeovers[row[i] + column[j] + k]`."""

    times: Ints32  # [order, operation]
    release: Ints32
    due: Ints32
    weight: Ints32
    #: The operation whose end frees k's machine: of this order if below k, else of the previous.
    carry: Positions
    after_start: Positions
    after: Positions
    changeovers: Ints32  # starts with a run of zeros
    row: Ints  # [previous order or n]
    column: Ints
    first_front: Ints32  # the row before the first order
    serial: bool  # a line of own stations
    latest_due: int
    penalty: int
    takes_maximum: bool
    holds: Holds | None  # only on a serial one


def pack(shop: Shop, seconds: float) -> Packed | None:
    """None if the changeovers would take too much room, or too much of `seconds`."""
    operations = len(shop.machine)
    kinds: dict[bytes, int] = {}  # orders that change over alike share a row and a column
    kind = np.array([kinds.setdefault(c.tobytes(), len(kinds)) for c in shop.column], np.int64)
    size = (len(kinds) + 1) * len(kinds) * operations
    if size > min(_MOST_CHANGEOVERS, 10**5 + seconds / _SECONDS_PER_CHANGEOVER):
        return None
    carry = _carry(shop.machine.tolist())
    zeros = operations + TILE
    changeovers = np.zeros(size + 2 * zeros, np.int32)
    table = changeovers[zeros:-zeros].reshape(len(kinds) + 1, len(kinds), operations)
    samples = np.unique(kind, return_index=True)[1]
    columns = shop.column[samples]
    first = shop.row[shop.first_front[shop.units + shop.machine], np.arange(operations)]
    for row, previous in zip(table, [*shop.row[samples], first], strict=True):
        row[:] = shop.changeovers[previous + columns]
    table[:, :, carry < np.arange(operations)] = 0  # the machine stays on the same order
    serial = (
        shop.machines == operations
        and shop.after.tolist() == list(range(operations - 1))
        and shop.after_start.tolist() == [0, *range(operations)]
    )
    return Packed(
        shop.times.astype(np.int32),
        shop.release.astype(np.int32),
        shop.due.astype(np.int32),
        shop.weight.astype(np.int32),
        carry,
        shop.after_start.astype(np.uint32),
        shop.after.astype(np.uint32),
        changeovers,
        zeros + np.append(kind, len(kinds)) * len(kinds) * operations,
        kind * operations,
        shop.first_front[shop.machine].astype(np.int32),
        serial,
        int(shop.due.max()),
        shop.penalty,
        shop.takes_maximum,
        holds_of(shop.rules) if shop.rules else None,
    )


def _carry(machine_of: list[int]) -> Positions:
    latest = {machine: k for k, machine in enumerate(machine_of)}
    carry = np.zeros(len(machine_of), np.uint32)
    for k, machine in enumerate(machine_of):
        carry[k], latest[machine] = latest[machine], k
    return carry


@inlined
def changeovers_at(packed: Packed, previous: int, order: int) -> int:
    return int(flat(packed.row, previous) + flat(packed.column, order))


def advance_row(packed: Packed, before: Ints32, ends: Ints32, previous: int, order: int) -> int:
    """Fill `ends` for `order`, after `previous` ended at `before`. Return the completion."""
    operations = len(packed.carry)
    times, setups = order * operations, changeovers_at(packed, previous, order)
    release = completion = np.int64(flat(packed.release, order))
    if packed.serial:
        for k in range(operations):
            short_loop()
            free = flat(before, k) + flat(packed.changeovers, setups + k)
            completion = max(completion, free) + flat(packed.times, times + k)
            ends[k] = completion
        hold_row(packed.holds, packed.times, order, ends)
        return int(completion)
    for k in range(operations):
        short_loop()
        carry = packed.carry[k]
        free = ends[carry] if carry < k else before[carry]
        end = max(release, free + flat(packed.changeovers, setups + k))
        for arc in range(packed.after_start[k], packed.after_start[k + 1]):
            short_loop()
            end = max(end, ends[flat(packed.after, arc)])
        end += flat(packed.times, times + k)
        ends[k] = end
        completion = max(completion, end)
    return int(completion)
