"""A schedule for the shop floor: when each operation runs, and how late each order is."""

from datetime import date, datetime, timedelta
from pathlib import Path

from ..errors import InputError, log
from ..model import Instance
from ..output import atomic_write
from ..scaling import unscale
from ..schedule import Schedule, completions, tasks
from .delimited import csv_text
from .sheets.dates import start_of
from .sheets.template import Value
from .sheets.vocabulary import SECONDS, unit_named

_Record = dict[str, Value]
_TASK_KEYS = ("order", "operation", "machine", "changeover", "start", "end")


def check_schedule_path(path: str | Path) -> None:
    """Lets a caller refuse the path before it spends time on solving."""
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a schedule is written as .csv or .xlsx")


def save_schedule(
    instance: Instance, schedule: Schedule, path: str | Path, start: str | date | None = None
) -> None:
    """A workbook has a sheet of operations and one of orders; a CSV has both in each row.

    With `start`, columns such as `start_at` give the times on the calendar too.
    """
    check_schedule_path(path)
    orders = _orders(instance, schedule)
    visits: dict[int, list[_Record]] = {position: [] for position in orders}
    for task in sorted(tasks(instance, schedule), key=lambda task: (task.start, task.operation)):
        labels = (
            instance.orders[task.order].name,
            instance.operations[task.operation].name,
            instance.machines[task.machine],
        )
        times = map(instance.to_time, (task.changeover, task.start, task.end))
        visits[task.order].append(dict(zip(_TASK_KEYS, (*labels, *times), strict=True)))
    calendar = _Calendar(instance, start_of(start))
    if Path(path).suffix.lower() == ".csv":
        nothing: list[_Record] = [dict.fromkeys(_TASK_KEYS)]  # for an order that skips everything
        joined = [visit | orders[k] for k in orders for visit in visits[k] or nothing]
        atomic_write(path, csv_text(calendar.table(joined)))
    else:
        from .workbook.writing import workbook_bytes

        work = [visit for position in orders for visit in visits[position]]
        tables = {
            "schedule": calendar.table(work or [dict.fromkeys(_TASK_KEYS)]),
            "lateness": calendar.table(list(orders.values())),
        }
        atomic_write(path, workbook_bytes(tables))


def _orders(instance: Instance, schedule: Schedule) -> dict[int, _Record]:
    """In sequence, or for a free-order schedule as they complete."""
    done = completions(instance, schedule)
    records: dict[int, _Record] = {}
    for rank, k in enumerate(schedule.sequence or sorted(range(len(done)), key=done.__getitem__)):
        order = instance.orders[k]
        lateness = None if order.due is None else done[k] - order.due
        tardiness = max(lateness or 0, 0)
        records[k] = {
            "order": order.name,
            "position": rank + 1,
            "completion": instance.to_time(done[k]),
            "due": None if order.due is None else instance.to_time(order.due),
            "lateness": None if lateness is None else instance.to_time(lateness),
            "tardiness": instance.to_time(tardiness),
            "weight": unscale(order.weight, instance.weight_scale),
        }
    return records


class _Calendar:
    def __init__(self, instance: Instance, start: datetime | None) -> None:
        unit = unit_named(instance.time_unit or "")
        if start and not unit:
            log.warning("the instance has no known time unit, so the schedule's dates take hours")
        self._start, self._seconds = start, SECONDS[unit or "h"]

    def table(self, records: list[_Record]) -> list[list[Value]]:
        moments = ("start", "end", "completion", "due") if self._start else ()
        dated = [key for key in records[0] if key in moments]
        return [
            [*records[0], *(f"{key}_at" for key in dated)],
            *(
                [*record.values(), *(self._moment(record[key]) for key in dated)]
                for record in records
            ),
        ]

    def _moment(self, time: Value) -> datetime | None:
        if self._start is None or time is None:
            return None
        try:
            return self._start + timedelta(seconds=round(float(str(time)) * self._seconds))
        except OverflowError:
            return None  # past the year 9999
