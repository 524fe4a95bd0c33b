"""Turn a family's plain flow shop into one with skips, or into a plant.

Each option draws from a stream of its own, so it leaves all other data as it was.
"""

import math
from collections.abc import Callable
from datetime import datetime

from ...errors import InputError
from ...model.builder import build
from ...model.draft import (
    UNLIMITED,
    Draft,
    MachineDraft,
    OperationDraft,
    OrderDraft,
    UnitDraft,
    as_variant,
)
from ...model.instance import Instance
from ...model.scale import PLACES, Number
from ...notation.time_units import SECONDS
from .base import Generator

_START = datetime(2027, 3, 1, 6)  # a Monday
_GRAIN = 10**6
_OVERTIME_SECONDS = 4 * 3600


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
    _add_overtime(draft, options, machines, load)
    _set_up(draft, options)
    _add_attributes(draft, options)
    if options.unequal:
        _make_unequal(draft, options)
    draft.sequencing = options.sequencing
    return as_variant(draft, options.variant) if options.variant else draft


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


def _empty_plant(draft: Draft) -> Instance:
    """One machine with the draft's shifts."""
    empty = Draft("", [OperationDraft("M")], [OrderDraft("A", [1])], time_unit=draft.time_unit)
    empty.start, empty.shifts = draft.start, draft.shifts
    return build(empty)


def _wall_clock(draft: Draft) -> Callable[[int], int]:
    """A function for the whole unit of time by which the plant has been open for so long."""
    if not draft.shifts:
        return lambda time: time
    plant = _empty_plant(draft)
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
                t * options.units if i == k and isinstance(t, Number) else t
                for i, t in enumerate(order.times)
            ]
    moments = options.stream("ready at").integers(1, 1 + load // 10, len(machines)).tolist()
    for k in _some(options, "ready", options.ready, others, "machines that are no waits"):
        machines[k].ready = moments[k]
    return [machines[k] for k in others]


def _add_overtime(
    draft: Draft, options: Generator, machines: list[MachineDraft], load: int
) -> None:
    if not options.overtime:
        return
    if not options.shifts:
        raise InputError("overtime needs shifts")
    plant, stream = _empty_plant(draft), options.stream("overtime")
    hours, scale = plant.resources[0], plant.time_scale
    end = hours.work(0, load * scale)
    shift_ends = [closes // scale for _, closes in hours.open_stretches(0, end)]
    length = _OVERTIME_SECONDS // SECONDS[draft.time_unit or "min"]
    for _ in range(options.overtime):
        machine = machines[stream.integers(0, len(machines) - 1, 1).item()]
        begin = shift_ends[stream.integers(0, len(shift_ends) - 1, 1).item()]
        machine.overtime = [*machine.overtime, [begin, begin + length]]


def _set_up(draft: Draft, options: Generator) -> None:
    families = options.family_names() or []
    changing = [k for k, op in enumerate(draft.operations) if op.changeover and families]
    draws = options.stream("set up for").integers(0, _GRAIN, len(draft.operations)).tolist()
    for k in _some(options, "set_up", options.set_up, changing, "machines that change by family"):
        draft.machines[draft.operations[k].name].set_up_for = families[draws[k] % len(families)]


def _add_attributes(draft: Draft, options: Generator) -> None:
    """Each is named after its table."""
    families, names = options.family_names() or [], list(draft.changeovers)
    by_family = list(range(len(names))) if families else []
    for k in _some(options, "attributes", options.attributes, by_family, "tables by family"):
        draft.changeovers[names[k]].by = names[k]
        draws = options.stream(f"attribute {k}").integers(0, len(families) - 1, options.orders)
        for order, draw in zip(draft.orders, draws.tolist(), strict=True):
            order.attributes = {**(order.attributes or {}), names[k]: families[draw]}


def _make_unequal(draft: Draft, options: Generator) -> None:
    """The first unit takes every order, in the time that it had."""
    if not options.parallel:
        raise InputError("unequal needs parallel machines")
    for k, machine in enumerate(draft.machines.values()):
        if machine.units != options.units:
            continue
        names = [f"U{number}" for number in range(1, options.units + 1)]
        machine.units, stream = list(map(UnitDraft, names)), options.stream(f"unequal {k}")
        slowness = 1 + options.unequal * stream.integers(0, _GRAIN, options.units) / _GRAIN
        takes = (
            stream.integers(0, _GRAIN - 1, options.orders, options.units)
            >= options.unequal * _GRAIN
        )
        slowness[0], takes[:, 0] = 1, True
        for order, own in zip(draft.orders, takes, strict=True):
            if isinstance(time := order.times[k], Number):
                places = 0 if time == int(time) else PLACES
                times: dict[str, Number] = {
                    names[u]: round(float(time) * slowness[u].item(), places)
                    for u in own.nonzero()[0]
                }
                order.times = [*order.times[:k], times, *order.times[k + 1 :]]


def _some(options: Generator, name: str, count: int, among: list[int], what: str) -> list[int]:
    if count > len(among):
        raise InputError(f"{name}={count}, but the number of {what} is {len(among)}")
    draws = options.stream(name).integers(0, _GRAIN, len(among)).tolist()
    return [item for _, item in sorted(zip(draws, among, strict=True))[:count]]
