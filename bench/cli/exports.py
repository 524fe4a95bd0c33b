"""The files that `solve` and `evaluate` write. They are checked before any time is spent."""

import os
from dataclasses import dataclass
from pathlib import Path

from shopbench.instances import InputError
from shopbench.solvers import Result

_GANTT = (".svg", ".png", ".html", ".htm")


@dataclass(frozen=True)
class Exports:
    source: str
    gantt: Path | None
    timetable: Path | None
    start: str | None

    def __post_init__(self) -> None:
        if self.gantt and self.gantt.suffix.lower() not in _GANTT:
            raise InputError(f"{self.gantt}: a Gantt chart is written as .svg, .png or .html")
        if self.timetable:
            from shopbench.instances.formats.timetable import check_schedule_path

            check_schedule_path(self.timetable)
        for path in filter(None, (self.gantt, self.timetable)):
            self._check(path)

    def write(self, result: Result) -> None:
        """A failure of one file does not cost the other."""
        if result.schedule is None:
            return
        try:
            if self.timetable:
                from shopbench.instances.formats.timetable import save_schedule

                save_schedule(result.instance, result.schedule, self.timetable, self.start)
        finally:
            if self.gantt:
                from ..gantt import save_gantt

                save_gantt(result.instance, result.schedule, self.gantt)

    def _check(self, path: Path) -> None:
        if path.is_dir():
            raise InputError(f"{path}: it is a folder")
        if path.is_file() and self._is_input(path):
            raise InputError(f"{path}: writing it would overwrite the instance")
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{path}: cannot write it: {folder} is not a folder")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"{path}: cannot write it: {folder} is read-only")

    def _is_input(self, file: Path) -> bool:
        """In a folder of CSVs, every one may be, except a timetable from an earlier run."""
        if Path(self.source).is_dir():
            is_sheet = file.suffix.lower() == ".csv" and file.parent.samefile(self.source)
            return is_sheet and b"changeover,start,end" not in file.read_bytes()[:200]
        sources = filter(os.path.isfile, (self.source, self.source.rpartition("#")[0]))
        return any(map(file.samefile, sources))
