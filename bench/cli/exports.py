"""The files that `solve` and `evaluate` write. They are checked before any time is spent."""

from dataclasses import dataclass
from pathlib import Path

from shopbench.instances import InputError
from shopbench.instances.calendar import Calendar
from shopbench.instances.errors import log
from shopbench.instances.names import check_not_source
from shopbench.instances.output import check_writable
from shopbench.solvers import Result

_GANTT = (".svg", ".png", ".html", ".htm")


@dataclass(frozen=True)
class Exports:
    source: str
    gantt: Path | None
    timetable: Path | None

    def __post_init__(self) -> None:
        if self.gantt and self.gantt.suffix.lower() not in _GANTT:
            raise InputError(f"{self.gantt}: a Gantt chart is written as .svg, .png or .html")
        if self.timetable:
            from shopbench.instances.timetable import check_timetable_path

            check_timetable_path(self.timetable)
        for path in filter(None, (self.gantt, self.timetable)):
            check_writable(path)
            check_not_source(self.source, path)

    def write(self, result: Result, calendar: Calendar | None) -> None:
        """A failure of one file does not cost the other."""
        if result.schedule is None:
            return
        try:
            if self.timetable:
                from shopbench.instances.timetable import save_timetable

                save_timetable(result.instance, result.schedule, self.timetable, calendar)
                log.info(f"wrote {self.timetable}")
        finally:
            if self.gantt:
                from ..gantt import save_gantt

                save_gantt(result.instance, result.schedule, self.gantt, calendar=calendar)
                log.info(f"wrote {self.gantt}")
