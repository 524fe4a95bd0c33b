"""Work that is on a machine at the start. It comes first on its unit, with no changeover."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..errors import InputError, located, suggestion
from .draft import Draft, MachineDraft
from .instance import Instance


def with_running(instance: Instance, draft: Draft) -> Instance:
    """With the draft's running tasks. No other unit can take one of those."""
    positions = {order.name: position for position, order in enumerate(instance.orders)}
    orders, running = list(instance.orders), dict[tuple[int, int], int]()
    for machine, name in enumerate(instance.machines):
        count, taken = instance.resources[machine].units, set[int]()
        for given, choices in _stated(draft.machines.get(name, MachineDraft()), count or 0):
            with located(f"machine {name!r}, running"):
                if count is None:
                    raise InputError("with unlimited units it is a wait, which no order occupies")
                if given not in positions:
                    raise InputError(f"no order named {given!r}{suggestion(given, positions)}")
                order = positions[given]
                operation = _current_operation(instance, order, machine)
                if (order, operation) in running:
                    raise InputError(f"order {given!r} is on two of its units")
                able = set(choices) & set(instance.units_for(order, operation)) - taken
                if not able:
                    raise InputError(f"order {given!r} is on no free unit that can take it")
            unit = running[order, operation] = min(able)
            taken.add(unit)
            orders[order] = orders[order].only_on(operation, unit, count)
    return replace(instance, orders=tuple(orders), running=running) if running else instance


def _stated(machine: MachineDraft, count: int) -> Iterator[tuple[str, Sequence[int]]]:
    """Each running order's name, and the units that it may be on."""
    units = machine.units if isinstance(machine.units, list | tuple) else ()
    yield from ((unit.running, [number]) for number, unit in enumerate(units) if unit.running)
    names = [machine.running] if isinstance(machine.running, str) else machine.running or ()
    yield from ((name, range(count)) for name in names if name)


def _current_operation(instance: Instance, position: int, machine: int) -> int:
    """The first that the order has left on the machine. Nothing before it can be left."""
    order = instance.orders[position]
    left = [k for k, time in enumerate(order.times) if time is not None]
    own = [k for k in left if instance.machine_of[k] == machine]
    if not own:
        raise InputError(f"order {order.name!r} has no time there; give it the time that is left")
    if earlier := instance.predecessors(position)[own[0]]:
        name = instance.operations[earlier[0]].name
        raise InputError(
            f"order {order.name!r} still has a time for {name!r}, which comes first; "
            "leave out the times of what is done"
        )
    return own[0]
