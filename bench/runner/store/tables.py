"""Copy the rows of other stores into one. Commands and hosts get new numbers there."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from .schema import SAVE_RUN
from .sources import Source, keep_sources, kept_sources


class Tables(NamedTuple):
    commands: list[Any]
    machines: list[Any]
    instances: list[Any]
    solvers: list[Any]
    runs: list[Any]
    sources: list[Source]


def tables_of(database: sqlite3.Connection) -> Tables:
    """As they stand at one moment."""
    database.execute("BEGIN")
    with database:
        rows = {
            table: database.execute(f"SELECT * FROM {table} ORDER BY rowid").fetchall()
            for table in Tables._fields
            if table != "sources"
        }
        return Tables(**rows, sources=kept_sources(database))


def copy_into(database: sqlite3.Connection, sources: Sequence[Tables]) -> int:
    """Count the runs that are new, or that now stand where a failed one did."""
    added = 0
    for source, commands in zip(sources, _copy_commands(database, sources), strict=True):
        hosts = {number: host_number(database, text) for number, text in source.machines}
        database.executemany("INSERT OR IGNORE INTO instances VALUES (?,?,?,?,?)", source.instances)
        database.executemany(
            "INSERT INTO solvers VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE "
            "SET last_command = max(last_command, excluded.last_command)",
            [(*solver, commands[last]) for *solver, last in source.solvers],
        )
        keep_sources(database, source.sources)
        failed = dict(database.execute("SELECT key, failed FROM runs"))
        new = [
            (*run, commands[command], hosts[host], fails, outcome, checksum)
            for *run, command, host, fails, outcome, checksum in source.runs
            if run[0] not in failed or (failed[run[0]] and not fails)
        ]
        database.executemany(SAVE_RUN, new)
        added += len(new)
    return added


def host_number(database: sqlite3.Connection, description: str) -> int:
    database.execute("INSERT OR IGNORE INTO machines VALUES (NULL, ?)", (description,))
    found = database.execute("SELECT id FROM machines WHERE description = ?", (description,))
    return int(found.fetchone()[0])


def _copy_commands(database: sqlite3.Connection, sources: Sequence[Tables]) -> list[dict[int, int]]:
    """In the order of their start, which decides whose code counts. Gives each one's new number."""
    own = database.execute("SELECT * FROM commands ORDER BY id").fetchall()
    numbers = {identity: number for number, identity in _identities(own).items()}
    theirs = [_identities(source.commands) for source in sources]
    listed = dict.fromkeys(identity for source in theirs for identity in source.values())
    for identity in sorted(listed, key=lambda identity: identity[0]):
        if identity not in numbers:
            added = database.execute("INSERT INTO commands VALUES (NULL, ?, ?)", identity[:2])
            numbers[identity] = added.lastrowid or 0
    return [{old: numbers[identity] for old, identity in source.items()} for source in theirs]


def _identities(commands: Sequence[Any]) -> dict[int, tuple[str, str, int]]:
    """A script may start the same command twice in a second, so repeats are numbered."""
    seen: Counter[tuple[str, str]] = Counter()
    identities = {}
    for number, started, line in commands:
        seen[started, line] += 1
        identities[number] = started, line, seen[started, line]
    return identities
