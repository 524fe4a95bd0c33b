"""The state of the shop at the instance's start, as far as only an earlier plan tells it.

What the instance says always holds. Where it is silent, the plan is taken to have been carried out.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import InputError, listing, log
from ..model.calendars import gaps
from ..model.instance import ChangeoverTable, Instance
from ..model.plant import Plant, Unit
from .earlier import EarlierPlan, EarlierTask, Visit


def brought_up_to_date(instance: Instance, plan: EarlierPlan) -> tuple[Instance, EarlierPlan]:
    """The instance with what the plan supplies and holds, and the plan with its new `past`."""
    stated = instance
    if plan.start < 0 or plan.past:
        instance = _with_running(_with_progress(instance, plan), plan)
        instance = _with_set_ups(instance, plan)
    instance = _with_holds(instance, plan)
    instance = replace(instance, origin=stated.origin if instance == stated else None)
    return instance, replace(plan, past=_past(stated, instance, plan))


def _with_progress(instance: Instance, plan: EarlierPlan) -> Instance:
    """Without the work that the plan has done by now, unless the instance keeps track of that."""
    positions = {order.name: position for position, order in enumerate(instance.orders)}
    if any(_shows_progress(instance, positions, task) for task in plan.tasks if task.start < 0):
        return instance
    ends = plan.completions()
    tracks_orders = any(end <= 0 and name not in positions for name, end in ends.items())
    orders, begun = list(instance.orders), set[int]()
    for task in [*plan.past, *filter(plan.has_begun, plan.tasks)]:
        position = positions.get(task.order)
        if position is None or instance.orders[position].times[task.operation] is None:
            continue
        is_behind = ends.get(task.order, 0) <= 0 or instance.statuses.get(task.order) == "open"
        # Whoever keeps the statuses up to date has also said what is left of an order's only task.
        says_rest = (
            task.end > 0 and task.order in instance.statuses and len(instance.operations) == 1
        )
        if not (tracks_orders and (is_behind or says_rest)):
            left = _time_left(instance, position, task, plan)
            orders[position] = orders[position].with_time(task.operation, left)
            begun.add(position)
    finished = {j for j in begun if all(time is None for time in orders[j].times)}
    if len(finished) == len(orders):
        raise InputError("by the earlier plan, every order is finished before the start")
    for what, some in (("finished", finished), ("begun", begun - finished)):
        if some:
            named = listing(map(repr, instance.names_of(sorted(some))), 8)
            log.info(f"{what}, by the earlier plan: {named}")
    statuses = {orders[j].name: "done" if j in finished else "running" for j in begun}
    instance = replace(instance, orders=tuple(orders), statuses={**instance.statuses, **statuses})
    return _without(instance, finished)


def _shows_progress(instance: Instance, positions: dict[str, int], task: EarlierTask) -> bool:
    """Whether the instance has struck out a task that was to have begun, or cut it to its rest."""
    if task.order not in positions:
        return False
    if (time := instance.orders[positions[task.order]].times[task.operation]) is None:
        return True
    time = instance.orders[positions[task.order]].time_on(task.operation, task.unit or 0) or time
    return task.end > 0 and time <= _unit(instance, task).open_time(0, task.end)


def _time_left(instance: Instance, order: int, task: EarlierTask, plan: EarlierPlan) -> int | None:
    """None for a task that is over. One that still blocks its unit stays, with no time."""
    if task.end <= 0:
        if not instance.blocks(task.operation):
            return None
        before = instance.predecessors(order)
        later = (one for one in plan.tasks if one.order == task.order and not plan.has_begun(one))
        return 0 if any(task.operation in before[one.operation] for one in later) else None
    unit, own = _unit(instance, task), instance.orders[order]
    time = own.time_on(task.operation, task.unit or 0) or own.times[task.operation] or 0
    return min(time, _planned_time(unit, max(0, task.start), task.end, plan))


def _unit(instance: Instance, task: EarlierTask) -> Unit:
    return instance.resources[instance.machine_of[task.operation]].unit(task.unit or 0)


def _planned_time(unit: Unit, begin: int, end: int, plan: EarlierPlan) -> int:
    """Its open time as the plan had it, which is without the closures that have come since."""
    if (hours := unit.calendar) is None:
        return end - begin
    known = [(max(a, begin), min(b, end)) for a, b in plan.closed if a < end and b > begin]
    regular = hours.period * -(-hours.repeats_from // hours.period)  # from here, shifts alone count
    closed = gaps([*unit.open_stretches(begin, end), *known], begin, end)
    return unit.open_time(begin, end) + sum(
        unit.open_time(a + regular, b + regular) for a, b in closed
    )


def _without(instance: Instance, gone: set[int]) -> Instance:
    kept = [position for position in range(len(instance.orders)) if position not in gone]
    new = {old: position for position, old in enumerate(kept)}

    def table_of(table: ChangeoverTable) -> ChangeoverTable:
        if table.families:
            return replace(table, index=tuple(table.index[order] for order in kept))
        matrix, initial = table.matrix[np.ix_(kept, kept)], table.initial[kept]
        return replace(table, matrix=matrix, initial=initial, index=tuple(range(len(kept))))

    running = {
        (new[order], operation): unit
        for (order, operation), unit in instance.running.items()
        if instance.orders[order].times[operation] is not None
    }
    return replace(
        instance,
        orders=tuple(instance.orders[order] for order in kept),
        changeovers={name: table_of(table) for name, table in instance.changeovers.items()},
        running=running,
        fixed=tuple(new[order] for order in instance.fixed if order in new),
        stated_fixed=tuple(new[order] for order in instance.stated_fixed if order in new),
    )


def _next_tasks(
    instance: Instance, plan: EarlierPlan
) -> dict[tuple[int, int], tuple[Visit, EarlierTask]]:
    """By machine and unit, the first that is left there, unless the instance has it running."""
    busy = {(instance.machine_of[k], unit) for (_, k), unit in instance.running.items()}
    found: dict[tuple[int, int], tuple[Visit, EarlierTask]] = {}
    for visit, task in plan.visits(instance).items():
        if (
            task.unit in instance.units_for(*visit)
            and task.unit is not None
            and visit not in instance.running
        ):
            found.setdefault((instance.machine_of[task.operation], task.unit), (visit, task))
    return {place: first for place, first in found.items() if place not in busy}


def _with_running(instance: Instance, plan: EarlierPlan) -> Instance:
    running = {}
    for (_, unit), ((order, operation), task) in _next_tasks(instance, plan).items():
        is_there = task.end > 0 or instance.orders[order].times[operation] == 0
        if instance.statuses.get(task.order) == "running":  # so at its first task, at the least
            is_there |= task == min(
                (t for t in plan.tasks if t.order == task.order), key=lambda t: t.start
            )
        is_ready = not instance.predecessors(order)[operation]
        if (
            plan.has_begun(task)
            and is_there
            and is_ready
            and instance.statuses.get(task.order) != "open"
        ):
            running[order, operation] = unit
    if running:
        named = (
            f"{instance.orders[j].name!r} at {instance.operations[k].name!r}" for j, k in running
        )
        log.info(f"running, by the earlier plan: {listing(named, 8)}")
    return replace(_pinned(instance, running), running={**instance.running, **running})


def _pinned(instance: Instance, units: dict[Visit, int]) -> Instance:
    orders = list(instance.orders)
    for (order, operation), unit in units.items():
        count = instance.resources[instance.machine_of[operation]].units or 1
        orders[order] = orders[order].only_on(operation, unit, count)
    return replace(instance, orders=tuple(orders))


def _with_set_ups(instance: Instance, plan: EarlierPlan) -> Instance:
    """Each idle unit is set up for what it did last, or is on its way to what it does next."""
    left, upcoming = set(plan.visits(instance).values()), _next_tasks(instance, plan)
    busy = {(instance.machine_of[k], unit) for (_, k), unit in instance.running.items()}
    last: dict[tuple[int, int], str | None] = dict.fromkeys(upcoming)
    for task in sorted([*plan.past, *plan.tasks], key=lambda task: task.start):
        if task.unit is not None and task.start < 0 and task not in left:
            last[instance.machine_of[task.operation], task.unit] = _family(instance, plan, task)
    for (machine, number), family in last.items():
        stated = instance.resources[machine].unit(number).set_up_for
        following = upcoming.get((machine, number))
        agreeing = (None, family, following and _family(instance, plan, following[1]))
        if (machine, number) in busy or stated not in agreeing:
            continue
        instance = _set_up(instance, machine, number, stated or family)
        if following and following[1].start >= 0:
            instance = _with_changeover_under_way(instance, plan, *following)
    return instance


def _family(instance: Instance, plan: EarlierPlan, task: EarlierTask) -> str | None:
    """Its row of its operation's changeovers, if those go by families."""
    table = instance.changeovers.get(instance.operations[task.operation].changeover or "")
    if table is None or table.families is None:
        return None
    family = plan.attributes.get(task.order, {}).get(table.by or "family")
    for position, order in enumerate(instance.orders if family is None else ()):
        if order.name == task.order:
            family = table.families[table.index[position]]
    return family if family in table.families else None


