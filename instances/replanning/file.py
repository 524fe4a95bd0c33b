"""An earlier plan from a schedule file, or from the workbook that `--schedule` wrote."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import dropwhile
from pathlib import Path
from typing import Any

from ..errors import InputError, file_errors, listing, located, log
from ..model.calendars import Stretch
from ..model.instance import Instance
from ..notation.time_units import SECONDS, unit_named
from ..schedule.file import clock_of, read_plan, time_in, unit_called
from .earlier import EarlierPlan, EarlierTask

#: On the sheet `lateness`, the columns after this one are the orders' attributes.
LAST_OF_LATENESS = "main cause"
_LENGTH = re.compile(r"([0-9]{1,12}(?:\.[0-9]{1,12})?)\s*([^\W\d]*)")
_STRETCH = re.compile(r"([0-9]+(?:\.[0-9]+)?) to ([0-9]+(?:\.[0-9]+)?)")
_SHEETS, _NAMES = ("schedule", "lateness", "summary", "past"), ("order", "operation", "unit")
_EXPECTED = "expected a plan as --schedule writes it, .json or .xlsx"


def read_earlier(instance: Instance, source: str | Path | Mapping[str, Any]) -> EarlierPlan:
    """`source` may also be the content of a schedule file."""
    if isinstance(source, Mapping):
        return _plan(instance, source)
    suffix = Path(source).suffix.lower()
    if suffix == ".csv":
        raise InputError(f"{source}: {_EXPECTED}")
    content = _workbook_content(Path(source)) if suffix == ".xlsx" else read_plan(source)
    with located(source):
        return _plan(instance, content)


def _plan(instance: Instance, content: Mapping[str, Any]) -> EarlierPlan:
    if not isinstance(content.get("tasks"), list):
        raise InputError(f"it has no list of `tasks`; {_EXPECTED}")
    tasks = tuple(_tasks(instance, content, "tasks"))
    if {task.order for task in tasks}.isdisjoint(order.name for order in instance.orders):
        raise InputError(f"none of its tasks is for an order and an operation of {instance.name!r}")
    stated, attributes = content.get("sequence"), content.get("attributes")
    by_start = (task.order for task in sorted(tasks, key=lambda task: task.start))
    return EarlierPlan(
        tasks,
        tuple(dict.fromkeys([*map(str, stated if isinstance(stated, list) else ()), *by_start])),
        round(clock_of(instance, content)[1] * instance.time_scale),
        tuple(_tasks(instance, content, "past")) if isinstance(content.get("past"), list) else (),
        tuple(_closures(instance, content)),
        {
            str(name): {str(key): str(value) for key, value in own.items()}
            for name, own in (attributes.items() if isinstance(attributes, Mapping) else ())
            if isinstance(own, Mapping)
        },
    )


def _closures(instance: Instance, content: Mapping[str, Any]) -> Iterator[Stretch]:
    (rate, offset), stated = clock_of(instance, content), content.get("closed")
    for stretch in stated if isinstance(stated, list) else ():
        if not (isinstance(stretch, list) and len(stretch) == 2):
            raise InputError(f"closed: expected [from, to], not {stretch!r:.40}")
        times = (offset + rate * time_in("closed", {"closed": edge}) for edge in stretch)
        begin, end = (round(time * instance.time_scale) for time in times)
        yield begin, end


def _tasks(instance: Instance, content: Mapping[str, Any], key: str) -> Iterator[EarlierTask]:
    rate, offset = clock_of(instance, content)
    operations = {op.name: position for position, op in enumerate(instance.operations)}
    times = {order.name: order.times for order in instance.orders}
    unknown, seen = dict[str, None](), set[tuple[str, int]]()
    for number, record in enumerate(content[key], 1):
        with located(f"{'task' if key == 'tasks' else 'past task'} {number}"):
            if not isinstance(record, Mapping) or None in map(record.get, ("order", "operation")):
                raise InputError(f"expected an order and an operation, not {record!r:.60}")
            order, operation = str(record["order"]), operations.get(str(record["operation"]))
            if operation is None:
                unknown[f"operation {record['operation']!r:.60}"] = None
                continue
            if (order, operation) in seen:
                raise InputError(f"{record['operation']!r} of order {order!r} is listed twice")
            seen.add((order, operation))
            start = round((offset + rate * time_in("start", record)) * instance.time_scale)
            end = start + ((order in times and times[order][operation]) or 0)
            if record.get("end") is not None:
                end = round((offset + rate * time_in("end", record)) * instance.time_scale)
        machine, unit = instance.machine_of[operation], None
        try:
            if instance.resources[machine].units:
                unit = unit_called(instance, machine, record.get("unit"))
        except InputError:
            unknown[f"unit {record.get('unit')!r:.60} of {instance.machines[machine]!r}"] = None
        yield EarlierTask(order, operation, unit, start, end)
    if unknown:
        log.warning(f"in the earlier plan, but not in the instance: {listing(unknown)}")


def _workbook_content(path: Path) -> dict[str, Any]:
    """As the schedule file would have it."""
    from ..formats.base import Source
    from ..formats.sheet import text_of
    from ..formats.workbook.opening import sheets_of

    with file_errors(path), located(path):
        wanted = (one for one in sheets_of(Source(path)) if one.title in _SHEETS)
        sheets = {
            sheet.title: rows for sheet in wanted if (rows := [r.cells for r in sheet.rows()])
        }

    def records(title: str) -> Iterator[dict[str, Any]]:
        below_titles = dropwhile(
            lambda row: "order" not in map(_heading, row), sheets.get(title, ())
        )
        headings, *rows = list(below_titles) or [[]]
        for row in rows:
            record = {
                _heading(key): cell for key, cell in zip(headings, row, strict=False) if cell != ""
            }
            numbered = (key for key in _NAMES if isinstance(record.get(key), float))
            yield record | {key: text_of(record[key]) for key in numbered}

    if not (tasks := [task for task in records("schedule") if "operation" in task]):
        raise InputError(f"{path}: it has no tasks on a sheet 'schedule'; {_EXPECTED}")
    summary = {row[0]: row[1] for row in sheets.get("summary", ()) if len(row) > 1}
    orders = [order for order in records("lateness") if "order" in order]
    orders.sort(key=lambda one: one["position"] if isinstance(one.get("position"), float) else 0)
    headings = [*map(str, sheets.get("lateness", [[]])[0]), LAST_OF_LATENESS]
    further = headings[headings.index(LAST_OF_LATENESS) + 1 : -1]
    past = list(records("past"))
    return {
        "time_unit": summary.get("times in"),
        "start": summary.get("start") or _start_of(tasks[0], summary.get("times in")),
        "sequence": None if "sequencing" in summary else [order["order"] for order in orders],
        "attributes": {
            one["order"]: {key: text_of(one[key]) for key in further if key in one}
            for one in (*past, *orders)
            if "order" in one
        },
        "closed": [[*map(Decimal, pair)] for pair in _STRETCH.findall(str(summary.get("closed")))],
        "tasks": tasks,
        "past": past,
    }


def _heading(cell: object) -> str:
    """One of ours, however it has been retyped, or else an attribute's as it is."""
    plain = str(cell).strip().lower()
    return plain if plain in (*_NAMES, "start", "end", "position") else str(cell)


