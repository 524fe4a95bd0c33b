"""The files that a store keeps with its runs: users' solvers and suites, as they were then."""

import hashlib
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from shopbench.instances.output import printable

from ..planned_run import SolverInfo
from .schema import SOURCES

SUITE = "suite-"  # with a hash of its text, the owner of a suite file
_LARGEST = 5 * 2**20  # bytes; a larger file is data or a whole runtime, and no source


class Source(NamedTuple):
    owner: str  # a solver's `code`, or a suite
    name: str  # a relative path
    content: bytes


def sources_of(solvers: Iterable[SolverInfo], suites: Iterable[Path]) -> Iterator[Source]:
    for code, files in {solver.code: solver.files for solver in solvers}.items():
        for name, content in named_contents(files):
            yield Source(code, name, content)
    for suite in suites:
        for name, content in named_contents([suite]):
            yield Source(SUITE + hashlib.sha256(content).hexdigest()[:8], name, content)


def named_contents(files: Sequence[str | Path]) -> Iterator[tuple[str, bytes]]:
    """Each by its path from the folder that holds them all."""
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100 (it also drops "..")
    for path in paths:
        root = next((up for up in path.parents if all(up in p.parents for p in paths)), path.parent)
        with suppress(OSError):  # a run does not depend on this
            if path.stat().st_size <= _LARGEST:
                yield printable(path.relative_to(root).as_posix()), path.read_bytes()


def keep_sources(database: sqlite3.Connection, sources: Iterable[Source]) -> None:
    database.execute(SOURCES)
    database.executemany("INSERT OR IGNORE INTO sources VALUES (?, ?, ?)", sources)


def kept_sources(database: sqlite3.Connection) -> list[Source]:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'sources'").fetchone():
        return []
    return [Source(*row) for row in database.execute("SELECT * FROM sources ORDER BY rowid")]
