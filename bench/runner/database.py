"""The store's SQLite file: its schema, opening it, and saying what is wrong with it."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopbench.instances import InputError

FILE_NAME = "runs.sqlite"
VERSION = 1
_APPLICATION = 0x53484F50  # "SHOP"
_PATIENCE_SECONDS = 60

_SCHEMA = (
    """CREATE TABLE commands (
        id INTEGER PRIMARY KEY, started TEXT NOT NULL, line TEXT NOT NULL)""",
    "CREATE TABLE machines (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE)",
    """CREATE TABLE instances (
        key TEXT PRIMARY KEY, name TEXT NOT NULL, family TEXT NOT NULL, reference TEXT,
        document TEXT NOT NULL)""",
    """CREATE TABLE solvers (
        key TEXT PRIMARY KEY, spec TEXT NOT NULL, canonical TEXT NOT NULL, code TEXT NOT NULL,
        free_order INTEGER NOT NULL, last_command INTEGER NOT NULL REFERENCES commands)""",
    """CREATE TABLE runs (
        key TEXT PRIMARY KEY,
        instance TEXT NOT NULL REFERENCES instances, solver TEXT NOT NULL REFERENCES solvers,
        seed INTEGER NOT NULL, time_limit REAL, iterations INTEGER, threads INTEGER NOT NULL,
        command INTEGER NOT NULL REFERENCES commands, machine INTEGER NOT NULL REFERENCES machines,
        failed INTEGER NOT NULL, outcome TEXT NOT NULL, checksum INTEGER NOT NULL)""",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)


class Damage(Exception):
    """What SQLite returned is not what was stored."""


@contextmanager
def explained(file: Path) -> Iterator[None]:
    """Make any trouble with the file a one-line message."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{file.parent}: cannot keep a store here: {error.strerror}") from None
    except (sqlite3.Error, Damage) as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            cause = f"the store is damaged ({error}) and is left as it is; use another folder"
        elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            cause = (
                f"the disk is full or failing ({error}); the runs stored so far are safe, "
                "so make room and repeat the command"
            )
        else:
            cause = f"cannot use the store: {error}"
        raise InputError(f"{file}: {cause}") from None


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    database.execute("BEGIN IMMEDIATE")
    with database:
        yield


def connect(file: Path, writing: bool) -> sqlite3.Connection:
    if writing:
        file.parent.mkdir(parents=True, exist_ok=True)
    elif not file.is_file():
        raise InputError(f"{file.parent}: no store here; make one with `shopbench run --out`")
    address = f"{file.absolute().as_uri()}?{_mode(file, writing)}"
    database = sqlite3.connect(address, _PATIENCE_SECONDS, isolation_level=None, uri=True)
    try:
        _inspect(database, file)
        if writing:
            _prepare(database)
        elif _is_blank(database):
            raise InputError(f"{file}: the store holds no runs")
    except BaseException:
        database.close()
        raise
    return database


def _mode(file: Path, writing: bool) -> str:
    if writing:
        return "mode=rwc"
    # A reader that may write clears the log's files away. One that may not cannot even make them.
    if os.access(file.parent, os.W_OK) and os.access(file, os.W_OK):
        return "mode=rw"
    return "mode=ro" if Path(f"{file}-wal").exists() else "immutable=1"


def _is_blank(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def _inspect(database: sqlite3.Connection, file: Path) -> None:
    """Refuse a file that is not ours to write to, before anything is written."""
    if _is_blank(database):
        return
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
        raise InputError(f"{file}: this database is not a shopbench store")
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
        raise InputError(
            f"{file}: a newer shopbench wrote this store (schema {version}, "
            f"and this one reads {VERSION}); upgrade shopbench, or use another folder"
        )
    if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise Damage(verdict.splitlines()[-1])


def _prepare(database: sqlite3.Connection) -> None:
    """With a write-ahead log, a commit survives a kill without waiting for the disk."""
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            database.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:  # this is the one lock that SQLite won't wait for
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                raise
            time.sleep(0.01)
    database.execute("PRAGMA synchronous = NORMAL")
    with transaction(database):
        if _is_blank(database):
            for statement in _SCHEMA:
                database.execute(statement)
