"""A schedule for the shop floor: when each operation runs, and how late each order is."""

from fractions import Fraction
from pathlib import Path

from shopbench.instances import InputError, save_schedule
from shopbench.instances.formats.delimited.writing import csv_text
from shopbench.instances.formats.sheet import Value
from shopbench.instances.model.features import Feature
from shopbench.instances.model.instance import Instance
from shopbench.instances.model.scale import Number, unscale
from shopbench.instances.output import atomic_write
from shopbench.instances.replanning.earlier import EarlierPlan
from shopbench.instances.replanning.file import LAST_OF_LATENESS
from shopbench.instances.schedule.file import attributes_of, closures_of
from shopbench.instances.schedule.schedule import Schedule, Task, completions_in_turn

from .changes import Changes
from .delays import Delays
from .phrases import Calendar, Phrasing
from .summary import Summary
from .work_lists import Record, set_up_for_printing, work_lists

_TASK_KEYS = ("order", "operation", "machine", "changeover", "start", "end")
_NO_TASK: Record = dict.fromkeys(_TASK_KEYS)  # keeps the headings where all is skipped
_MOMENTS = ("start", "end", "blocked_until", "completion", "due")


def check_timetable_path(path: Path) -> None:
    """Lets a caller refuse the path before it spends time on solving."""
    if path.suffix.lower() not in (".csv", ".xlsx", ".json"):
        raise InputError(f"{path}: a schedule is written as .json, .csv or .xlsx")


def is_timetable(csv_file: Path) -> bool:
    with csv_file.open("rb") as file:
        return ",".join(_TASK_KEYS).encode() in file.readline(200)


def save_timetable(
    instance: Instance,
    schedule: Schedule,
    path: Path,
    calendar: Calendar | None = None,
    earlier: EarlierPlan | None = None,
) -> None:
    """Write the schedule file, or a CSV with a row for each operation and its order's lateness.

    A workbook has those on two sheets, then a summary, and a work list for each unit. With a
    calendar, by default the instance's own, columns such as `start_at` give the dates too.
    After an `earlier` plan it also lists the changes, and keeps what a later one needs of the past.
    """
    check_timetable_path(path)
    past = earlier.past_records(instance) if earlier else []
    attributes = (
        {t.order: earlier.attributes.get(t.order, {}) for t in earlier.past} if earlier else {}
    )
    attributes = {name: own for name, own in (attributes | attributes_of(instance)).items() if own}
    if path.suffix.lower() == ".json":
        return save_schedule(
            instance, schedule, path, attributes=attributes or None, past=past or None
        )
    say, summary = (
        Phrasing(instance, calendar or Calendar.own(instance)),
        Summary(instance, schedule),
    )
    orders, visits = _orders(instance, schedule), [_visits(summary, r) for r in summary.routes]
    if path.suffix.lower() == ".csv":
        joined = [visit | orders[k] for k in orders for visit in visits[k] or [_NO_TASK]]
        atomic_write(path, csv_text(_table([one | _dates(one, say, False) for one in joined])))
        return
    from shopbench.instances.formats.workbook.writing import workbook_bytes

    work = [visit for k in orders for visit in visits[k]] or [_NO_TASK]
    delays, changes = Delays(summary), Changes(summary, earlier) if earlier else None

    def described(record: Record) -> Record:
        further = attributes.get(str(record["order"]), {})
        return record | {key: value for key, value in further.items() if key not in record}

    lateness = (
        one | _dates(one, say, True) | _verdict(k, delays, say) for k, one in orders.items()
    )
    tables = {
        "schedule": _table([visit | _dates(visit, say, True) for visit in work]),
        "lateness": _table([*map(described, lateness)]),
        "summary": _summary(summary, changes, say),
        **({"changes": changes.rows(say)} if changes else {}),
        **{title: _table(records) for title, records in work_lists(summary, say).items()},
        **({"past": _table([*map(described, past)])} if past else {}),
    }
    atomic_write(path, workbook_bytes(tables, "ddd d mmm hh:mm", set_up_for_printing))


