"""The files that `solve` and `evaluate` write. They are checked before any time is spent."""

import os
from dataclasses import dataclass
from pathlib import Path

from shopbench.instances import InputError, Instance
from shopbench.instances.errors import log
from shopbench.instances.output import check_writable
from shopbench.solvers import Result

from ..planner.phrases import Calendar

_GANTT = (".svg", ".png", ".html", ".htm")


@dataclass(frozen=True)
class Exports:
    source: str
    gantt: Path | None
    timetable: Path | None
    colour_by: str | None = None
    fold: bool = True

    def __post_init__(self) -> None:
        if self.gantt and self.gantt.suffix.lower() not in _GANTT:
            raise InputError(f"{self.gantt}: a Gantt chart is written as .svg, .png or .html")
        if self.timetable:
            from ..planner.timetable import check_timetable_path

            check_timetable_path(self.timetable)
        for path in filter(None, (self.gantt, self.timetable)):
            check_writable(path)
            check_not_source(self.source, path)

    def check_for(self, instance: Instance) -> None:
        if self.gantt and self.colour_by:
            from ..gantt.colouring import colouring_named

            colouring_named(instance, self.colour_by)

    def write(self, result: Result, calendar: Calendar | None) -> None:
        """A failure of one file does not cost the other."""
        if result.schedule is None:
            return
        try:
            if self.timetable:
                from ..planner.timetable import save_timetable

                save_timetable(
                    result.instance, result.schedule, self.timetable, calendar, result.earlier
                )
                log.info(f"wrote {self.timetable}")
        finally:
            if self.gantt:
                from ..gantt import save_gantt

                save_gantt(
                    result.instance,
                    result.schedule,
                    self.gantt,
                    calendar=calendar,
                    colour_by=self.colour_by,
                    fold=self.fold,
                )
                log.info(f"wrote {self.gantt}")


def check_not_source(name: str, output: Path) -> None:
    """Refuse an output that would replace a file which the instance `name` is read from."""
    sources = map(Path, filter(os.path.exists, (name, name.rpartition("#")[0])))
    if output.exists() and any(_is_part_of(source, output) for source in sources):
        raise InputError(f"{output}: writing it would overwrite the instance")


def _is_part_of(source: Path, path: Path) -> bool:
    """Every table in a plan's folder may be, except a timetable from an earlier run."""
    if not source.is_dir() or path.is_dir():
        return path.samefile(source)
    from shopbench.instances.formats.tables.folder import tables_in

    from ..planner.timetable import is_timetable

    return any(map(path.samefile, tables_in(source))) and not is_timetable(path)
