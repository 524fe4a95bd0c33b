"""Gantt charts: a row per unit, a colour per order, and below them each order's due date."""

from pathlib import Path

from shopbench.instances import InputError, Instance, Schedule
from shopbench.instances.output import atomic_write

from ..drawing.figures import save_figure
from ..planner.phrases import Calendar
from .figure import gantt_figure
from .page import gantt_page

__all__ = ["gantt_figure", "save_gantt"]


def save_gantt(
    instance: Instance,
    schedule: Schedule,
    path: str | Path,
    title: str | None = None,
    calendar: Calendar | None = None,
) -> None:
    """Draw a schedule as .svg, .png or .html, by the extension of `path`."""
    suffix = Path(path).suffix.lower()
    if suffix in (".html", ".htm"):
        atomic_write(path, gantt_page(instance, schedule, title, calendar))
    elif suffix in (".svg", ".png"):
        save_figure(gantt_figure(instance, schedule, title, calendar), path)
    else:
        raise InputError(f"{path}: a Gantt chart must end in .svg, .png or .html")
