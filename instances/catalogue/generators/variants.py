"""Turn a family's plain flow shop into one with skips, or into a plant.

Each option draws from a stream of its own, so it leaves all other data as it was.
"""

import math
from collections.abc import Callable
from datetime import datetime

from ...errors import InputError
from ...model.builder import build
from ...model.draft import UNLIMITED, Draft, MachineDraft, OperationDraft, OrderDraft
from .base import Generator

_START = datetime(2027, 3, 1, 6)  # a Monday
_GRAIN = 10**6


def varied(draft: Draft, options: Generator) -> Draft:
    """The draft, changed in place as the options ask."""
    draft.objective = options.objective.replace("-", "_")
    if options.skips:
        _skip(draft, options)
    load = math.ceil(max(sum(filter(None, times)) for times in _columns(draft)))
    if options.shifts:
        draft.start, draft.shifts = _START, [options.shifts]
        draft.time_unit = draft.time_unit or "min"
    wall_clock = _wall_clock(draft)
    for order in draft.orders:
        order.due = wall_clock(round(float(order.due or 0) * (1 - options.skips)))
    machines = _machines(draft, options, load)
    stream = options.stream("closures")
    for _ in range(options.closures):
        machine = machines[stream.integers(0, len(machines) - 1, 1).item()]
        begin = stream.integers(0, load, 1).item()
        end = begin + stream.integers(1 + load // 50, 1 + load // 10, 1).item()
        machine.closed = [*machine.closed, [wall_clock(begin), wall_clock(end)]]
    fixed = _some(options, "fixed", options.fixed, list(range(len(draft.orders))), "orders")
    draft.fixed = [draft.orders[position].name for position in fixed]
    return draft


def _columns(draft: Draft) -> list[tuple[float, ...]]:
    return list(zip(*(order.times for order in draft.orders), strict=True))


def _skip(draft: Draft, options: Generator) -> None:
    """Each order keeps at least the operation with its highest draw."""
    draws = options.stream("skips").integers(0, _GRAIN - 1, options.orders, len(draft.operations))
    for order, row in zip(draft.orders, draws.tolist(), strict=True):
        least = min(options.skips * _GRAIN, max(row))
        order.times = [
            t if draw >= least else None for t, draw in zip(order.times, row, strict=True)
        ]


def _wall_clock(draft: Draft) -> Callable[[int], int]:
    """A function for the whole unit of time by which the plant has been open for so long."""
    if not draft.shifts:
        return lambda time: time
    empty = Draft("", [OperationDraft("M")], [OrderDraft("A", [1])], time_unit=draft.time_unit)
    empty.start, empty.shifts = draft.start, draft.shifts
    plant = build(empty)
    return lambda time: -(-plant.resources[0].work(0, time * plant.time_scale) // plant.time_scale)


def _machines(draft: Draft, options: Generator, load: int) -> list[MachineDraft]:
    """Choose the waits, and set up the other machines, which it returns."""
    draft.machines = {operation.name: MachineDraft() for operation in draft.operations}
    machines = list(draft.machines.values())
    later = list(range(1, len(machines)))
    waits = _some(options, "waits", options.waits, later, "machines after the first")
    for k in waits:
        machines[k].units, draft.operations[k].changeover = UNLIMITED, None
    used = {operation.changeover for operation in draft.operations}
    draft.changeovers = {name: table for name, table in draft.changeovers.items() if name in used}
    others = [k for k in range(len(machines)) if k not in waits]
    for k in _some(options, "parallel", options.parallel, others, "machines that are no waits"):
        machines[k].units = options.units
        for order in draft.orders:  # or it would never hold anything up
            order.times = [
                t and t * options.units if i == k else t for i, t in enumerate(order.times)
            ]
    moments = options.stream("ready at").integers(1, 1 + load // 10, len(machines)).tolist()
    for k in _some(options, "ready", options.ready, others, "machines that are no waits"):
        machines[k].ready = moments[k]
    return [machines[k] for k in others]


def _some(options: Generator, name: str, count: int, among: list[int], what: str) -> list[int]:
    if count > len(among):
        raise InputError(f"{name}={count}, but the number of {what} is {len(among)}")
    draws = options.stream(name).integers(0, _GRAIN, len(among)).tolist()
    return [item for _, item in sorted(zip(draws, among, strict=True))[:count]]
