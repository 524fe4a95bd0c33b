"""A printable list of work for each unit of each machine."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any

from shopbench.instances.formats.sheet import Value
from shopbench.instances.model.instance import Instance
from shopbench.instances.schedule.schedule import Task

from .phrases import Phrasing
from .summary import Summary

Record = dict[str, Value]

_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_OTHER_SHEETS = ("schedule", "lateness", "summary", "changes", "past")
_EXCELS_OWN = "history"
_MOST_LISTS = 40  # for one machine. Nobody leafs through more, and each takes 10 ms to write
_TICK = "done"  # a column to tick off on paper


def work_lists(summary: Summary, say: Phrasing) -> dict[str, list[Record]]:
    """Records by the title of their sheet. A machine with very many units gets one list for all."""
    used = Counter(machine for machine, _ in summary.queues)
    by_place: dict[tuple[int, str], list[Record]] = {}
    for (machine, unit), queue in summary.queues.items():
        name, records = say.unit(machine, unit), _queue_records(queue, summary, say)
        if used[machine] > _MOST_LISTS:
            shared = by_place.setdefault((machine, say.instance.machines[machine]), [])
            shared += ({"unit": name, **record} for record in records)
        else:
            by_place[machine, name] = list(records)
    taken, lists = {*_OTHER_SHEETS, _EXCELS_OWN}, {}
    for (_, name), own in by_place.items():
        title = next(title for title in _titles(name) if title.casefold() not in taken)
        taken.add(title.casefold())
        kept = [key for key in own[0] if key == _TICK or any(r[key] is not None for r in own)]
        lists[title] = [{key: record[key] for key in kept} for record in own]
    return lists


def set_up_for_printing(sheet: Any) -> None:
    """On openpyxl's sheet: one page wide, with its title and the headings on every page."""
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4  # inches
    sheet.sheet_format.defaultRowHeight, sheet.sheet_format.customHeight = 19, True
    if sheet.title == "summary":
        sheet.column_dimensions["B"].width = 100
    if sheet.title == "lateness":
        last = list(sheet.column_dimensions.values())[-1]
        last.width = 75 if last.width == 40 else last.width  # room for a whole cause
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&A", 16
    sheet.oddFooter.right.text = "&P / &N"


def _queue_records(queue: list[Task], summary: Summary, say: Phrasing) -> Iterator[Record]:
    """For each task: its changeover, its work, and the time for which it blocks the unit."""
    instance = say.instance
    takes = f"takes ({instance.time_unit})" if instance.time_unit and not say.calendar else "takes"
    attributes = dict.fromkeys(key for task in queue for key in _details(instance, task.order))

    def record(task: Task, what: str, start: int, end: int, time: int) -> Record:
        order = instance.orders[task.order]
        own: Record = {
            "order": order.name,
            "family": order.family,
            "task": what,
            "start": say.date(start) or instance.to_time(start),
            "end": (say.end_date if end > start else say.date)(end) or instance.to_time(end),
            takes: say.hours(time) if say.calendar else instance.to_time(time),
            **dict.fromkeys((_TICK, "from", "to", "order is due", "late by")),
        }
        return own | {f"{key} " if key in own else key: None for key in attributes}

    for before, task in pairwise([None, *queue]):
        assert task
        order, unit = instance.orders[task.order], task.place(instance)
        if task.changeover:
            start = task.changeover_start(instance)
            end = unit.work(start, task.changeover)
            yield record(task, "changeover", start, end, task.changeover) | {
                "from": _state(instance, task.operation, before.order)
                if before
                else unit.set_up_for,
                "to": _state(instance, task.operation, task.order),
            }
        name, late = instance.operations[task.operation].name, summary.late.get(task.order)
        work = record(task, name, task.start, task.end, task.time(instance))
        own = _details(instance, task.order)
        further = list(work)[len(work) - len(attributes) :]
        yield work | {
            "order is due": None if order.due is None else say.end(order.due),
            "late by": say.duration(late) if late else None,
            **dict(zip(further, map(own.get, attributes), strict=True)),
        }
        if task.departure > task.end:
            blocked = unit.open_time(task.end, task.departure)
            yield record(task, "blocked", task.end, task.departure, blocked)


def _details(instance: Instance, position: int) -> dict[str, str]:
    order = instance.orders[position]
    return {**order.attributes, **instance.details.get(order.name, {})}


def _state(instance: Instance, operation: int, order: int) -> str:
    """What the operation's table of changeovers knows the order as."""
    table = instance.changeovers[instance.operations[operation].changeover or ""]
    return table.families[table.index[order]] if table.families else instance.orders[order].name


def _titles(name: str) -> Iterator[str]:
    """Titles that a sheet may have, the nearest to `name` first. The end tells units apart."""
    for number in count(1):
        title = _NOT_IN_TITLES.sub("_", name).strip("' ") + f" ({number})" * (number > 1)
        half = _LONGEST_TITLE // 2
        yield (title if len(title) <= _LONGEST_TITLE else f"{title[:half]}…{title[-half:]}") or "_"