def _start_of(task: Mapping[str, Any], time_unit: object) -> datetime | None:
    """Where the summary does not state the plan's start, a task's date and number give it."""
    date, time, unit = task.get("start_at"), task.get("start"), unit_named(str(time_unit))
    if not (hasattr(date, "toordinal") and isinstance(time, float) and unit):
        return None
    moment = datetime.fromisoformat(str(date)) - timedelta(seconds=time * SECONDS[unit] - 30)
    return moment.replace(second=0, microsecond=0)


def frozen_for(instance: Instance, plan: EarlierPlan, length: str | float) -> EarlierPlan:
    """Such as "8h" or "1 d 4 h" on the wall clock, or a number in the instance's unit."""
    text, own = str(length).strip(), unit_named(instance.time_unit or "")
    parts = _LENGTH.findall(text)
    if (
        not parts
        or _LENGTH.sub("", text).strip()
        or not all(unit_named(u) or (len(parts) == 1 and not u) for _, u in parts)
    ):
        raise InputError(f"expected a length of time such as 8h, 90min or 2d, not {text!r:.40}")
    if not own and parts[0][1]:
        raise InputError("the instance has no known time unit, so give a plain number")
    time = sum(
        Fraction(number)
        * (Fraction(SECONDS[unit_named(unit) or ""], SECONDS[own or ""]) if unit else 1)
        for number, unit in parts
    )
    return replace(plan, frozen_until=math.ceil(time * instance.time_scale))
