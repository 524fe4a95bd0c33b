"""The Gantt chart as a page with hover details and zoom."""

from datetime import UTC
from typing import Any

from shopbench.instances import Instance, Schedule
from shopbench.instances.model.scale import unscale
from shopbench.instances.output import printable
from shopbench.instances.schedule.schedule import Task

from ..drawing.colours import ink_on
from ..drawing.pages import render
from ..planner.phrases import Calendar
from .chart import Chart, chart_of
from .time_axis import DATE_STEPS


def gantt_page(
    instance: Instance,
    schedule: Schedule,
    title: str | None = None,
    calendar: Calendar | None = None,
) -> str:
    chart = chart_of(instance, schedule, calendar=calendar)
    weights = {n: unscale(o.weight, instance.weight_scale) for n, o in enumerate(instance.orders)}
    data = chart_data(chart)
    return render(
        "gantt.html", title=title or instance.name, chart=chart, data=data, weights=weights
    )


def chart_data(chart: Chart) -> dict[str, Any]:
    """What gantt.js draws.

    A task is [order's turn, operation, changeover, start, time to its end], and then the time back
    to the start of its changeover if that differs.
    """
    instance = chart.instance
    turn_of = {order: turn for turn, order in enumerate(chart.passages)}

    def listed(task: Task) -> list[int]:
        times = [task.changeover, task.start, task.end - task.start]
        lead = task.start - chart.changeover_start(task)
        return [turn_of[task.order], task.operation, *times, *[lead] * (lead != task.changeover)]

    orders = [
        {
            "name": printable(passage.order.name),
            "tag": printable(passage.tag),
            "colour": passage.colour,
            "ink": ink_on(passage.colour),
            "start": passage.start,
            "end": passage.completion,
            "due": passage.order.due,
            "weight": passage.order.weight / instance.weight_scale,
        }
        | ({"delay": chart.delay(passage)} if chart.say.spells_durations else {})
        for passage in chart.passages.values()
    ]
    return {
        "caption": printable(chart.caption),
        "scale": instance.time_scale,
        "unit": printable(instance.time_unit or ""),
        "timeLabel": printable(chart.time_label),
        "delayLabel": chart.delay_heading,
        "signs": chart.signs,
        "span": chart.span,
        "calendar": _calendar(chart),
        "machines": [
            {"name": printable(name), "ready": resource.ready, "closed": closed}
            for name, resource, closed in zip(
                instance.machines, instance.resources, chart.closed, strict=True
            )
        ],
        "operations": [printable(operation.name) for operation in instance.operations],
        "orders": orders,
        "rows": [
            {
                "machine": row.machine,
                "label": printable(row.label),
                "tasks": [*map(listed, row.tasks)],
            }
            for row in chart.rows
        ],
    }


def _calendar(chart: Chart) -> dict[str, Any] | None:
    """In seconds. The start counts as UTC, so that no reader's time zone moves it."""
    if chart.calendar is None:
        return None
    start = chart.calendar.start.replace(tzinfo=UTC).timestamp()
    tick = chart.calendar.seconds_per_unit / chart.instance.time_scale
    return {"start": start, "tick": tick, "steps": DATE_STEPS}
