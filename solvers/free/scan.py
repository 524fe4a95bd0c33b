"""When the orders complete under each of a move's 16 candidates, in one pass over the queues.

The pass goes stage by stage, from the first that the move reaches. A *stage* is an operation, the
release or the completion, and has an *entry* for each order: when it is through, in each lane. The
times are estimates: they leave out what holds between operations, and a visit of no length is moved
into open time. `timing` has the last word on a plan.
"""

from typing import NamedTuple

import numpy as np

from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property

from ..core.scope import BETWEEN_OPERATIONS, MAX_PLUS, NARROW_NUMBERS, PLANT, UNDER_WAY, Scope
from ..permutation.timing.open_time import WALL, Clocks, clocks_of, converted, open_until
from ..permutation.timing.plant import Plant
from ..runtime.kernels.access import flat, put, record, short_loop, store, whole
from ..runtime.kernels.arrays import Ints, Ints32, Records
from ..runtime.kernels.jit import inlined, internal
from ..runtime.kernels.lanes import WIDTH, aligned, load, spread
from ..runtime.kernels.vectors import Lanes, bits, highest, maximum, select
from .moves import LAST_KEY, LONGEST_BLOCK, Move, first_key
from .network import Network, duration

SCAN = Scope(
    (Property.LINEAR, Property.STEP, Property.CHANGEOVERS),
    (MAX_PLUS | UNDER_WAY | PLANT | BETWEEN_OPERATIONS | {Feature.FREE_SEQUENCING})
    - {Feature.SHARED_MACHINES},
    NARROW_NUMBERS,
)
_STAGE = np.dtype(
    [
        ("first_after", "i8"),  # in `Scanner.lists`: the stages directly before it
        ("stop_after", "i8"),  # and from there on the entries of its skips
        ("stop_skip", "i8"),
        ("clock", "i8"),  # that of all its units, or else the wall clock
        ("is_direct", "i8"),  # the entries of the one stage before it can be read as they are
        ("is_reached", "i8"),  # by the last scan. If not, its lanes may be those of an older one
        ("is_stale", "i8"),
    ]
)


class Scanner(NamedTuple):
    stages: Records  # the operations, the completion and the release
    lists: Ints
    entries: Ints32  # [stage, order, lane]
    entry_clock: Ints32  # that of its stage, but a skip keeps the one that it came in
    queue_clock: Ints
    ready: Ints  # [queue], in its clock
    clocks: Clocks | None  # kernels compile apart for None


def scanner_for(network: Network, plant: Plant | None) -> Scanner:
    count, operations = len(network.orders), len(network.operations)
    after = [one.tolist() for one in np.split(network.after, network.operations["first_after"][1:])]
    last = sorted(set(range(operations)) - set(network.after.tolist()))
    after = [*(earlier or [operations + 1] for earlier in after), last]
    clocks, queue_clock = None, np.zeros(len(network.queues), np.int64)
    ready = network.queues["ready"].copy()
    if plant:
        clocks, clock_of = clocks_of(plant)
        queue_clock = clock_of[network.queues["calendar"]]
        ready[:] = [open_until(plant, *pair) for pair in network.queues[["calendar", "ready"]]]
    by_stage = [*np.split(queue_clock, network.operations["first_queue"][1:]), np.array([WALL])]
    is_skipped = np.append(network.visits["is_skipped"], [0] * count).reshape(-1, count) > 0
    has_releases = network.orders["release"].any()

    stages, lists = np.zeros(operations + 2, _STAGE), list[int]()
    entry_clock = np.full((operations + 2, count), WALL, np.int32)
    for k, earlier in enumerate(after):
        is_uniform = len(set(by_stage[k])) == 1
        clock, coming = by_stage[k][0] if is_uniform else WALL, entry_clock[earlier]
        if earlier == [operations + 1] and not has_releases:  # 0 is 0 in every clock
            coming[:] = clock
        kept = np.where((coming == coming[0]).all(axis=0), coming[0], WALL)
        entry_clock[k] = np.where(is_skipped[k], kept, clock)
        is_direct = is_uniform and len(earlier) == 1 and (entry_clock[k] == coming[0]).all()
        skips = (k * count + np.flatnonzero(is_skipped[k])).tolist()
        bounds = np.cumsum([len(lists), len(earlier), len(skips)])
        stages[k] = *bounds, clock, is_direct, False, True
        lists += earlier + skips
    entries = aligned((operations + 2) * count, WIDTH, np.int32)
    entries[-count:] = network.orders["release"][:, None]
    return Scanner(
        stages, np.array(lists), entries.ravel(), entry_clock.ravel(), queue_clock, ready, clocks
    )


