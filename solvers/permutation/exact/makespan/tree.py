"""Depth-first search of the sequences whose makespan is at most a cutoff."""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

from .bounds import bound_by_machines, bound_by_surrogates
from .line import BACKWARD, FORWARD, Line, Path
from .subsets import Subsets, bound_by_subsets

NOT_FOUND = -1


@kernel
def explore(line: Line, subsets: Subsets, cutoff: int, allowed: int, path: Path) -> tuple[int, int]:
    """Go on for about `allowed` steps, or until the path ends in a sequence within the cutoff.

    Return the steps taken, and that sequence's makespan or NOT_FOUND.
    """
    count, machines = line.times.shape
    depth, steps, found = path.depth[0], 0, NOT_FOUND
    while depth >= 0 and steps < allowed and found == NOT_FOUND:
        untried = path.untried[depth]
        if untried < 0 and depth == count:
            path.untried[depth], makespan = 0, _makespan(line, path)
            if makespan <= cutoff:
                found = makespan
        elif untried < 0:
            steps += _branch(line, subsets, path, depth, cutoff) + 30 + 6 * machines
        elif untried > 0 and path.child_bounds[depth, untried - 1] <= cutoff:
            path.untried[depth] = untried - 1
            _descend(line, path, depth, path.children[depth, untried - 1])
            depth += 1
        else:
            path.untried[depth] = 0
            depth -= 1
            if depth >= 0:
                _swap(path, path.taken[depth], count - 1 - depth)
    path.depth[0] = depth
    return steps, found


@inlined
def _branch(line: Line, subsets: Subsets, path: Path, depth: int, cutoff: int) -> int:
    """List the children at the end where they leave less room under the cutoff."""
    waiting, path.untried[depth] = len(path.orders) - depth, 0
    if len(subsets.rows):
        steps = bound_by_subsets(line, subsets, path, depth, cutoff)
    elif len(line.changeovers):
        steps = bound_by_surrogates(line, path, depth, cutoff)
        if steps < 0:
            return -steps
    else:
        steps = bound_by_machines(line, path, depth)
    forward = backward = 0
    for slot in range(0 if len(subsets.rows) else waiting):
        forward += max(0, cutoff + 1 - flat(path.bounds[FORWARD], slot))
        backward += max(0, cutoff + 1 - flat(path.bounds[BACKWARD], slot))
    direction = path.direction[depth] = FORWARD if forward <= backward else BACKWARD
    bounds, idle = path.bounds[direction], path.idle[direction]
    children, size = path.children[depth], 0
    for slot in range(waiting):
        bound = flat(bounds, slot)
        if bound <= cutoff:
            rank, size = size, size + 1
            while rank:
                other = flat(children, rank - 1)
                if (flat(bounds, other), flat(idle, other)) >= (bound, flat(idle, slot)):
                    break
                children[rank], rank, steps = other, rank - 1, steps + 2
            children[rank] = slot
    for rank in range(size):
        short_loop()
        path.child_bounds[depth, rank] = flat(bounds, flat(children, rank))
    path.untried[depth] = size
    return steps + 2 * waiting


@inlined
def _descend(line: Line, path: Path, depth: int, slot: int) -> None:
    """Place the order in `slot`. At the back the timing rule runs through the mirrored line."""
    count, machines = line.times.shape
    direction, order = path.direction[depth], path.orders[slot]
    inner, end = path.inner[depth, direction], 0
    arc = inner * (count + 1) + order if direction == FORWARD else order * (count + 1) + inner
    for step in range(machines):
        short_loop()
        k = np.uint64(step if direction == FORWARD else machines - 1 - step)
        ready, time = path.ends[depth, direction, k], line.times[order, k]
        if len(line.changeovers):
            ready += flat(line.changeovers, arc * machines + np.int64(k))
        path.ends[depth + 1, direction, k] = end = max(end, ready) + time
        path.ends[depth + 1, 1 - direction, k] = path.ends[depth, 1 - direction, k]
        path.work[depth + 1, k] = path.work[depth, k] - time
    path.inner[depth + 1, direction] = order
    path.inner[depth + 1, 1 - direction] = path.inner[depth, 1 - direction]
    path.taken[depth], path.untried[depth + 1] = slot, -1
    _swap(path, slot, count - 1 - depth)


@inlined
def _swap(path: Path, slot: int, other: int) -> None:
    a, b = np.uint64(slot), np.uint64(other)
    path.orders[a], path.orders[b] = path.orders[b], path.orders[a]
    for k in range(len(path.times)):
        short_loop()
        path.times[k, a], path.times[k, b] = path.times[k, b], path.times[k, a]


@inlined
def _makespan(line: Line, path: Path) -> int:
    """The makespan of a whole sequence.

    The longest path of a whole schedule passes from its front to its back on some machine.
    """
    count, machines = line.times.shape
    longest = 0
    for k in range(machines):
        short_loop()
        length = path.ends[count, FORWARD, k] + path.ends[count, BACKWARD, k]
        if len(line.changeovers):
            length += line.changeovers[path.inner[count, FORWARD], path.inner[count, BACKWARD], k]
        longest = max(longest, length)
    return longest
