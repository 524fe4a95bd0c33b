"""A shop as arrays of records, for kernels.

A *visit* is one operation of one order, numbered `operation * orders + order`. Each unit has a
*queue* of visits. A wait has one too, in which the turns mean nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from shopbench.instances import Instance

from ..permutation.timing.forms import shop_of
from ..permutation.timing.plant import Plant
from ..permutation.timing.shop import SKIP, Rules, Shop
from ..runtime.kernels.access import flat, record
from ..runtime.kernels.arrays import Ints, Records
from ..runtime.kernels.jit import inlined


class Network(NamedTuple):
    """`network_of` names the fields of the records."""

    visits: Records
    queues: Records
    operations: Records
    orders: Records
    neighbours: Ints  # the visits directly before and after each, looking through skips
    after: Ints  # the operations directly before each
    changeovers: Ints
    times: Ints


def network_of(instance: Instance) -> tuple[Network, Plant]:
    """The plant has the calendars."""
    shop = shop_of(instance, in_full=True)
    plant, rules = shop.plant, shop.rules
    assert plant and rules
    queues = _queues(shop, plant)
    first_queue = np.searchsorted(queues["machine"], shop.machine)
    units = np.bincount(queues["machine"])[shop.machine]
    operations = _records(
        first_queue=first_queue,
        stop_queue=first_queue + units,
        is_wait=queues["is_wait"][first_queue],
        first_after=shop.after_start[:-1],
        stop_after=shop.after_start[1:],
        blocking=rules.blocking,
        max_wait=rules.max_wait,
    )
    operation, order = np.divmod(np.arange(shop.times.size), len(shop.times))
    neighbours, lists = _neighbours(rules, order, operation)
    times, first_time, is_by_unit = _times(shop, plant, order, operation)
    visits = _records(
        np.int32,
        order=order,
        operation=operation,
        row=shop.row[order, operation],  # a changeover is at one's row plus the next one's column
        column=shop.column[order, operation],
        first_before=lists[:-1:2],
        first_after=lists[1::2],
        stop_after=lists[2::2],
        first_time=first_time - is_by_unit * first_queue[operation],
        is_by_unit=is_by_unit,
        is_skipped=shop.times[order, operation] == SKIP,
        is_unbroken=rules.unbroken[order, operation],
    )
    # The rows that units start from stand behind the changeovers, by queue and operation.
    first_rows = shop.row[queues["last"]].ravel()
    queues["first_rows"] = len(shop.changeovers) + np.arange(len(queues)) * len(operations)
    orders = _records(release=shop.release, due=shop.due, weight=shop.weight)
    changeovers = np.concatenate([shop.changeovers, first_rows])
    return Network(
        visits, queues, operations, orders, neighbours, shop.after, changeovers, times
    ), plant


def _records(kind: type = np.int64, **columns: Any) -> Records:
    size = max(np.size(column) for column in columns.values())
    records = np.zeros(size, np.dtype([(name, kind) for name in columns], align=True))
    for name, column in columns.items():
        records[name] = column
    return records


def _queues(shop: Shop, plant: Plant) -> Records:
    pairs = [
        (machine, unit)
        for machine in range(shop.machines)
        for unit in range(*plant.unit_start[machine : machine + 2]) or [-1]
    ]
    machine, unit = np.array(pairs, np.int64).T
    ready, last = (np.append(row, 0) for row in np.split(shop.first_front[: shop.state_size], 2))
    return _records(
        machine=machine,
        is_wait=unit < 0,
        calendar=np.where(unit < 0, machine, np.append(plant.calendar_of, 0)[unit]),
        ready=ready[unit],
        last=last[unit],
        first_rows=0,
    )


def _neighbours(rules: Rules, order: Ints, operation: Ints) -> tuple[Ints, Ints]:
    """For each visit in turn those before it and those after it, and where each list begins."""
    first, stop = (rules.before_start[rules.route[order], operation + i] for i in (0, 1))
    later = np.repeat(np.arange(len(order)), stop - first)
    place = first[later] + np.arange(len(later)) - np.searchsorted(later, later)
    earlier = rules.before[place] * len(rules.route) + order[later]
    lists = np.concatenate([2 * later, 2 * earlier + 1])
    starts = np.searchsorted(np.sort(lists), np.arange(2 * len(order) + 1))
    return np.concatenate([earlier, later])[np.argsort(lists, kind="stable")], starts


def _times(shop: Shop, plant: Plant, order: Ints, operation: Ints) -> tuple[Ints, Ints, Ints]:
    """All times, where each visit's begin, and whether it has one for each unit."""
    first_unit, stop_unit = (plant.unit_start[shop.machine[operation] + i] for i in (0, 1))
    is_by_unit = (stop_unit > first_unit) & bool(len(plant.unit_times))
    by_unit = order * plant.unit_times.shape[1] + plant.time_column[operation] + first_unit
    first = np.where(is_by_unit, len(order) + by_unit, np.arange(len(order)))
    return np.append(shop.times.T, plant.unit_times), first, is_by_unit.astype(np.int64)


@inlined
def duration(times: Ints, visit: Any, queue: int) -> int:
    """SKIP if the queue's unit cannot take the visit."""
    return int(flat(times, visit.first_time + visit.is_by_unit * queue))


@inlined
def changeover(network: Network, previous: int, number: int) -> int:
    """Before a visit, behind another or behind the head of a queue (see plan.py)."""
    visit, count = record(network.visits, number), len(network.visits)
    if previous >= count:
        first_rows = record(network.queues, previous - count).first_rows
        row = flat(network.changeovers, first_rows + visit.operation)
    elif record(network.visits, previous).order == visit.order:
        return 0
    else:
        last = record(network.visits, previous).order
        row = record(network.visits, number - visit.order + last).row
    return int(flat(network.changeovers, row + visit.column))
