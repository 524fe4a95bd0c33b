"""Stores from several hosts, and stores on a network file system."""

import sqlite3
from contextlib import closing
from pathlib import PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from shopbench import bench
from shopbench.bench.runner.api import merge
from shopbench.bench.runner.host import Host
from shopbench.bench.runner.outcome import Outcome
from shopbench.bench.runner.planned_run import Case, PlannedRun, SolverInfo
from shopbench.bench.runner.store import database
from shopbench.bench.runner.store.store import Store
from shopbench.bench.runner.stored_runs import load_stored
from shopbench.instances import InputError, generate
from shopbench.solvers import Budget

CASE = Case(generate("line", orders=3), "line")


def fill(folder, costs, code="one"):
    """By seed. None is a failed run."""
    solver, host = SolverInfo("a", "a", code, False), Host(folder.name, 1, 1, "", {})
    runs = {PlannedRun(CASE, solver, seed, Budget(), 1): cost for seed, cost in costs.items()}
    with Store(folder, writing=True) as store:
        store.begin(runs)
        for run, cost in runs.items():
            store.save(run, Outcome(cost=cost, error=None if cost else "crash"), host)
    return folder


def costs_in(*folders):
    runs = bench.load_runs(*folders)
    return dict(zip(runs["seed"], runs["objective"], strict=True))


def test_merging_adds_what_is_missing_or_failed_and_only_once(tmp_path):
    one = fill(tmp_path / "one", {1: 10, 2: None, 3: 30})
    two = fill(tmp_path / "two", {2: 20, 3: 31, 4: 40, 1: None})
    expected, out = {1: 10, 2: 20, 3: 30, 4: 40}, tmp_path / "all"
    assert costs_in(one, two) == costs_in([one, two]) == expected
    assert [merge([one], out), merge([one, two], out), merge([two, out], out)] == [3, 2, 0]
    assert costs_in(out) == expected
    assert [host.processor for host in load_stored(out).machines] == ["one", "two"]
    assert len(bench.load_runs(one)) == 3


def test_the_code_that_was_asked_for_last_counts_in_whichever_order_they_are_named(tmp_path):
    old, new = fill(tmp_path / "old", {1: 10}), fill(tmp_path / "new", {1: 9}, code="two")
    with closing(sqlite3.connect(old / "runs.sqlite")) as raw, raw:
        raw.execute("UPDATE commands SET started = '2001-01-01T00:00:00+00:00'")
    assert costs_in(old, new) == costs_in(new, old) == {1: 9}


def test_a_damaged_or_missing_source_adds_nothing(tmp_path):
    good, bad = fill(tmp_path / "good", {1: 10}), fill(tmp_path / "bad", {2: 20})
    with closing(sqlite3.connect(bad / "runs.sqlite")) as raw, raw:
        raw.execute("""UPDATE runs SET outcome = '{"cost":2}'""")
    for source, message in (bad, r"bad.* damaged"), (tmp_path / "absent", "no store here"):
        with pytest.raises(InputError, match=message):
            merge([good, source], tmp_path / "all")
    assert not (tmp_path / "all").exists()


@pytest.fixture
def mount(tmp_path, monkeypatch):
    def as_kind(kind, options="rw"):
        mounts = [("/", "ext4", "rw"), (str(tmp_path), kind, options), (f"{tmp_path}x", "xfs", "")]
        table = [SimpleNamespace(mountpoint=at, fstype=fs, opts=how) for at, fs, how in mounts]
        monkeypatch.setattr(psutil, "disk_partitions", lambda all: table)

    return as_kind


def journal_of(folder):
    with closing(sqlite3.connect(folder / "runs.sqlite")) as raw:
        return raw.execute("PRAGMA journal_mode").fetchone()[0]


def test_on_the_network_a_store_does_without_the_write_ahead_log_for_good(tmp_path, mount):
    older = fill(tmp_path / "older", {1: 10})
    assert journal_of(older) == "wal"
    mount("nfs4", "rw,local_lock=none")
    with Store(older, writing=True):  # two at once
        fill(older, {2: 20})
    newer = fill(tmp_path / "newer", {1: 10})
    mount("ext4")  # as the file server sees it
    fill(older, {3: 30})
    assert (journal_of(older), journal_of(newer)) == ("delete", "delete")
    assert costs_in(older) == {1: 10, 2: 20, 3: 30}


def test_a_log_that_another_host_is_writing_is_refused(tmp_path, mount, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.05)
    with Store(fill(tmp_path / "busy", {1: 10}), writing=True):
        mount("lustre", "rw,flock")
        with pytest.raises(InputError, match="network file system; either another host"):
            bench.load_runs(tmp_path / "busy")
    assert costs_in(tmp_path / "busy") == {1: 10}


@pytest.mark.parametrize(
    "how",
    [
        ("nfs", "rw,nolock"),
        ("lustre", "localflock"),
        ("fuse.sshfs",),
        ("afs",),
        ("beegfs", "cfgFile=/none"),
        ("macfuse",),
        ("vboxsf",),
    ],
)
def test_without_shared_locks_a_store_is_read_but_not_written(tmp_path, mount, how):
    folder = fill(tmp_path / "store", {1: 10})
    mount(*how)
    with pytest.raises(InputError, match=r"network file system .* does not share locks"):
        fill(folder, {2: 20})
    assert (costs_in(folder), journal_of(folder)) == ({1: 10}, "wal")


def test_beegfs_is_trusted_where_its_settings_share_locks(tmp_path, mount):
    (tmp_path / "client.conf").write_text("# tuneOther = 1\ntuneUseGlobalFileLocks = true\n")
    mount("beegfs", f"rw,cfgFile={tmp_path / 'client.conf'}")
    assert costs_in(fill(tmp_path / "store", {1: 10})) == {1: 10}


@pytest.mark.parametrize(
    ("path", "address"),
    [(r"C:\a b\x#1", "file:///C:/a%20b/x%231"), (r"\\host\share\x", "file:////host/share/x")],
)
def test_windows_paths_become_addresses_that_sqlite_takes(path, address):
    assert database._address(PureWindowsPath(path)) == address
