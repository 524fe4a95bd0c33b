"""The files that `solve` and `evaluate` write. They are checked before any time is spent."""

import os
from dataclasses import dataclass
from pathlib import Path

from shopbench.instances import InputError
from shopbench.solvers import Result

_GANTT = (".svg", ".png", ".html", ".htm")
_TIMETABLE = (".csv", ".xlsx")


@dataclass(frozen=True)
class Exports:
    source: str
    gantt: Path | None
    timetable: Path | None
    start: str | None

    def __post_init__(self) -> None:
        if self.gantt:
            self._check(self.gantt, "--gantt", _GANTT)
        if self.timetable:
            self._check(self.timetable, "--schedule", _TIMETABLE)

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

    def _check(self, path: Path, flag: str, suffixes: tuple[str, ...]) -> None:
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: {flag} must end in one of {', '.join(suffixes)}")
        if path.is_dir():
            raise InputError(f"{path}: it is a folder")
        sources = filter(os.path.isfile, (self.source, self.source.rpartition("#")[0]))
        if path.exists() and any(map(path.samefile, sources)):
            raise InputError(f"{path}: {flag} would overwrite the instance")
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{path}: cannot write it: {folder} is not a folder")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"{path}: cannot write it: {folder} is read-only")