@inlined
def _in_clock(clocks: Clocks | None, moments: Lanes, source: int, target: int) -> Lanes:
    if clocks is None:
        return moments
    return converted(clocks, moments, source, target)


@inlined
def _prepare(scanner: Scanner, ends: Ints32, count: int, k: int) -> int:
    """Work out when each order is ready for stage k. Return how far from its entry that stands."""
    entries, stage, shift = scanner.entries, record(scanner.stages, k), 0
    for arc in range(stage.first_after, stage.stop_after):
        before = flat(scanner.lists, arc)
        earlier, shift = record(scanner.stages, before), int(before - k) * count
        if earlier.is_stale and not earlier.is_reached:
            earlier.is_stale = False
            for entry in range(before * count, (before + 1) * count):
                short_loop()
                store(entries, entry * WIDTH, spread(flat(ends, entry)))
        if stage.is_direct:
            for skip in range(stage.stop_after, stage.stop_skip):
                short_loop()
                entry = flat(scanner.lists, skip)
                store(entries, entry * WIDTH, load(entries, (entry + shift) * WIDTH))
            return shift
        for entry in range(k * count, (k + 1) * count):
            short_loop()
            source, target = (
                flat(scanner.entry_clock, entry + shift),
                flat(scanner.entry_clock, entry),
            )
            ready = _in_clock(
                scanner.clocks, load(entries, (entry + shift) * WIDTH), source, target
            )
            if arc > stage.first_after:
                ready = maximum(ready, load(entries, entry * WIDTH))
            store(entries, entry * WIDTH, ready)
    return 0


@inlined
def _convert_queue(scanner: Scanner, plan: Records, head: int, source: int, target: int) -> None:
    visit = record(plan, head).next
    while visit != head and source != target:
        moments = _in_clock(scanner.clocks, load(scanner.entries, visit * WIDTH), source, target)
        store(scanner.entries, visit * WIDTH, moments)
        visit = record(plan, visit).next


@inlined
def _scan_wait(entries: Ints32, plan: Records, head: int, shift: int) -> None:
    visit = record(plan, head).next
    while visit != head:
        short_loop()
        node = record(plan, visit)
        store(entries, visit * WIDTH, load(entries, (visit + shift) * WIDTH) + node.time)
        visit = node.next


@inlined
def _scan_until(
    entries: Ints32, plan: Records, ends: Ints32, shift: int, visit: int, free: Lanes, key: int
) -> tuple[int, Lanes]:
    """Time the queue on from a visit, up to the first that now ends at the key or later."""
    while flat(ends, visit) < key:
        short_loop()
        node = record(plan, visit)
        free = maximum(free + node.setup, load(entries, (visit + shift) * WIDTH)) + node.time
        store(entries, visit * WIDTH, free)
        visit = whole(node.next)
    return visit, free