def _summary(summary: Summary, changes: Changes | None, say: Phrasing) -> list[list[Value]]:
    instance = summary.instance
    start = say.calendar and say.calendar.start
    stated = {
        "plan": instance.name,
        "note": say.note,
        "start": start and start.isoformat(" ", "seconds" if start.second else "minutes"),
        "times in": instance.time_unit,
        "closed": ", ".join(f"{begin} to {end}" for begin, end in closures_of(instance)),
        "sequencing": "free" if summary.schedule.sequence is None else None,
        instance.criterion.label: say.exact_cost(summary.cost),
    }
    facts = [*stated.items(), *summary.facts(say), *(changes.facts(say) if changes else ())]
    rows: list[list[Value]] = [[label, text] for label, text in facts if text]
    rows.append([])
    return rows + [[instance.machines[load.machine], str(load)] for load in summary.loads]


def _visits(summary: Summary, route: list[Task]) -> list[Record]:
    instance, records = summary.instance, []
    for task in route:
        labels = (
            instance.orders[task.order].name,
            instance.operations[task.operation].name,
            instance.machines[task.machine],
        )
        times = map(instance.to_time, (task.changeover, task.start, task.end))
        record: Record = dict(zip(_TASK_KEYS, (*labels, *times), strict=True))
        if Feature.UNITS in instance.features:
            record["unit"] = instance.resources[task.machine].label(task.unit)
        if Feature.BLOCKING in instance.features:
            blocks = task.departure > task.end
            record["blocked_until"] = instance.to_time(task.departure) if blocks else None
        records.append(record)
    return records


def _verdict(order: int, delays: Delays, say: Phrasing) -> Record:
    """How late the order is and why, or how much later it could be."""
    instance, due = say.instance, say.instance.orders[order].due
    if due is None:
        return dict.fromkeys(("late by", "slack", LAST_OF_LATENESS))
    lateness = delays.summary.completions[order] - due
    shown = say.duration(abs(lateness)) if say.calendar else instance.to_time(abs(lateness))
    if lateness > 0:
        return {"late by": shown, "slack": None, LAST_OF_LATENESS: delays.main_cause(order, say)}
    return {"late by": None, "slack": shown, LAST_OF_LATENESS: None}


def _orders(instance: Instance, schedule: Schedule) -> dict[int, Record]:
    records: dict[int, Record] = {}
    for turn, (k, completion) in enumerate(completions_in_turn(instance, schedule).items(), 1):
        order = instance.orders[k]
        lateness = None if order.due is None else completion - order.due
        records[k] = {
            "order": order.name,
            "position": turn,
            "completion": instance.to_time(completion),
            "due": None if order.due is None else instance.to_time(order.due),
            "lateness": None if lateness is None else instance.to_time(lateness),
            "tardiness": instance.to_time(max(lateness or 0, 0)),
            "weight": unscale(order.weight, instance.weight_scale),
        }
    return records


def _table(records: list[Record]) -> list[list[Value]]:
    """Some records have fewer keys, such as that of an order that skips everything."""
    keys = dict.fromkeys([*max(records, key=len), *(key for record in records for key in record)])
    return [[*keys], *([record.get(key) for key in keys] for record in records)]


def _dates(record: Record, say: Phrasing, as_said: bool) -> Record:
    """Its moments as dates. `as_said`, an end at midnight belongs to the day before."""

    def date_of(key: str, time: Value) -> Value:
        if not isinstance(time, Number):
            return None
        ticks = round(Fraction(time) * say.instance.time_scale)
        return say.end_date(ticks) if as_said and key != "start" else say.date(ticks)

    moments = (key for key in record if key in _MOMENTS and say.calendar)
    return {f"{key}_at": date_of(key, record[key]) for key in moments}
