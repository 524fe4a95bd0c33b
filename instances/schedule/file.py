"""The schedule file, `shopbench-schedule/1`: tasks, by name and in the user's units."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, file_errors, listing, located, log, suggestion
from ..model.builder import build
from ..model.calendars import merged
from ..model.draft import draft_of
from ..model.features import Feature
from ..model.instance import Instance
from ..model.scale import LARGEST, PLACES, Number
from ..notation.dates import moment_of
from ..notation.time_units import SECONDS, unit_named
from ..output import atomic_write, to_json
from .checker import CheckError, check
from .decoder import sequence_behind
from .schedule import Schedule, tasks

FORMAT = "shopbench-schedule/1"

#: Times are exact to `PLACES` decimals, so 0.3333 stands for a third.
_ROUNDING = Fraction(1, 2 * 10**PLACES)
_FLOAT_ERROR = Fraction(1, 2**52)  # relative
_MOST_DIGITS = 40  # on either side of the point; a longer number is no time


class _Listed(NamedTuple):
    """A task as it is listed, with times in the instance's unit."""

    order: int
    operation: int
    unit: int
    start: Fraction
    end: Fraction | None


def task_records(instance: Instance, schedule: Schedule) -> list[dict[str, object]]:
    """The file's `tasks`: machine by machine, and each unit's in turn."""
    in_turn = sorted(tasks(instance, schedule), key=lambda task: (task.machine, task.unit))
    return [
        task_record(instance, instance.orders[t.order].name, t.operation, t.unit, t.start, t.end)
        for t in in_turn
    ]


def task_record(
    instance: Instance, order: str, operation: int, unit: int, start: int, end: int
) -> dict[str, object]:
    record: dict[str, object] = {"order": order, "operation": instance.operations[operation].name}
    if label := instance.resources[instance.machine_of[operation]].label(unit):
        record["unit"] = label
    return record | {"start": instance.to_time(start), "end": instance.to_time(end)}


def closures_of(instance: Instance) -> list[list[Number]]:
    """Those of any machine, so that a later plan can tell which of its own are new."""
    levels = [instance.plant.hours, *instance.plant.own_hours.values()] if instance.plant else []
    stretches = merged(stretch for hours in levels for stretch in hours.closed)
    return [[*map(instance.to_time, stretch)] for stretch in stretches]


def attributes_of(instance: Instance) -> dict[str, dict[str, str]]:
    """By order, what its changeovers go by. A later plan may need it when the order is gone."""
    found: dict[str, dict[str, str]] = {}
    for table in instance.changeovers.values():
        for order, row in zip(instance.orders, table.index, strict=True) if table.families else ():
            if (value := (table.families or ())[row]) in (order.family, *order.attributes.values()):
                found.setdefault(order.name, {})[table.by or "family"] = value
    return found


def save_schedule(
    instance: Instance, schedule: Schedule, path: str | Path, **further: object
) -> None:
    """Write the schedule file, with a line for each task, and any `further` keys."""
    start, sequence = instance.start, schedule.sequence
    head = {
        "format": FORMAT,
        "instance": instance.name,
        "time_unit": instance.time_unit,
        "start": start and start.isoformat(" ", "seconds" if start.second else "minutes"),
        "sequencing": "free" if sequence is None else instance.sequencing,
        "objective_name": instance.objective,
        "objective": instance.to_objective(check(instance, schedule)),
        "sequence": sequence and instance.names_of(sequence),
        "attributes": attributes_of(instance) or None,
        "closed": closures_of(instance) or None,
        **further,
    }
    lines = [f'  "{key}": {to_json(value)},' for key, value in head.items() if value is not None]
    listed = ",\n".join(f"    {to_json(record)}" for record in task_records(instance, schedule))
    atomic_write(path, "\n".join(["{", *lines, '  "tasks": [', listed, "  ]", "}\n"]))


def read_plan(path: str | Path) -> Mapping[str, Any]:
    """The content of a schedule file."""
    with file_errors(path):
        content = Path(path).read_bytes()
    with located(path):
        try:
            plan = json.loads(content, parse_float=Decimal)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except (ValueError, ArithmeticError, RecursionError):
            raise InputError("not a schedule in JSON, as --schedule FILE.json writes it") from None
        if not isinstance(plan, dict) or plan.get("format", FORMAT) != FORMAT:
            stated = f", not {plan['format']!r:.40}" if isinstance(plan, dict) else ""
            raise InputError(f"expected an object in the format {FORMAT!r}{stated}")
    return plan


def with_sequencing_of(plan: Mapping[str, Any], instance: Instance) -> Instance:
    """Under free sequencing, if the plan says that it was made for that."""
    if plan.get("sequencing") != "free" or instance.sequencing == "free":
        return instance
    log.warning("the plan was made for free sequencing, so it is scored under that")
    return instance.with_sequencing("free")


