"""The arrays of the beam search.

Arrays over orders go by *rank*, an order's position in a good sequence, so that the candidates of
a level lie close together. Ranks come in *blocks* of 16, which are estimated together.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints, Ints32

ABSENT = -1e30  # as a time: the order skips the operation
RANKS = 2048  # a link is parent × RANKS + rank

PROGRESS = np.dtype(
    [
        ("level", "i8"),  # orders placed so far
        ("nodes", "i8"),
        ("stop", "i8"),  # the last level
        ("reach", "i8"),  # candidates are the open ranks up to this far beyond the level
        ("evaluations", "i8"),
    ]
)

#: Rows of `Beam.lanes`. The operations' rows follow.
RELEASE, OWN, MEAN, SQUARES, FIRST_FREE_ROW = range(5)

OPERATION = np.dtype(
    [
        ("machine", "i8"),
        ("source", "i8"),  # rows of `Beam.lanes`: the end of its first predecessor, or the release
        ("target", "i8"),  # its own end
        ("free", "i8"),  # when its machine is free, if that does several operations
        ("is_first", "i8"),  # on its machine
        ("is_last", "i8"),
    ]
)


class Guide(NamedTuple):
    """An estimate of the cost still to come; guide.py explains and makes it."""

    share: Floats  # [level, machine]: its part in the shop's clock
    lag: Floats  # [level, machine]: how far it usually is behind that clock
    multiplier: Floats  # [period]: the cost of a unit of time
    to_come: Floats  # [period]: the cost of all time from its start on
    worth: Floats32  # [rank]: the least that the order costs, time included
    exit: Floats32  # [rank]: how much longer than usual the changeover behind it takes
    rise: Floats32  # [period, rank]: how much more once the period has begun
    first_clock: float  # after the first order
    pace: float  # the time from one order to the next
    period: float  # a period's length
    unevenness: float  # what a squared departure from the usual lags counts as time


class Ranked(NamedTuple):
    """The shop by rank, padded to whole blocks. Times are in working time, but for `due`."""

    order: Ints  # [rank]
    times: Floats32  # [operation, rank]
    release: Floats32
    due: Floats32
    weight: Floats32
    changeovers: NDArray[np.uint8]  # [row, rank]: bytes, so that the rows in use stay in the cache
    changeover_unit: Floats32  # [operation]
    row: Ints32  # [previous order or n, operation]
    operations: NDArray[Any]  # records of OPERATION
    sinks: Ints  # the rows of the operations that no other follows
    key: Ints  # [rank]: random bits
    main: int  # the machine that working time goes by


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
    lanes: Floats32  # [row, live block and lane]


def as_blocks(is_open: NDArray[np.bool_]) -> NDArray[np.uint16]:
    return np.packbits(is_open, bitorder="little").view("<u2")
