"""An instance in exact integers. Instances are immutable, and made by `build`."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Literal, cast, get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, listing, located, suggestion
from .features import Feature
from .fingerprint import fingerprint_of
from .objectives import Objective, objective_named
from .plant import Plant, Resource, latest_end
from .scale import Magnitude, Number, unscale

#: Whether all machines take the orders in one sequence, or each unit has its own queue.
Sequencing = Literal["common", "free"]


@dataclass(frozen=True)
class Operation:
    name: str
    after: tuple[int, ...]  # positions of earlier operations
    machine: str | None  # None: a station of its own
    changeover: str | None  # the name of a table
    #: It starts at most this long after each operation directly before it. Those do not pause.
    max_wait: int | None = None
    #: Its unit stays occupied until every operation directly after it has started.
    blocking: bool = False
    #: Otherwise its work lies within one open stretch.
    pausable: bool = True


@dataclass(frozen=True)
class Order:
    name: str
    times: tuple[int | None, ...]  # None is a skip, 0 a visit. Where units differ, the shortest
    due: int | None  # below 0 for an order that is overdue at the start
    weight: int
    release: int
    family: str | None
    #: By operation, where it depends on the unit: each unit's time, or None if it cannot take it.
    unit_times: Mapping[int, tuple[int | None, ...]] = field(default_factory=dict, hash=False)
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)

    def time_on(self, operation: int, unit: int) -> int | None:
        by_unit = self.unit_times.get(operation)
        return by_unit[unit] if by_unit else self.times[operation]

    def with_time(self, operation: int, time: int | None) -> "Order":
        """The same order, with this time for that operation on any unit that can take it."""
        times = (*self.times[:operation], time, *self.times[operation + 1 :])
        by_unit = {k: own for k, own in self.unit_times.items() if k != operation}
        if time is not None and None in (own := self.unit_times.get(operation, ())):
            by_unit[operation] = tuple(None if one is None else time for one in own)
        return replace(self, times=times, unit_times=by_unit)

    def only_on(self, operation: int, unit: int, units: int) -> "Order":
        """The same order, where no other of its machine's `units` can take that operation."""
        if units == 1:
            return self
        time = self.time_on(operation, unit)
        times = (*self.times[:operation], time, *self.times[operation + 1 :])
        by_unit = tuple(time if number == unit else None for number in range(units))
        return replace(self, times=times, unit_times={**self.unit_times, operation: by_unit})


@dataclass(frozen=True, eq=False)
class ChangeoverTable:
    matrix: NDArray[np.int64]  # row = from, column = to
    initial: NDArray[np.int64]
    families: tuple[str, ...] | None
    index: tuple[int, ...]  # each order's row and column
    by: str | None = None  # the attribute of the orders that `families` are values of

    def row_of(self, family: str | None) -> int | None:
        return self.families.index(family) if self.families and family in self.families else None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ChangeoverTable)
            and (self.families, self.index, self.by) == (other.families, other.index, other.by)
            and np.array_equal(self.matrix, other.matrix)
            and np.array_equal(self.initial, other.initial)
        )