def checked_plan(instance: Instance, plan: Mapping[str, Any]) -> tuple[Instance, Schedule]:
    """The schedule that a file's content states, or an InputError with the constraint it breaks.

    If its times have more decimals than the instance's, the instance is scaled anew for them.
    """
    listed = _in_instance_time(instance, plan, _listed(instance, plan.get("tasks")))
    if (scale := _scale_for(instance, listed)) != instance.time_scale:
        instance = build(draft_of(instance), scale)
    schedule = _schedule(instance, listed, plan.get("sequence"))
    try:
        cost = check(instance, schedule)
    except CheckError as error:
        raise InputError(f"{error}{_advice(instance, schedule)}") from None
    claimed, actual = plan.get("objective"), instance.to_objective(cost)
    if isinstance(claimed, Real | Decimal) and not math.isclose(
        Decimal(str(claimed)), actual, rel_tol=1e-9, abs_tol=float(_ROUNDING)
    ):
        label = instance.criterion.label
        log.warning(f"the plan states an objective of {claimed}, but its {label} is {actual}")
    return instance, schedule


def schedule_of(instance: Instance, records: object) -> Schedule:
    """The schedule of a list of tasks, as yet unchecked. Its times must be whole ticks."""
    listed = _listed(instance, records)
    if _scale_for(instance, listed) != instance.time_scale:
        raise InputError(f"its times must be multiples of {instance.to_time(1)}, as the instance's")
    return _schedule(instance, listed, None)


def _advice(instance: Instance, schedule: Schedule) -> str:
    try:
        check(instance, replace(schedule, sequence=None))
    except CheckError:
        return ""
    return "; --sequencing free allows that"


def _listed(instance: Instance, records: object) -> list[_Listed]:
    if not isinstance(records, Iterable) or isinstance(records, str | Mapping):
        raise InputError("expected `tasks`: a list with an order, an operation and a start in each")
    orders = {order.name: position for position, order in enumerate(instance.orders)}
    operations = {op.name: position for position, op in enumerate(instance.operations)}
    listed = []
    for number, record in enumerate(records, 1):
        with located(f"task {number}"):
            if not isinstance(record, Mapping):
                raise InputError(f"expected an object, not {record!r:.40}")
            order = _position("order", record, orders)
            operation = _position("operation", record, operations)
            unit = unit_called(instance, instance.machine_of[operation], record.get("unit"))
            end = None if record.get("end") is None else time_in("end", record)
            listed.append(_Listed(order, operation, unit, time_in("start", record), end))
    return listed


def _position(key: str, record: Mapping[str, Any], positions: Mapping[str, int]) -> int:
    if record.get(key) is None:
        raise InputError(f"it names no {key}")
    if (name := str(record[key])) not in positions:
        raise InputError(f"no {key} named {name!r:.60}{suggestion(name, positions)}")
    return positions[name]


def unit_called(instance: Instance, machine: int, given: object) -> int:
    name, count = instance.machines[machine], instance.resources[machine].units
    if count is None or (count == 1 and given in (None, name)):
        return 0
    if given is None:
        raise InputError(f"it names no unit, and machine {name!r} has {count}")
    labels = instance.resources[machine].labels
    if isinstance(given, str) and given in labels:
        return labels.index(given)
    number = str(given).removeprefix(f"{name} #").removesuffix(".0")
    if not (number.isdecimal() and len(number) < _MOST_DIGITS and 1 <= int(number) <= count):
        raise InputError(f"machine {name!r} has no unit {given!r:.40}; it has {listing(labels, 8)}")
    return int(number) - 1


def time_in(key: str, record: Mapping[str, Any]) -> Fraction:
    given = record.get(key)
    if isinstance(given, Real | Decimal) and not isinstance(given, bool):
        exact = Decimal(int(given) if isinstance(given, Integral) else str(given))
        if exact.is_finite() and exact.adjusted() < _MOST_DIGITS and abs(exact) < LARGEST:
            return Fraction(exact) if exact.adjusted() > -_MOST_DIGITS else Fraction(0)
    raise InputError(f"{key}: expected a time as a number, not {given!r:.40}")


def clock_of(instance: Instance, plan: Mapping[str, Any]) -> tuple[Fraction, Fraction]:
    """A plan's unit of time and its start, both in the instance's unit."""
    own, stated = instance.time_unit, plan.get("time_unit")
    unit, rate, offset = unit_named(own or ""), Fraction(1), Fraction(0)
    if own and stated and stated != own:
        if not (unit and (stated_unit := unit_named(str(stated)))):
            raise InputError(f"its times are in {stated!r:.40}, and the instance's in {own!r}")
        rate = Fraction(SECONDS[stated_unit], SECONDS[unit])
    if unit and instance.start and plan.get("start"):
        with located("start"):
            start = moment_of(str(plan["start"]), None)
        if start.tzinfo is None or instance.start.tzinfo is None:
            start = start.replace(tzinfo=instance.start.tzinfo)
        offset = Fraction(int((start - instance.start).total_seconds()), SECONDS[unit])
    return rate, offset


