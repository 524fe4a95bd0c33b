"""The arrays of the beam from both ends.

A node has orders at the front and at the back. The back is timed as the front of the mirrored line,
so both ends share their code. Times are 32-bit floats: they rank nodes, and are never reported.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, put, short_loop
from shopbench.solvers.runtime.kernels.arrays import Floats32, Ints, Ints32, Records
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.vectors import lowest_bit

from ...beam.nodes import RANKS
from ...beam.selection import child_of

FRONT, BACK = 0, 1
END, BUSY = 0, 1  # when a machine is free, and for how long it has worked by then

PROGRESS = np.dtype(
    [
        ("level", "i8"),  # orders placed so far
        ("nodes", "i8"),
        ("slots", "i8"),  # orders that some node has still to place
        ("cutoff", "f4"),  # a child with a higher one-machine bound is dropped
        ("limit", "f4"),  # up to which the cutoff rises when it leaves no child
    ]
)


class Beam(NamedTuple):
    """The state of one search.

    Arrays over nodes are [level mod 2, node]. At the back, machines count from the last.
    """

    progress: Records  # one of PROGRESS
    orders: Ints  # [slot]
    times: Floats32  # [end, machine, slot]
    loads: Floats32  # [end, machine]: the work of all orders
    states: Floats32  # [side, node, end, END or BUSY, machine]
    open: NDArray[np.uint16]  # [side, node, block]: a bit for each slot still to place
    ends: Ints  # [node]: where its children place their order
    trail: Ints32  # [level, node]: (parent × RANKS + order) × 2 + end
    children: Ints  # as in beam/selection.py
    rest: Floats32  # [end, machine]: scratch for one node, the time from there to the other end
    bounds: Floats32  # [end, slot]: scratch


@inlined
def find_rest(beam: Beam, state: Floats32, end: int) -> None:
    machines = beam.times.shape[1]
    own, other = 2 * end * machines, (3 - 2 * end) * machines - 1  # the latter counts down
    for k in range(machines):
        short_loop()
        busy = flat(state, own + machines + k) + flat(state, other + machines - k)
        waiting = flat(beam.loads, end * machines + k) - busy
        put(beam.rest, end * machines + k, waiting + flat(state, other - k))


@inlined
def collect(beam: Beam, found: int, node: int, slot: int, lanes: int) -> int:
    """Add the children in these lanes, whose guides are in `beam.bounds`. Return the new count."""
    while lanes:
        short_loop()
        own, lanes = slot + lowest_bit(lanes), lanes & lanes - 1
        put(beam.children, found, child_of(flat(beam.bounds, own), node * RANKS + own))
        found += 1
    return found