@dataclass(frozen=True, repr=False)
class Instance:
    """Times are multiples of 1/`time_scale` of the user's unit, weights of 1/`weight_scale`.

    A *cost* is an objective in these integers. A *sequence* holds positions in `orders`.
    """

    name: str
    objective: str  # the name of `criterion`
    time_unit: str | None
    operations: tuple[Operation, ...]
    orders: tuple[Order, ...]
    changeovers: Mapping[str, ChangeoverTable]
    time_scale: int
    weight_scale: int
    #: The file that states this very problem, as FILE or FILE#K, if it was read from one.
    origin: str | None = field(default=None, compare=False)
    #: The wall-clock moment of time 0.
    start: datetime | None = None
    #: The orders that head every sequence: `stated_fixed`, and with it the running orders.
    fixed: tuple[int, ...] = ()
    plant: Plant | None = None
    sequencing: Sequencing = "common"
    #: The unit of each (order, operation) that is under way. It is first there, with no changeover.
    running: Mapping[tuple[int, int], int] = field(default_factory=dict)
    stated_fixed: tuple[int, ...] = field(default=(), compare=False)
    #: What a table says of its orders besides the problem: see `Draft`.
    statuses: Mapping[str, str] = field(default_factory=dict, compare=False)
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.orders)} orders, "
            f"{len(self.operations)} operations, {self.objective}>"
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def criterion(self) -> Objective:
        """The objective's definition."""
        return objective_named(self.objective)

    @cached_property
    def features(self) -> frozenset[Feature]:
        after = [operation.after for operation in self.operations]
        used = (self.changeovers[op.changeover] for op in self.operations if op.changeover)
        units = [unit for resource in self.resources for unit in resource.kinds]
        has_calendars = any(unit.calendar for unit in units)
        present = {
            Feature.GRAPH: after != [(), *((k,) for k in range(len(after) - 1))],
            Feature.SHARED_MACHINES: len(self.machines) < len(self.operations),
            Feature.SKIPS: any(None in order.times for order in self.orders),
            Feature.RELEASES: any(order.release for order in self.orders),
            Feature.CHANGEOVERS: any(table.matrix.any() or table.initial.any() for table in used),
            Feature.CALENDARS: has_calendars,
            Feature.UNITS: any((resource.units or 1) > 1 for resource in self.resources),
            Feature.WAITS: any(resource.units is None for resource in self.resources),
            Feature.READY: any(unit.ready for unit in units),
            Feature.FIXED: bool(self.fixed),
            Feature.CHOICE_OF_UNITS: any(
                len(self.units_for(order, k)) > 1
                for k, machine in enumerate(self.machine_of)
                if (self.resources[machine].units or 1) > 1
                for order in range(len(self.orders))
            ),
            Feature.UNEQUAL_UNITS: not all(map(self.has_equal_units, range(len(self.machines)))),
            Feature.SET_UP: any(unit.set_up_for for unit in units),
            Feature.RUNNING: bool(self.running),
            Feature.UNBROKEN: has_calendars and not all(op.pausable for op in self.operations),
            Feature.LONGEST_WAITS: any(
                op.after and op.max_wait is not None for op in self.operations
            ),
            Feature.BLOCKING: any(map(self.blocks, range(len(self.operations)))),
            Feature.FREE_SEQUENCING: self.sequencing == "free",
        }
        return frozenset(feature for feature, is_present in present.items() if is_present)

    @cached_property
    def machine_of(self) -> tuple[int, ...]:
        """Each operation's machine, numbered in order of first use."""
        numbers: dict[str | int, int] = {}
        return tuple(
            numbers.setdefault(position if op.machine is None else op.machine, len(numbers))
            for position, op in enumerate(self.operations)
        )

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The machines' names. A station of its own goes by its operation's name."""
        names = [op.machine or op.name for op in self.operations]
        return tuple(dict(zip(self.machine_of, names, strict=True)).values())

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        """The units, the first free moment and the calendar of each of `machines`."""
        return self.plant.resources if self.plant else (Resource(),) * len(self.machines)

    def units_for(self, order: int, operation: int) -> Sequence[int]:
        """Those that can take it. A wait counts as one unit, and a skip has none."""
        if by_unit := self.orders[order].unit_times.get(operation):
            return [unit for unit, time in enumerate(by_unit) if time is not None]
        is_skipped = self.orders[order].times[operation] is None
        return range(0 if is_skipped else self.resources[self.machine_of[operation]].units or 1)

    def has_equal_units(self, machine: int) -> bool:
        return self.resources[machine].is_uniform and machine not in self._timed_by_unit

    @cached_property
    def _timed_by_unit(self) -> set[int]:
        return {self.machine_of[k] for order in self.orders for k in order.unit_times}

    def blocks(self, operation: int) -> bool:
        """Whether its `blocking` can hold anything up."""
        if not self.operations[operation].blocking:
            return False
        is_followed = any(operation in later.after for later in self.operations)
        return is_followed and self.resources[self.machine_of[operation]].units is not None

    @property
    def times(self) -> NDArray[np.float64]:
        """[order, operation], in the user's unit. A skip is NaN, as `from_arrays` takes it."""
        return np.array([order.times for order in self.orders], np.float64) / self.time_scale

    @property
    def is_line(self) -> bool:
        """Whether the operations follow one another, each on a machine of its own."""
        return self.features.isdisjoint({Feature.GRAPH, Feature.SHARED_MACHINES})

    @cached_property
    def horizon(self) -> int:
        """A time by which every schedule without needless waiting has ended."""
        worst = {
            name: max(int(table.matrix.max()), int(table.initial.max()))
            for name, table in self.changeovers.items()
        }
        visits: list[list[int]] = [[] for _ in self.machines]
        columns = zip(*map(_longest_times, self.orders), strict=True)
        for operation, machine, times in zip(
            self.operations, self.machine_of, columns, strict=True
        ):
            changeover = worst[operation.changeover] if operation.changeover else 0
            visits[machine] += [changeover + (time or 0) for time in times]
        held_back = not self.features.isdisjoint({Feature.UNBROKEN, Feature.LONGEST_WAITS})
        release = max(order.release for order in self.orders)
        return latest_end(self.resources, release, visits, held_back)

    @cached_property
    def magnitude(self) -> Magnitude:
        """How large the numbers can get. Solvers multiply weights by times, for any penalty."""
        objective = self.criterion
        span = self.horizon - min(0, *(order.due or 0 for order in self.orders))
        weight = max(1, objective.combine(map(objective.weight, self.orders)))
        return Magnitude(span, weight, weight * max(1, span, objective.penalty.of(span)))

    def predecessors(self, order: int) -> tuple[tuple[int, ...], ...]:
        """For each operation, those directly before it, looking through any that are skipped."""
        skipped = tuple(time is None for time in self.orders[order].times)
        if skipped not in self._predecessors:
            found: list[tuple[int, ...]] = []
            for operation in self.operations:
                through = (found[k] if skipped[k] else (k,) for k in operation.after)
                found.append(tuple(sorted(set[int]().union(*through))))
            self._predecessors[skipped] = tuple(found)
        return self._predecessors[skipped]

    @cached_property
    def _predecessors(self) -> dict[tuple[bool, ...], tuple[tuple[int, ...], ...]]:
        return {}

    @property
    def cost_scale(self) -> int:
        return self.criterion.scale(self.time_scale, self.weight_scale)

    def to_objective(self, cost: int) -> Number:
        return unscale(cost, self.cost_scale)

    def to_cost(self, objective: Number | str) -> int:
        return round(Decimal(str(objective)) * self.cost_scale)

    def to_time(self, ticks: int) -> Number:
        return unscale(ticks, self.time_scale)

    def names_of(self, sequence: Iterable[int]) -> list[str]:
        return [self.orders[order].name for order in sequence]

    def sequence_of(self, names: Sequence[str]) -> tuple[int, ...]:
        """The positions of the named orders, which must be all, once each, the fixed first."""
        with located("sequence"):
            sequence = self.positions_of(names)
            if missing := sorted(set(range(len(self.orders))) - set(sequence)):
                raise InputError(
                    f"it leaves out order {listing(map(repr, self.names_of(missing)))}"
                )
            if sequence[: len(self.head)] != self.head:
                fixed = listing(map(repr, self.names_of(self.head)), 8)
                raise InputError(f"it must begin with the fixed orders: {fixed}")
        return sequence

    def with_fixed(self, names: Sequence[str]) -> "Instance":
        """With these orders at the head of every sequence, and no others but the running ones."""
        with located("fixed"):
            stated = self.positions_of(names)
        fixed = self._with_running(stated) if stated or self.sequencing == "common" else ()
        if (fixed, stated) == (self.fixed, self.stated_fixed):
            return self
        return replace(self, fixed=fixed, stated_fixed=stated, origin=None)

    @property
    def head(self) -> tuple[int, ...]:
        """What a sequence must begin with. Running orders do, even where none is fixed."""
        return self.fixed or self._with_running(())

    @cached_property
    def has_head(self) -> bool:
        """Not if running orders still need each other's machines, which no sequence allows."""
        with suppress(InputError):
            return self.head is not None
        return False

    def _with_running(self, fixed: tuple[int, ...]) -> tuple[int, ...]:
        """These and the running orders, each of those ahead of all that still need its unit."""
        if not self.running:
            return fixed
        waiting, placed = list(dict.fromkeys([*fixed, *(j for j, _ in self.running)])), list[int]()
        holder = {(self.machine_of[k], unit): j for (j, k), unit in self.running.items()}
        ahead = {
            order: {
                holder.get((machine, unit), order)
                for k, machine in enumerate(self.machine_of)
                for unit in self.units_for(order, k)
            }
            for order in waiting
        }
        while waiting:
            order = next((j for j in waiting if ahead[j] <= {j, *placed}), None)
            if order is None:
                raise InputError(
                    f"running: orders {listing(map(repr, self.names_of(waiting)))} still need "
                    "each other's machines, so no one sequence can begin with them; "
                    "free sequencing without fixed orders can plan them"
                )
            placed.append(order)
            waiting.remove(order)
        return tuple(placed)

    def with_sequencing(self, name: str) -> "Instance":
        """The same shop under "common" or "free" sequencing."""
        sequencing = sequencing_named(name)
        if sequencing == self.sequencing:
            return self
        changed = replace(self, sequencing=sequencing, origin=None)
        return changed.with_fixed(self.names_of(self.stated_fixed)) if self.running else changed

    def positions_of(self, names: Sequence[str]) -> tuple[int, ...]:
        positions = {order.name: position for position, order in enumerate(self.orders)}
        seen: set[str] = set()
        for name in names:
            if not isinstance(name, str):
                raise InputError(
                    f"expected the orders' names as texts, not {name!r:.40}; "
                    "instance.names_of converts positions"
                )
            if name not in positions and name in self.statuses:
                raise InputError(f"order {name!r} is not planned, as it is {self.statuses[name]}")
            if name not in positions:
                raise InputError(f"no order named {name!r}{suggestion(name, positions)}")
            if name in seen:
                raise InputError(f"order {name!r} appears twice")
            seen.add(name)
        return tuple(positions[name] for name in names)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the problem without its labels."""
        return fingerprint_of(self)


def _longest_times(order: Order) -> Sequence[int | None]:
    times = list(order.times)
    for operation, by_unit in order.unit_times.items():
        times[operation] = max(time or 0 for time in by_unit)
    return times


def sequencing_named(name: str) -> Sequencing:
    for known in get_args(Sequencing):
        if name.strip().lower() == known:
            return cast(Sequencing, known)
    raise InputError(f"unknown sequencing {name!r}; expected common or free")