@inlined
def _scan_unit(
    network: Network, scanner: Scanner, plan: Records, move: Move, k: int, queue: int, shift: int
) -> None:
    """Time the queue, and the block before the visit that each lane names.

    The block takes `length` from when its first changeover ends, and ends no sooner than `floor`.
    """
    entries, changeovers, head = scanner.entries, network.changeovers, len(network.visits) + queue
    common, clock = record(scanner.stages, k).clock, flat(scanner.queue_clock, queue)
    visit, free = whole(record(plan, head).next), spread(np.int32(flat(scanner.ready, queue)))
    is_here, size = load(move.queues, k * WIDTH) == queue, flat(move.sizes, k)
    if size and bits(is_here):
        floor, length, last_row = spread(np.int32(0)), 0, 0
        for member in range(size):
            short_loop()
            index = flat(move.members, k * LONGEST_BLOCK + member)
            own = record(network.visits, index)
            setup = flat(changeovers, last_row + own.column) if member else 0
            ready = _in_clock(scanner.clocks, load(entries, (index + shift) * WIDTH), common, clock)
            time = duration(network.times, own, queue)
            floor = maximum(floor + setup, ready) + time
            length, last_row = length + setup + time, own.row
        lead = record(network.visits, flat(move.members, k * LONGEST_BLOCK)).column

        keys = select(is_here, maximum(load(move.keys, k * WIDTH), first_key(move, queue)), -1)
        lowest = -highest(select(is_here, keys, LAST_KEY) * -1)
        top = highest(keys)
        visit, free = _scan_until(entries, plan, move.ends, shift, visit, free, lowest)
        previous, passed, entry = record(plan, visit).previous, -1, free
        row = flat(changeovers, record(network.queues, queue).first_rows + k)
        if previous != head:
            row = record(network.visits, previous).row
        while passed < top:
            short_loop()
            into, is_open = free + flat(changeovers, row + lead), spread(np.int32(passed)) < keys
            entry = select(is_open, into, entry)
            if visit == head:
                break
            node, own, passed = (
                record(plan, visit),
                record(network.visits, visit),
                flat(move.ends, visit),
            )
            behind = maximum(into + length, floor) + flat(changeovers, last_row + own.column)
            prepared = select(is_open & (keys <= passed), behind, free + node.setup)
            free = maximum(prepared, load(entries, (visit + shift) * WIDTH)) + node.time
            store(entries, visit * WIDTH, free)
            visit, row = whole(node.next), own.row

        for member in range(size):
            short_loop()
            index = flat(move.members, k * LONGEST_BLOCK + member)
            own = record(network.visits, index)
            ready = _in_clock(scanner.clocks, load(entries, (index + shift) * WIDTH), common, clock)
            setup = flat(changeovers, row + own.column) if member else 0
            entry, row = (
                maximum(entry + setup, ready) + duration(network.times, own, queue),
                own.row,
            )
            ends = _in_clock(scanner.clocks, entry, clock, common)
            store(entries, index * WIDTH, select(is_here, ends, load(entries, index * WIDTH)))
    _scan_until(entries, plan, move.ends, shift, visit, free, LAST_KEY)


@internal
def scan(network: Network, scanner: Scanner, plan: Records, move: Move, in_full: np.bool_) -> int:
    """Time the plan with the lifted block, so that `completions` can be read.

    Unless `in_full`, the stages that the move cannot reach are passed over. Return those reached.
    """
    reached, count, last = 0, len(network.orders), len(network.operations)
    for k in range(last + 1):
        stage = record(scanner.stages, k)
        stage.is_reached = in_full or k == last or flat(move.sizes, k) > 0
        for arc in range(stage.first_after, stage.stop_after):
            short_loop()
            stage.is_reached |= record(scanner.stages, flat(scanner.lists, arc)).is_reached
        if not stage.is_reached:
            continue
        reached, stage.is_stale = reached + 1, True
        shift = _prepare(scanner, move.ends, count, k)
        if k == last:
            break
        operation = record(network.operations, k)
        for queue in range(operation.first_queue, operation.stop_queue):
            head, clock = len(network.visits) + queue, flat(scanner.queue_clock, queue)
            if operation.is_wait:
                _scan_wait(scanner.entries, plan, head, shift)
            else:
                _convert_queue(scanner, plan, head, stage.clock, clock)
                _scan_unit(network, scanner, plan, move, k, queue, shift)
                _convert_queue(scanner, plan, head, clock, stage.clock)
    return reached


@inlined
def first_completion(scanner: Scanner, count: int) -> int:
    """The entry that tells when order 0 completes. Those of the others follow."""
    last = len(scanner.stages) - 2
    stage = record(scanner.stages, last)
    return int(flat(scanner.lists, stage.first_after) if stage.is_direct else last) * count


@inlined
def adopt(scanner: Scanner, ends: Ints32, count: int, lane: int) -> None:
    """Take a lane's times for the plan's own."""
    for k in range(len(scanner.stages) - 2):
        if record(scanner.stages, k).is_reached:
            for entry in range(k * count, (k + 1) * count):
                short_loop()
                put(ends, entry, flat(scanner.entries, entry * WIDTH + lane))
