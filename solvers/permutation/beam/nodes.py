"""The arrays of the beam search.

Arrays over orders go by *rank*, an order's position in a good sequence, so that the candidates of
a level lie close together. Ranks come in *blocks* of 16, which are estimated together. They have
times of 16 bits, in *ticks*, a few hundred of which make a usual operation.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints, Ints16, Ints32

LONGEST = 12_000  # ticks that an operation may take, so that a few add up within 16 bits
ABSENT = -(2**15)  # as a time: the order skips the operation
STEEPEST = 2.0  # times its share, that a machine counts for if it is far behind its usual lag
RANKS = 2048  # a link is parent × RANKS + rank

PROGRESS = np.dtype(
    [
        ("level", "i8"),  # orders placed so far
        ("nodes", "i8"),
        ("reach", "i8"),  # candidates are the open ranks up to this far beyond the level
    ]
)

#: Rows of `Beam.lanes`: the releases, and how far each child advances the clock. The operations'
#: rows follow.
RELEASE, ADVANCE, FIRST_FREE_ROW = range(3)

OPERATION = np.dtype(
    [
        ("machine", "i8"),
        ("source", "i8"),  # rows of `Beam.lanes`: the end of its first predecessor, or the release
        ("target", "i8"),  # its own end
        ("free", "i8"),  # when its machine is free, if that does several operations; else 0
        ("is_first", "i8"),  # on its machine
        ("is_last", "i8"),
        ("joins", "i8"),  # it has several predecessors
        ("step", "i8"),  # the ticks that 1 stands for in its changeovers
        ("part", "f8"),  # of its machine that one unit is; 0 for a wait
    ]
)


class Guide(NamedTuple):
    """An estimate of the cost still to come; guide.py explains and makes it."""

    share: Floats  # [level, machine]: its part in the shop's clock
    lag: Floats  # [level, machine]: how far it usually is behind that clock
    multiplier: Floats  # [period]: the cost of a unit of time
    to_come: Floats  # [period]: the cost of all time from its start on
    worth: Floats32  # [rank]: the least that the order costs, time included
    bonus: Floats32  # [rank]: its worth, less what the changeover behind it costs more than usual
    rise: Floats32  # [period, rank]: how much more once the period has begun
    first_clock: float  # after the first order
    pace: float  # the time from one order to the next
    period: float  # a period's length
    unevenness: float  # what a squared departure from the usual lags counts as time
    gain: float  # turns a machine's share into a factor of 16 bits


class Ranked(NamedTuple):
    """The shop by rank, padded to whole blocks. Times are in working time, but for `due`."""

    order: Ints  # [rank]
    ticks: float  # in a unit of time
    times: Ints16  # [operation, rank], in ticks
    release: Floats32
    due: Floats32
    weight: Floats32
    changeovers: NDArray[np.uint8]  # [row, rank]: bytes, so that the rows in use stay in the cache
    row: Ints32  # [previous order or n, operation]
    operations: NDArray[Any]  # records of OPERATION
    sinks: Ints  # the rows of the operations that no other follows
    key: Ints  # [rank]: random bits
    main: int  # the machine that working time goes by
    entry: int  # the machine of the first operation that is no wait
    has_releases: bool


class Beam(NamedTuple):
    """The state of one search. Arrays over nodes are [level mod 2, node]."""

    progress: NDArray[Any]  # one record of PROGRESS
    fronts: Ints
    costs: Ints
    done_worth: Floats
    keys: Ints  # a hash of the orders done
    open: NDArray[np.uint16]  # a bit for each rank still to do
    trail: Ints32  # [level, node]: its link
    children: Ints  # so far: the estimate in the high half, so that they sort by it, and the link
    slots: Ints32  # a hash table of children
    live: Ints  # scratch for one node: the first rank of each block that has an open one
    machines: Floats  # [mean time, earliest unit's time or its last order, machine]
    lanes: Ints16  # [row, live block and lane], in ticks
    origins: Floats  # [row]: the time that its lanes count from
    own: Floats32  # [live block and lane]: what the child no longer has to pay


def as_blocks(is_open: NDArray[np.bool_]) -> NDArray[np.uint16]:
    return np.packbits(is_open, bitorder="little").view("<u2")
