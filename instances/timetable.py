"""A schedule for the shop floor: when each operation runs, and how late each order is."""

from pathlib import Path

from .calendar import Calendar
from .errors import InputError
from .formats.delimited.writing import csv_text
from .formats.sheets.sheet import Value
from .model import Instance
from .output import atomic_write
from .scaling import Number, unscale
from .schedule import Schedule, completions_in_turn, tasks

_Record = dict[str, Value]
_TASK_KEYS = ("order", "operation", "machine", "changeover", "start", "end")
_NO_TASK: _Record = dict.fromkeys(_TASK_KEYS)  # keeps the headings where all is skipped
_MOMENTS = ("start", "end", "completion", "due")


def check_timetable_path(path: Path) -> None:
    """Lets a caller refuse the path before it spends time on solving."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a schedule is written as .csv or .xlsx")


def is_timetable(csv_file: Path) -> bool:
    with csv_file.open("rb") as file:
        return ",".join(_TASK_KEYS).encode() in file.readline(200)


def save_timetable(
    instance: Instance, schedule: Schedule, path: Path, calendar: Calendar | None = None
) -> None:
    """A workbook has a sheet of operations and one of orders; a CSV has both in each row.

    With a calendar, columns such as `start_at` give the dates too.
    """
    check_timetable_path(path)
    orders, visits = _orders(instance, schedule), _visits(instance, schedule)
    if path.suffix.lower() == ".csv":
        joined = [visit | orders[k] for k in orders for visit in visits[k] or [_NO_TASK]]
        atomic_write(path, csv_text(_table(joined, calendar)))
    else:
        from .formats.workbook.writing import workbook_bytes

        work = [visit for k in orders for visit in visits[k]]
        tables = {
            "schedule": _table(work or [_NO_TASK], calendar),
            "lateness": _table(list(orders.values()), calendar),
        }
        atomic_write(path, workbook_bytes(tables))


def _visits(instance: Instance, schedule: Schedule) -> list[list[_Record]]:
    """Each order's, as they start."""
    visits: list[list[_Record]] = [[] for _ in instance.orders]
    for task in sorted(tasks(instance, schedule), key=lambda task: (task.start, task.operation)):
        labels = (
            instance.orders[task.order].name,
            instance.operations[task.operation].name,
            instance.machines[task.machine],
        )
        times = map(instance.to_time, (task.changeover, task.start, task.end))
        visits[task.order].append(dict(zip(_TASK_KEYS, (*labels, *times), strict=True)))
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


def _table(records: list[_Record], calendar: Calendar | None) -> list[list[Value]]:
    if calendar:
        records = [record | _dates(record, calendar) for record in records]
    return [[*records[0]], *([*record.values()] for record in records)]


def _dates(record: _Record, calendar: Calendar) -> _Record:
    return {
        f"{key}_at": calendar.moment(time) if isinstance(time, Number) else None
        for key, time in record.items()
        if key in _MOMENTS
    }
