"""A printable list of work for each unit of each machine."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from shopbench.instances.formats.sheet import Value
from shopbench.instances.schedule.schedule import Task

from .phrases import Phrasing
from .summary import Summary

_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_OPTIONAL = ("family", "order is due", "late by")
_CHANGEOVER = "changeover"


def work_lists(summary: Summary, say: Phrasing) -> dict[str, list[dict[str, Value]]]:
    """Records by the title of their sheet. A column that would say nothing is left out."""
    by_unit: dict[tuple[int, int], list[Task]] = {}
    for task in sorted(summary.tasks, key=lambda task: (task.machine, task.unit, task.start)):
        by_unit.setdefault((task.machine, task.unit), []).append(task)
    taken = {"schedule", "lateness", "summary", "history"}  # Excel keeps the last for itself
    lists = {}
    for (machine, unit), work in by_unit.items():
        records = [record for task in work for record in _records(task, summary, say)]
        kept = [k for k in records[-1] if k not in _OPTIONAL or any(r.get(k) for r in records)]
        title = next(t for t in _titles(say.unit(machine, unit)) if t.casefold() not in taken)
        taken.add(title.casefold())
        lists[title] = [{key: record.get(key) for key in kept} for record in records]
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
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&A", 16
    sheet.oddFooter.right.text = "&P / &N"


def _records(task: Task, summary: Summary, say: Phrasing) -> Iterator[dict[str, Value]]:
    """One for the changeover, if there is one, and one for the work."""
    instance = say.instance
    order, late = instance.orders[task.order], summary.late.get(task.order)
    length = f"takes ({instance.time_unit})" if instance.time_unit else "takes"

    def record(what: str, start: int, end: int, time: int) -> dict[str, Value]:
        return {
            "order": order.name,
            "family": order.family,
            "task": what,
            "start": say.date(start) or instance.to_time(start),
            "end": say.date(end) or instance.to_time(end),
            length: instance.to_time(time),
            "done": None,  # to tick off on paper
        }

    if task.changeover:
        resource = instance.resources[task.machine]
        start = resource.begin(task.start, task.changeover)
        yield record(_CHANGEOVER, start, resource.work(start, task.changeover), task.changeover)
    time = order.times[task.operation] or 0
    yield record(instance.operations[task.operation].name, task.start, task.end, time) | {
        "order is due": None if order.due is None else say.moment(order.due),
        "late by": late and say.duration(late),
    }


def _titles(name: str) -> Iterator[str]:
    """Titles that a sheet may have, the nearest to `name` first. The end tells units apart."""
    for number in count(1):
        title = _NOT_IN_TITLES.sub("_", name).strip("' ") + f" ({number})" * (number > 1)
        half = _LONGEST_TITLE // 2
        yield (title if len(title) <= _LONGEST_TITLE else f"{title[:half]}…{title[-half:]}") or "_"