def _set_up(instance: Instance, machine: int, number: int, family: str | None) -> Instance:
    resource = instance.resources[machine]
    if family == resource.unit(number).set_up_for:
        return instance
    if resource.units == 1 and not resource.named:
        resource = replace(resource, set_up_for=family)
    else:
        alike = Unit(
            ready=resource.ready, calendar=resource.calendar, set_up_for=resource.set_up_for
        )
        units = list(resource.named or [alike] * (resource.units or 0))
        units[number] = replace(units[number], set_up_for=family)
        resource = replace(resource, named=tuple(units))
    resources = (*instance.resources[:machine], resource, *instance.resources[machine + 1 :])
    return replace(instance, plant=replace(instance.plant or Plant(()), resources=resources))


def _with_changeover_under_way(
    instance: Instance, plan: EarlierPlan, visit: Visit, task: EarlierTask
) -> Instance:
    """The plan has left only so much time for it. That state of the unit is a family of its own."""
    (order, operation), unit = visit, _unit(instance, task)
    if (name := instance.operations[operation].changeover) is None:
        return instance
    table, left = (
        instance.changeovers[name],
        _planned_time(unit, 0, task.start, plan),
    )
    row = table.row_of(unit.set_up_for)
    times = (table.initial if row is None else table.matrix[row]).copy()
    if times[table.index[order]] <= left:
        return instance
    times[table.index[order]] = left
    machine, families = (
        instance.machine_of[operation],
        table.families or tuple(instance.names_of(table.index)),
    )
    place = f"{instance.machines[machine]} {instance.resources[machine].label(task.unit or 0)}"
    state = f"partly {families[table.index[order]]} ({place})"
    matrix, initial = (
        np.pad(np.vstack([table.matrix, times]), ((0, 0), (0, 1))),
        np.append(table.initial, 0),
    )
    table = replace(table, matrix=matrix, initial=initial, families=(*families, state))
    instance = replace(instance, changeovers={**instance.changeovers, name: table})
    return _set_up(instance, machine, task.unit or 0, state)


