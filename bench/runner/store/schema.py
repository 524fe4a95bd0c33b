"""The store's tables, and the statements that decide which run stands."""

VERSION = 1
APPLICATION = 0x53484F50  # "SHOP"

SCHEMA = (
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
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)

# The files of a solver, by its `code`, and suite files. The first stores lack this table, and an
# older shopbench passes over it, so it is made when it is needed and the version stays.
SOURCES = """CREATE TABLE IF NOT EXISTS sources (
    owner TEXT NOT NULL, name TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (owner, name))"""

# A finished run is never replaced, be it by another command that has just made the same run.
SAVE_RUN = """
    INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (key) DO UPDATE SET (command, machine, failed, outcome, checksum) =
        (excluded.command, excluded.machine, excluded.failed, excluded.outcome, excluded.checksum)
    WHERE failed"""

# Where a run was made again with other code, the code that a command last asked for counts.
CURRENT_RUNS = """
    SELECT instance, solver, seed, time_limit, iterations, threads, outcome, checksum FROM (
        SELECT runs.*, instances.rowid AS first, solvers.rowid AS second, rank() OVER (
            PARTITION BY instance, canonical, seed, time_limit, iterations, threads
            ORDER BY last_command DESC) AS age
        FROM runs JOIN solvers ON solver = solvers.key JOIN instances ON instance = instances.key)
    WHERE age = 1 ORDER BY first, second, time_limit, iterations, threads, seed"""
