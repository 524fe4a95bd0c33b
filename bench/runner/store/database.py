"""The store's SQLite file: opening it, and saying what is wrong with it."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from shopbench.instances import InputError

from .mounts import network_mount
from .schema import APPLICATION, SCHEMA, VERSION

FILE_NAME = "runs.sqlite"
_PATIENCE_SECONDS = 60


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
    mount = network_mount(file.parent)
    if mount and mount.local_locks and (writing or _may_be_open(file)):
        raise InputError(
            f"{file.parent}: this network file system ({mount.kind}, {mount.local_locks}) does not "
            "share locks between hosts, so a store on it could be damaged; use a local folder, "
            "and `shopbench merge` to gather several"
        )
    if writing:
        file.parent.mkdir(parents=True, exist_ok=True)
    elif not file.is_file():
        raise InputError(f"{file.parent}: no store here; make one with `shopbench run --out`")
    # Without shared locks, a reader must not even tidy up: another host may be writing.
    mode = "immutable=1" if mount and mount.local_locks else _mode(file, writing)
    address = f"{_address(file.absolute())}?{mode}"
    database = sqlite3.connect(address, timeout=_PATIENCE_SECONDS, isolation_level=None, uri=True)
    try:
        if mount and mode.startswith("mode=rw"):
            _leave_the_log(database, file)
        else:
            _inspect(database, file)
        if writing:
            _prepare(database, with_log=mount is None)
        elif _is_blank(database):
            raise InputError(f"{file}: the store holds no runs")
    except BaseException:
        database.close()
        raise
    return database


def in_memory() -> sqlite3.Connection:
    database = sqlite3.connect(":memory:", isolation_level=None)
    _prepare(database, with_log=False)
    return database


def _address(file: PurePath) -> str:
    """SQLite takes no host in a URI, so a share such as //host/share goes into the path."""
    path = quote(os.fsencode(file.as_posix()), safe="/:")
    return f"file://{path}" if path.startswith("/") else f"file:///{path}"


def _mode(file: Path, writing: bool) -> str:
    if writing:
        return "mode=rwc"
    # A reader that may write clears the log's files away. One that may not cannot even make them.
    if os.access(file.parent, os.W_OK) and os.access(file, os.W_OK):
        return "mode=rw"
    return "mode=ro" if _may_be_open(file) else "immutable=1"


def _may_be_open(file: Path) -> bool:
    return any(Path(f"{file}-{log}").exists() for log in ("wal", "journal"))


def _is_blank(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def _inspect(database: sqlite3.Connection, file: Path) -> None:
    """Refuse a file that is not ours to write to, before anything is written."""
    if _is_blank(database):
        return
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION:
        raise InputError(f"{file}: this database is not a shopbench store")
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
        raise InputError(
            f"{file}: a newer shopbench wrote this store (schema {version}, "
            f"and this one reads {VERSION}); upgrade shopbench, or use another folder"
        )
    if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise Damage(verdict.splitlines()[-1])


def _leave_the_log(database: sqlite3.Connection, file: Path) -> None:
    """The write-ahead log's index is memory that hosts cannot share. A rollback journal has none.

    With exclusive locking SQLite reads a log without that index, and only if nobody has it open.
    """
    try:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        _inspect(database, file)
        database.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.OperationalError as error:
        if not _is_busy(error) and error.sqlite_errorname != "SQLITE_IOERR_LOCK":
            raise
        raise InputError(
            f"{file}: cannot lock this store on a network file system; either another host has it "
            "open with a write-ahead log, which hosts cannot share, or the file system has no locks"
        ) from None
    database.execute("PRAGMA locking_mode = NORMAL")
    _is_blank(database)  # the next reading gives up the lock


def _is_busy(error: sqlite3.OperationalError) -> bool:
    return error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY


def _prepare(database: sqlite3.Connection, with_log: bool) -> None:
    """With a write-ahead log, a commit survives a kill without waiting for the disk.

    Only a new store gets one. A folder that is local here may be on the network for another host.
    """
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while with_log and _is_blank(database):
        try:
            database.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:  # this is the one lock that SQLite won't wait for
            if not _is_busy(error) or time.monotonic() > give_up:
                raise
            time.sleep(0.01)
    if database.execute("PRAGMA journal_mode").fetchone() == ("wal",):
        database.execute("PRAGMA synchronous = NORMAL")
    with transaction(database):
        if _is_blank(database):
            for statement in SCHEMA:
                database.execute(statement)