def _with_holds(instance: Instance, plan: EarlierPlan) -> Instance:
    """Frozen tasks keep their units. In one sequence, all up to the last held order stays."""
    frozen, stated = plan.frozen(instance), list(instance.stated_fixed)
    instance = _pinned(instance, frozen)
    if instance.sequencing == "common":
        held = {order for order, _ in [*frozen, *instance.running]}
        if all(instance.statuses.get(name) == "running" for name in instance.names_of(stated)):
            held.update(stated)  # a status does not say in which turn they stand
            stated = [order for order in stated if instance.orders[order].name not in plan.orders]
        turns = _turns_so_far(instance, plan)
        count = max((turn + 1 for turn, order in enumerate(turns) if order in held), default=0)
        stated = list(dict.fromkeys([*stated, *turns[:count]]))
        instance = _pinned(instance, dict(_beside_running(instance, plan, stated)))
    return instance.with_fixed(instance.names_of(stated))


def _turns_so_far(instance: Instance, plan: EarlierPlan) -> list[int]:
    """As planned, except that an order which has left a unit is ahead of the one that is on it."""
    turns, positions = plan.turns(instance), {o.name: j for j, o in enumerate(instance.orders)}
    for (running, operation), unit in instance.running.items():
        there = (t.order for t in plan.tasks if (t.operation, t.unit) == (operation, unit))
        through = {
            j
            for j in map(positions.get, there)
            if j is not None and instance.orders[j].times[operation] is None
        }
        if running in turns:
            rest = turns[turns.index(running) :]
            turns[-len(rest) :] = sorted(rest, key=lambda order: order not in through)
    return turns


def _beside_running(
    instance: Instance, plan: EarlierPlan, head: list[int]
) -> Iterator[tuple[Visit, int]]:
    """Tasks whose orders stand ahead of one that is running on another unit of their machine."""
    turns, last = {order: turn for turn, order in enumerate(head)}, dict[int, int]()
    for order, operation in instance.running:
        machine = instance.machine_of[operation]
        last[machine] = max(last.get(machine, 0), turns.get(order, 0))
    for (order, operation), task in plan.visits(instance).items():
        is_ahead = turns.get(order, len(head)) < last.get(instance.machine_of[operation], 0)
        if is_ahead and task.unit is not None and task.unit in instance.units_for(order, operation):
            yield (order, operation), task.unit


def _past(stated: Instance, instance: Instance, plan: EarlierPlan) -> tuple[EarlierTask, ...]:
    """What the next plan will need: the work done on the stated orders, and each unit's last."""
    times = {order.name: order.times for order in stated.orders}
    waiting = {
        (task.order, k)
        for (j, k), task in plan.visits(instance).items()
        if (j, k) not in instance.running and instance.orders[j].times[k] == times[task.order][k]
    }
    begun = {(t.order, t.operation): t for t in [*filter(plan.has_begun, plan.tasks), *plan.past]}
    done = sorted((begun[key] for key in begun if key not in waiting), key=lambda task: task.start)
    last = {(instance.machine_of[task.operation], task.unit): task for task in done}
    kept = (task for task in done if task.order in times or task in last.values())
    return tuple(task._replace(end=min(task.end, 0)) for task in kept)
