"""Keep each run as it ends, and give it back."""

import shlex
import sys
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, Self

import msgspec

from shopbench.instances import InputError
from shopbench.instances.catalogue.references import Reference
from shopbench.instances.formats import native
from shopbench.instances.output import printable
from shopbench.solvers import Budget

from ..host import Host
from ..outcome import Outcome
from ..planned_run import Case, PlannedRun, SolverInfo
from .database import FILE_NAME, Damage, connect, explained, in_memory, transaction
from .schema import CURRENT_RUNS, SAVE_RUN
from .sources import Source, keep_sources, kept_sources, sources_of
from .tables import Tables, copy_into, host_number, tables_of

_OUTCOME = msgspec.json.Decoder(Outcome)


class Command(NamedTuple):
    started: str  # ISO 8601, in UTC
    line: str


class Store:
    """A folder of runs, or without a folder, runs in memory. Use it in a `with` block."""

    def __init__(self, folder: str | Path | None, writing: bool = False) -> None:
        path = Path(folder or "")
        self._file = path if path.name == FILE_NAME else path / FILE_NAME
        with explained(self._file):
            self._database = in_memory() if folder is None else connect(self._file, writing)
        self._command: int | None = None
        self._cases: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def begin(self, runs: Iterable[PlannedRun]) -> None:
        """Record this command, its solvers and suites, and the names that it gives instances."""
        solvers = {planned.solver.key: planned.solver for planned in runs}
        cases = {planned.case.key: planned.case for planned in runs}
        line = printable(shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]))
        started = datetime.now(UTC).isoformat(timespec="seconds")
        with explained(self._file), transaction(self._database):
            run = self._database.execute
            self._command = run(
                "INSERT INTO commands VALUES (NULL, ?, ?)", (started, line)
            ).lastrowid
            for key, one in solvers.items():
                run(
                    "INSERT INTO solvers VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE "
                    "SET spec = excluded.spec, last_command = excluded.last_command",
                    (key, one.name, one.canonical, one.code, one.free_order, self._command),
                )
            suites = dict.fromkeys(case.suite for case in cases.values() if case.suite)
            keep_sources(self._database, sources_of(solvers.values(), suites))
            for key, case in cases.items():
                update = "UPDATE instances SET name = ?, family = ?, reference = ? WHERE key = ?"
                if run(update, (*_labels(case), key)).rowcount:
                    self._cases.add(key)

    def save(self, planned: PlannedRun, outcome: Outcome, host: Host) -> None:
        text = msgspec.json.encode(outcome).decode()
        with explained(self._file), transaction(self._database):
            self._keep(planned.case)
            what = planned.case.key, planned.solver.key, planned.seed
            effort = planned.budget.time_limit, planned.budget.iterations, planned.threads
            origin = self._command, host_number(self._database, msgspec.json.encode(host).decode())
            result = outcome.error is not None, text, _checksum(planned.key, text)
            self._database.execute(SAVE_RUN, (planned.key, *what, *effort, *origin, *result))
        self._cases.add(planned.case.key)

    def finished(self, runs: Iterable[PlannedRun]) -> dict[str, Outcome]:
        """The outcomes of those runs that need not run again, by key."""
        wanted = {planned.key for planned in runs}
        query = "SELECT key, outcome, checksum FROM runs WHERE NOT failed"
        with explained(self._file):
            rows = self._database.execute(query)
            return {row[0]: _outcome(*row) for row in rows if row[0] in wanted}

    def runs(self) -> list[tuple[PlannedRun, Outcome]]:
        """Every run, failed ones too, but for those made again after the solver's code changed."""
        with explained(self._file):
            # Runs first: whatever another command adds meanwhile, their instances are there.
            rows = self._database.execute(CURRENT_RUNS).fetchall()
            cases, solvers = self._stored_cases(), self._stored_solvers()
            runs = []
            for case, solver, seed, seconds, iterations, threads, *stored in rows:
                planned = PlannedRun(
                    cases[case], solvers[solver], seed, Budget(seconds, iterations), threads
                )
                runs.append((planned, _outcome(planned.key, *stored)))
            return runs

    def machines(self) -> list[Host]:
        with explained(self._file):
            rows = self._database.execute("SELECT description FROM machines")
            return [msgspec.json.decode(text, type=Host) for (text,) in rows]

    def commands(self) -> list[Command]:
        with explained(self._file):
            rows = self._database.execute("SELECT started, line FROM commands ORDER BY id")
            return [Command(*row) for row in rows]

    def sources(self) -> list[Source]:
        with explained(self._file):
            return kept_sources(self._database)

    def last_addition(self) -> int:
        """The number of the latest command that made a run, or zero."""
        with explained(self._file):
            [(command,)] = self._database.execute("SELECT max(command) FROM runs")
            return command or 0

    def tables(self) -> Tables:
        """All of it, found sound, for another store to `absorb`."""
        with explained(self._file):
            tables = tables_of(self._database)
            for instance in tables.instances:
                _case(*instance)
            for key, *_, outcome, checksum in tables.runs:
                _outcome(key, outcome, checksum)
            return tables

    def absorb(self, others: Sequence[Tables]) -> int:
        with explained(self._file), transaction(self._database):
            return copy_into(self._database, others)

    def _keep(self, case: Case) -> None:
        if case.key not in self._cases:
            self._database.execute(
                "INSERT OR IGNORE INTO instances VALUES (?, ?, ?, ?, ?)",
                (case.key, *_labels(case), native.dumps(case.instance)),
            )

    def _stored_cases(self) -> dict[str, Case]:
        rows = self._database.execute("SELECT * FROM instances")
        return {row[0]: _case(*row) for row in rows}

    def _stored_solvers(self) -> dict[str, SolverInfo]:
        rows = self._database.execute("SELECT key, spec, canonical, code, free_order FROM solvers")
        return {
            key: SolverInfo(spec, full, code, bool(free)) for key, spec, full, code, free in rows
        }


class _Known(msgspec.Struct):
    """A reference that came with an instance's file."""

    objective: Decimal
    status: str
    source: str
    bound: Decimal | None = None


def _labels(case: Case) -> tuple[str, str, str | None]:
    reference = msgspec.json.encode(case.reference).decode() if case.reference else None
    return case.instance.name, case.family, reference


def _case(key: str, name: str, family: str, reference: str | None, document: str) -> Case:
    try:
        known = reference and msgspec.json.decode(reference, type=_Known)
        instance = replace(native.restore(document), name=name)
    except (InputError, msgspec.DecodeError):
        raise Damage(f"instance {name!r} cannot be read") from None
    case = Case(instance, family, Reference(**msgspec.structs.asdict(known)) if known else None)
    if case.key != key:
        raise Damage(f"instance {name!r} is not what was stored")
    return case


def _checksum(key: str, text: str) -> int:
    """SQLite notices damage to its own structure, but not to the values in it."""
    return zlib.crc32(f"{key}{text}".encode())


def _outcome(key: str, text: str, checksum: int) -> Outcome:
    if _checksum(key, text) != checksum:
        raise Damage(f"run {key} is not what was stored")
    return _OUTCOME.decode(text)
