"""Between the wall clock and a calendar's open time, for 16 moments at once.

In its own open time a machine never closes, so its queue is timed by sums and maxima alone. A
*clock* is a number for each different calendar, and 0 is the wall clock.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.vectors import Lanes, bits, highest, minimum, select

from .plant import CLOSES, OPENS, WORKED, Plant

WALL = 0
LATEST = 2**30  # above every time in lanes
_FROM, _SHIFT, _CAP = range(3)
_BUCKETS_PER_PIECE = 4


class Clocks(NamedTuple):
    """Each conversion is piecewise: past a piece's FROM, x becomes min(x + SHIFT, CAP).

    Conversion 2c leads from the wall clock to clock c, and 2c + 1 back.
    """

    pieces: Ints32
    buckets: Ints  # a piece that begins before the bucket does
    reach: Ints  # [conversion]: its first bucket, its last, and the bits of a bucket's span


def clocks_of(plant: Plant) -> tuple[Clocks, Ints]:
    """Also the clock of each of the plant's calendars."""
    numbers: dict[int, int] = {}  # by a calendar's first stretch
    conversions = [np.array([[-1, 0, LATEST]])] * 2
    clock_of = np.zeros(len(plant.calendars), np.int64)
    for number, calendar in enumerate(plant.calendars):
        if calendar["period"] and int(calendar["first"]) not in numbers:
            numbers[int(calendar["first"])] = len(conversions) // 2
            conversions += _conversions(plant.stretches_of(number))
        clock_of[number] = numbers[int(calendar["first"])] if calendar["period"] else WALL
    pieces, buckets, reach = [], [], []
    first_piece = first_bucket = 0
    for table in conversions:
        span = max(0, int(table[-1, _FROM])) + 1
        shift = (span // (_BUCKETS_PER_PIECE * len(table))).bit_length()
        starts = np.arange((span >> shift) + 1) << shift
        buckets.append(first_piece + np.searchsorted(table[:, _FROM], starts) - 1)
        pieces += [table, np.array([[2**31 - 1, 0, 0]] * 3)]
        reach.append((first_bucket, first_bucket + len(starts) - 1, shift))
        first_piece, first_bucket = first_piece + len(table) + 3, first_bucket + len(starts)
    all_pieces = np.concatenate(pieces).astype(np.int32)
    return Clocks(all_pieces, np.concatenate(buckets), np.array(reach, np.int64)), clock_of


def open_until(plant: Plant, calendar: int, moment: int) -> int:
    if not plant.calendars[calendar]["period"]:
        return moment
    stretches = plant.stretches_of(calendar)
    return int((np.minimum(stretches[:, CLOSES], moment) - stretches[:, OPENS]).clip(0).sum())


def _conversions(stretches: Ints) -> list[Ints]:
    stretches = stretches[stretches[:, OPENS] < LATEST]
    opens, worked = stretches[:, OPENS], stretches[:, WORKED]
    length = np.minimum(stretches[:, CLOSES], LATEST) - opens
    start = np.array([[-1, 0, 0]])
    to_open = np.column_stack([opens, worked - opens, worked + length])
    to_wall = np.column_stack([worked, opens - worked, np.full_like(opens, LATEST)])
    return [np.concatenate([start, to_open]), np.concatenate([start, to_wall])]


@inlined
def _piece(clocks: Clocks, piece: int, moments: Lanes, converted: Lanes) -> Lanes:
    begins = flat(clocks.pieces, 3 * piece + _FROM)
    shifted = moments + flat(clocks.pieces, 3 * piece + _SHIFT)
    return select(
        moments <= begins, converted, minimum(shifted, flat(clocks.pieces, 3 * piece + _CAP))
    )


@inlined
def _through(clocks: Clocks, conversion: int, moments: Lanes) -> Lanes:
    """The lanes lie close together, so two pieces mostly cover them."""
    earliest = max(0, -highest(moments * -1))
    bucket = flat(clocks.reach, 3 * conversion) + (
        earliest >> flat(clocks.reach, 3 * conversion + 2)
    )
    piece = flat(clocks.buckets, min(bucket, flat(clocks.reach, 3 * conversion + 1)))
    converted = _piece(clocks, piece, moments, moments)
    while True:
        short_loop()
        converted = _piece(clocks, piece + 1, moments, converted)
        converted = _piece(clocks, piece + 2, moments, converted)
        piece += 2
        if bits(moments <= flat(clocks.pieces, 3 * (piece + 1) + _FROM)) == 0xFFFF:
            return converted


@inlined
def converted(clocks: Clocks, moments: Lanes, source: int, target: int) -> Lanes:
    if source != target:
        if source != WALL:
            moments = _through(clocks, 2 * source + 1, moments)
        if target != WALL:
            moments = _through(clocks, 2 * target, moments)
    return moments
