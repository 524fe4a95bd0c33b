"""Gantt charts: a row per unit, a colour per order or family, and each order's due date."""

from pathlib import Path

from shopbench.instances import InputError, Instance, Schedule
from shopbench.instances.output import atomic_write

from ..drawing.figures import save_figure
from ..planner.phrases import Calendar
from .chart import chart_of
from .figure import gantt_figure
from .page import gantt_page

__all__ = ["gantt_figure", "save_gantt"]


def save_gantt(
    instance: Instance,
    schedule: Schedule,
    path: str | Path,
    title: str | None = None,
    calendar: Calendar | None = None,
    *,
    colour_by: str | None = None,
    fold: bool = True,
) -> None:
    """Draw a schedule as .svg, .png or .html, by the extension of `path`.

    `colour_by` is "order", "family" or an attribute of the orders. With `fold`, the time in which
    all machines are closed takes next to no room.
    """
    suffix = Path(path).suffix.lower()
    if suffix in (".html", ".htm"):
        chart = chart_of(instance, schedule, None, calendar, colour_by, fold)
        atomic_write(path, gantt_page(chart, title))
    elif suffix in (".svg", ".png"):
        figure = gantt_figure(instance, schedule, title, calendar, colour_by=colour_by, fold=fold)
        save_figure(figure, path)
    else:
        raise InputError(f"{path}: a Gantt chart must end in .svg, .png or .html")
