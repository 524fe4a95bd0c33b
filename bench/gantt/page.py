"""The Gantt chart as a page, with details, zoom and tables."""

from datetime import UTC
from typing import Any

from shopbench.instances.model.scale import unscale
from shopbench.instances.output import printable
from shopbench.instances.schedule.schedule import Task

from ..drawing.colours import ink_on
from ..drawing.pages import render
from .chart import Chart
from .time_axis import DATE_STEPS

_MOST_LISTED = 3000  # operations in the table. A browser takes seconds to lay more out


def gantt_page(chart: Chart, title: str | None = None) -> str:
    instance, tasks = chart.instance, chart.summary.tasks
    return render(
        "gantt.html",
        title=title or instance.name,
        chart=chart,
        data=chart_data(chart),
        weights=[unscale(order.weight, instance.weight_scale) for order in instance.orders],
        queues=chart.summary.queues if len(tasks) <= _MOST_LISTED else {},
    )


def chart_data(chart: Chart) -> dict[str, Any]:
    """What gantt.js draws.

    A task is [order's turn, operation, changeover, start, time to its end]. Where they say more,
    the time back to the start of its changeover and the time for which it blocks follow.
    """
    instance, note = chart.instance, chart.say.note
    turn_of = {order: turn for turn, order in enumerate(chart.stays)}
    calendars = {hours: number for number, hours in enumerate(chart.closed)}

    def listed(task: Task) -> list[int]:
        times = [task.changeover, task.start, task.end - task.start]
        lead, blocked = task.start - task.changeover_start(instance), task.departure - task.end
        further = [lead, blocked] if blocked or lead != task.changeover else []
        return [turn_of[task.order], task.operation, *times, *further]

    colourings = [
        {
            "name": printable(name),
            "colours": [colouring.colours[k] for k in chart.stays],
            "key": [(printable(group), colour) for group, colour in colouring.key.items()],
        }
        for name, colouring in chart.colourings.items()
    ]
    return {
        "caption": printable(chart.caption + (f" ({note})" if note else "")),
        "scale": instance.time_scale,
        "unit": printable(instance.time_unit or ""),
        "timeLabel": printable(chart.time_label),
        "signs": chart.signs,
        "span": chart.span,
        "calendar": _calendar(chart),
        "closed": list(chart.closed.values()),
        "folding": {
            "folds": chart.folding.folds,
            "seam": chart.folding.seam,
            "on": chart.is_folded,
        },
        "colourings": colourings,
        "colouring": list(chart.colourings).index(chart.colour_by),
        "inks": {c: ink_on(c) for one in chart.colourings.values() for c in one.colours},
        "operations": [printable(operation.name) for operation in instance.operations],
        "orders": [
            {
                "name": printable(stay.order.name),
                "tag": printable(stay.tag),
                "start": stay.start,
                "end": stay.completion,
                "due": stay.order.due,
                "weight": stay.order.weight / instance.weight_scale,
            }
            | ({"family": printable(stay.order.family)} if stay.order.family else {})
            for stay in chart.stays.values()
        ],
        "rows": [
            {
                "machine": row.machine,
                "label": printable(row.label),
                "ready": row.unit.ready,
                "closed": calendars[row.unit.calendar],
                "lanes": [[*map(listed, lane)] for lane in row.lanes],
            }
            for row in chart.rows
        ],
    }


def _calendar(chart: Chart) -> dict[str, Any] | None:
    """In seconds. The start counts as UTC, so that no reader's time zone moves it."""
    if (calendar := chart.say.calendar) is None:
        return None
    return {
        "start": calendar.start.replace(tzinfo=UTC).timestamp(),
        "tick": calendar.seconds_per_unit / chart.instance.time_scale,
        "steps": DATE_STEPS,
        "endsAt24": chart.say.ends_days_at_24,
        "worksInDays": chart.say.works_in_days,
    }
