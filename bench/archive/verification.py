"""Time an archive's schedules again. Its files are read as data, and none is unpacked or run."""

import zipfile
import zlib
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd

from shopbench.instances import CheckError, InputError, Instance, check, earliest_schedule
from shopbench.instances.errors import file_errors, located, notes_about
from shopbench.instances.formats import native
from shopbench.instances.schedule.file import checked_plan

from ..report.results_file import read_results
from ..wording import counted
from .layout import FORMAT, MANIFEST, RUNS, SCHEDULES, Manifest, Solution, sha256

_LARGEST = 2**30  # bytes of one file, unpacked
_SOLUTION = msgspec.json.Decoder(Solution, float_hook=Decimal)
_ROW = ("run", "instance", "solver", "seed", "objective", "fingerprint", "free_order")


@dataclass(frozen=True)
class Verification:
    schedules: int  # the runs that claim an objective
    held: int
    without_solution: int  # the runs that claim none
    faults: list[str]  # each names a run or a file

    @property
    def passed(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        text = f"{self.held:,} of {counted(self.schedules, 'schedule')} held."
        if self.without_solution:
            text += f" {counted(self.without_solution, 'run')} had found no solution."
        return "\n".join([*(f"FAIL {fault}" for fault in self.faults), text])


def verify(path: str | Path) -> Verification:
    """Check each schedule against its instance and its run's objective, and each file's hash."""
    with file_errors(path), located(path):
        try:
            with zipfile.ZipFile(path) as file:
                return _Archive(file).verification()
        except zipfile.BadZipFile:
            raise InputError("not a zip file") from None


class _Archive:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        # One that was unpacked and packed again may have all its files in a folder.
        manifests = (name for name in file.namelist() if name.rpartition("/")[2] == MANIFEST)
        self._root = min(manifests, key=len, default=MANIFEST).removesuffix(MANIFEST)
        self._manifest = self._read_manifest()
        self._instances: dict[tuple[str, str], Instance] = {}

    def verification(self) -> Verification:
        faults: list[str] = []
        rows, solutions = self._rows(faults), self._solutions(faults)
        claims, held = [row for row in rows if not pd.isna(row["objective"])], 0
        for row in claims:
            try:
                self._check(row, solutions.pop(row["run"], None))
                held += 1
            except (InputError, CheckError) as error:
                run = "run {run}, {solver} on {instance} with seed {seed}".format_map(row)
                faults.append(f"{run}: {error}")
        faults += [f"run {number}: {RUNS} has no result of it" for number in solutions if rows]
        faults += self._changed_files()
        return Verification(len(claims), held, len(rows) - len(claims), [*dict.fromkeys(faults)])

    def _check(self, row: dict[str, Any], solution: Solution | None) -> None:
        if solution is None:
            raise InputError("it has no schedule")
        sequencing = "free" if row["free_order"] else "common"
        if (solution.instance.strip(), solution.sequencing) != (row["instance"], sequencing):
            raise InputError("its schedule is for another instance or sequencing")
        instance = self._instance(solution.instance, sequencing)
        given = (instance, self._instance(solution.instance, "common"))  # a solver may free it
        if row["fingerprint"] not in (one.fingerprint for one in given):
            raise InputError("its instance is not the one that it ran on")
        if solution.tasks is not None:
            plan = {"tasks": solution.tasks, "sequence": solution.sequence}
            instance, schedule = checked_plan(instance, plan)
        elif solution.sequence is not None:
            schedule = earliest_schedule(instance, instance.sequence_of(solution.sequence))
        else:
            raise InputError("it has no schedule")
        actual = Decimal(str(instance.to_objective(check(instance, schedule))))
        for claimed in (Decimal(str(row["objective"])), solution.objective):
            if not claimed.is_finite() or claimed != actual:
                shown = str(claimed).removesuffix(".0")
                raise InputError(f"it claims {shown}, but its schedule gives {actual}")
        if solution.checksum != solution.digest():
            raise InputError("its schedule has been changed, though it gives the same objective")

    def _instance(self, name: str, sequencing: str) -> Instance:
        if (name, sequencing) not in self._instances:
            file = self._manifest.instances.get(name, f"instances/{name}.json")
            text = self._read(file).decode(errors="replace")
            with notes_about(file) as notes:
                self._instances[name, sequencing] = native.loads(text).with_sequencing(sequencing)
                notes.clear()
        return self._instances[name, sequencing]

    def _rows(self, faults: list[str]) -> list[dict[str, Any]]:
        try:
            runs = read_results(Path(RUNS), self._read(RUNS))
            if lacking := [name for name in _ROW if name not in runs]:
                raise InputError(f"{RUNS}: it lacks the column {lacking[0]}")
        except InputError as error:
            faults.append(str(error))
            return []
        return [dict(zip(_ROW, row, strict=True)) for row in runs[list(_ROW)].to_numpy(object)]

    def _solutions(self, faults: list[str]) -> dict[int, Solution]:
        solutions = {}
        try:
            lines = self._read(SCHEDULES).splitlines()
        except InputError as error:
            faults.append(str(error))
            return {}
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    solution = _SOLUTION.decode(line)
                    solutions[solution.run] = solution
            except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
                faults.append(f"{SCHEDULES}: line {number}: {error}")
        return solutions

    def _changed_files(self) -> list[str]:
        faults = []
        for name, expected in self._manifest.files.items():
            try:
                if sha256(self._read(name)) != expected:
                    faults.append(f"{name}: it has been changed since it was packed")
            except InputError as error:
                faults.append(str(error))
        return faults

    def _read_manifest(self) -> Manifest:
        try:
            content = msgspec.json.decode(self._read(MANIFEST), type=dict)
            if content.get("format") != FORMAT:
                raise InputError(
                    f"this shopbench reads {FORMAT}, not {content.get('format')!r:.40}"
                )
            return msgspec.convert(content, Manifest)
        except (InputError, msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise InputError(f"not an archive of `shopbench archive`: {error}") from None

    def _read(self, name: str) -> bytes:
        try:
            with self._file.open(self._root + name) as member:
                content = member.read(_LARGEST + 1)
        except KeyError:
            raise InputError(f"{name}: it is missing") from None
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{name}: it cannot be unpacked: {error}") from None
        if len(content) > _LARGEST:
            raise InputError(f"{name}: it holds over {_LARGEST >> 30} GB")
        return content
