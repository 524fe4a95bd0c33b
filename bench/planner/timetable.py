"""A schedule for the shop floor: when each operation runs, and how late each order is."""

from pathlib import Path

from shopbench.instances import InputError, save_schedule
from shopbench.instances.formats.delimited.writing import csv_text
from shopbench.instances.formats.sheet import Value
from shopbench.instances.model.features import Feature
from shopbench.instances.model.instance import Instance
from shopbench.instances.model.scale import Number, unscale
from shopbench.instances.output import atomic_write
from shopbench.instances.schedule.schedule import Schedule, completions_in_turn

from .phrases import Calendar, Phrasing
from .summary import Summary
from .work_lists import set_up_for_printing, work_lists

_Record = dict[str, Value]
_TASK_KEYS = ("order", "operation", "machine", "changeover", "start", "end")
_NO_TASK: _Record = dict.fromkeys(_TASK_KEYS)  # keeps the headings where all is skipped
_MOMENTS = ("start", "end", "completion", "due")


def check_timetable_path(path: Path) -> None:
    """Lets a caller refuse the path before it spends time on solving."""
    if path.suffix.lower() not in (".csv", ".xlsx", ".json"):
        raise InputError(f"{path}: a schedule is written as .json, .csv or .xlsx")


def is_timetable(csv_file: Path) -> bool:
    with csv_file.open("rb") as file:
        return ",".join(_TASK_KEYS).encode() in file.readline(200)


def save_timetable(
    instance: Instance, schedule: Schedule, path: Path, calendar: Calendar | None = None
) -> None:
    """Write the schedule file, or a CSV with a row for each operation and its order's lateness.

    A workbook has those on two sheets, then a summary, and a work list for each unit. With a
    calendar, by default the instance's own, columns such as `start_at` give the dates too.
    """
    check_timetable_path(path)
    if path.suffix.lower() == ".json":
        return save_schedule(instance, schedule, path)
    calendar = calendar or Calendar.own(instance)
    summary = Summary(instance, schedule)
    orders, visits = _orders(instance, schedule), _visits(summary)
    if path.suffix.lower() == ".csv":
        joined = [visit | orders[k] for k in orders for visit in visits[k] or [_NO_TASK]]
        atomic_write(path, csv_text(_table(_dated(joined, calendar))))
        return
    from shopbench.instances.formats.workbook.writing import workbook_bytes

    say = Phrasing(instance, calendar)
    work = [visit for k in orders for visit in visits[k]]
    tables = {
        "schedule": _table(_dated(work or [_NO_TASK], calendar)),
        "lateness": _table(_dated(list(orders.values()), calendar)),
        "summary": _summary(summary, say),
        **{title: _table(records) for title, records in work_lists(summary, say).items()},
    }
    atomic_write(path, workbook_bytes(tables, "ddd yyyy-mm-dd hh:mm", set_up_for_printing))


def _summary(summary: Summary, say: Phrasing) -> list[list[Value]]:
    instance = summary.instance
    rows: list[list[Value]] = [["plan", instance.name]]
    if instance.time_unit:
        rows.append(["times in", instance.time_unit])
    rows.append([instance.criterion.label, str(say.objective(summary.cost))])
    rows += [[label, text] for label, text in summary.facts(say)]
    rows += [[]]
    return rows + [[instance.machines[load.machine], str(load)] for load in summary.loads]


def _visits(summary: Summary) -> list[list[_Record]]:
    """Each order's, as they start."""
    instance = summary.instance
    visits: list[list[_Record]] = [[] for _ in instance.orders]
    for task in sorted(summary.tasks, key=lambda task: (task.start, task.operation)):
        labels = (
            instance.orders[task.order].name,
            instance.operations[task.operation].name,
            instance.machines[task.machine],
        )
        times = map(instance.to_time, (task.changeover, task.start, task.end))
        record: _Record = dict(zip(_TASK_KEYS, (*labels, *times), strict=True))
        if Feature.UNITS in instance.features:
            record["unit"] = task.unit + 1 if instance.resources[task.machine].units else None
        visits[task.order].append(record)
    return visits


def _orders(instance: Instance, schedule: Schedule) -> dict[int, _Record]:
    records: dict[int, _Record] = {}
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


def _table(records: list[_Record]) -> list[list[Value]]:
    """An order that skips everything has fewer keys than the others."""
    keys = [*max(records, key=len)]
    return [[*keys], *([record.get(key) for key in keys] for record in records)]


def _dated(records: list[_Record], calendar: Calendar | None) -> list[_Record]:
    return [record | _dates(record, calendar) for record in records] if calendar else records


def _dates(record: _Record, calendar: Calendar) -> _Record:
    return {
        f"{key}_at": calendar.moment(time) if isinstance(time, Number) else None
        for key, time in record.items()
        if key in _MOMENTS
    }