def _in_instance_time(
    instance: Instance, plan: Mapping[str, Any], listed: list[_Listed]
) -> list[_Listed]:
    rate, offset = clock_of(instance, plan)
    return [
        task._replace(
            start=offset + rate * task.start,
            end=None if task.end is None else offset + rate * task.end,
        )
        for task in listed
    ]


def _is_near(ticks: int, time: Fraction, scale: int) -> bool:
    if ticks == time * scale:
        return True
    return abs(Fraction(ticks, scale) - time) <= _ROUNDING + abs(time) * _FLOAT_ERROR


def _scale_for(instance: Instance, listed: Sequence[_Listed]) -> int:
    """The instance's time scale, with as many more decimals as the starts need."""
    for places in range(PLACES + 1):
        scale = math.lcm(instance.time_scale, 10**places)
        if all(_is_near(round(task.start * scale), task.start, scale) for task in listed):
            break
    return scale


def _schedule(instance: Instance, listed: Sequence[_Listed], stated_sequence: object) -> Schedule:
    """Under common sequencing, with the sequence that the tasks show."""
    width, scale = len(instance.operations), instance.time_scale
    starts: list[list[int | None]] = [[None] * width for _ in instance.orders]
    units = [[0] * width for _ in instance.orders]
    for order, operation, unit, start, _ in listed:
        if (
            operation in instance.orders[order].unit_times
            and instance.orders[order].time_on(operation, unit) is None
        ):
            label = instance.resources[instance.machine_of[operation]].labels[unit]
            raise InputError(f"unit {label!r} cannot take {_named(instance, order, operation)}")
        if starts[order][operation] is not None:
            raise InputError(f"{_named(instance, order, operation)} is listed twice")
        starts[order][operation], units[order][operation] = round(start * scale), unit
    for order, row in enumerate(starts):
        for operation, time in enumerate(instance.orders[order].times):
            if (time is None) != (row[operation] is None):
                fault = "is listed, but the order skips it" if time is None else "is missing"
                raise InputError(f"{_named(instance, order, operation)} {fault}")

    def turn(task: _Listed) -> tuple[int, bool]:
        """Tasks of no length that start together stay as they are listed."""
        has_length = bool(instance.orders[task.order].time_on(task.operation, task.unit))
        return starts[task.order][task.operation] or 0, has_length

    visits: list[list[tuple[int, int]]] = [[] for _ in instance.machines]
    for task in sorted(listed, key=turn):
        visits[instance.machine_of[task.operation]].append((task.order, task.operation))
    schedule = Schedule(
        None,
        tuple(map(tuple, starts)),
        tuple(map(tuple, visits)),
        tuple(map(tuple, units)) if Feature.UNITS in instance.features else None,
    )
    _check_ends(instance, schedule, listed)
    if instance.sequencing == "free":
        return schedule
    preferred = _preferred_sequence(instance, schedule, stated_sequence)
    return replace(schedule, sequence=sequence_behind(instance, schedule, preferred))


def _check_ends(instance: Instance, schedule: Schedule, listed: Sequence[_Listed]) -> None:
    ends = {(task.order, task.operation): task.end for task in tasks(instance, schedule)}
    for order, operation, _, _, stated in listed:
        if stated is not None and not _is_near(ends[order, operation], stated, instance.time_scale):
            raise InputError(
                f"{_named(instance, order, operation)} is said to end at {float(stated):.15g}, but "
                "with its duration and its machine's open time it ends at "
                f"{instance.to_time(ends[order, operation])}"
            )


def _preferred_sequence(instance: Instance, schedule: Schedule, stated: object) -> list[int]:
    """The fixed orders, then the others as the plan's `sequence` has them, or as they start."""
    names = list(map(str, stated)) if isinstance(stated, list) else []
    turns = {name: turn for turn, name in enumerate(names)}

    def rank(order: int) -> tuple[int, int]:
        starts = [start for start in schedule.starts[order] if start is not None]
        return turns.get(instance.orders[order].name, len(names)), min(starts, default=0)

    return list(dict.fromkeys([*instance.fixed, *sorted(range(len(instance.orders)), key=rank)]))


def _named(instance: Instance, order: int, operation: int) -> str:
    return f"{instance.operations[operation].name!r} of order {instance.orders[order].name!r}"
