"""A real Dask scheduler and worker processes, on loopback."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata

import psutil
import pytest
from distributed import Client, LocalCluster
from experiments import honest, misbehaving, results, start_run, wait_until
from processes import ends

from shopbench import bench
from shopbench.bench.runner import cluster as runners_cluster
from shopbench.instances import InputError, generate, save
from support import DATA


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as cluster:
        yield cluster.scheduler_address


def test_a_worker_killed_in_mid_run_loses_and_doubles_nothing(address, tmp_path):
    options = {"seeds": 12, "iterations": 3}
    spec = honest(f"gated:folder={tmp_path}")
    with ThreadPoolExecutor() as background:
        disturbed = background.submit(
            bench.run, "case10", spec, scheduler=address, out=tmp_path, **options
        )
        wait_until((tmp_path / "pid").exists)
        solver = psutil.Process(int((tmp_path / "pid").read_text()))
        dask_worker = solver.parent().parent()
        assert psutil.Process() in dask_worker.parents()
        dask_worker.kill()
        assert ends(solver.pid)
        runs = disturbed.result()
    undisturbed = bench.run("case10", honest("sampling"), **options)
    assert results(runs) == results(bench.load_runs(tmp_path)) == results(undisturbed)


def test_workers_need_no_file_and_a_crash_costs_one_row(address, tmp_path, monkeypatch):
    folder = tmp_path / "here"
    shutil.copytree(DATA / "solvers", folder)
    (folder / "mine.py").write_text("from honest import listed\n")
    save(generate("line", orders=3), folder / "plan.json")
    connect = runners_cluster._connect

    def connect_and_lose_the_files(to):
        shutil.rmtree(folder)
        return connect(to)

    monkeypatch.setattr(runners_cluster, "_connect", connect_and_lose_the_files)
    specs = [f"{folder}/misbehaving.py:exits", f"{folder}/mine.py:listed:turn=1"]
    runs = bench.run(folder / "plan.json", specs, scheduler=address)
    assert list(runs["error"]) == ["its process ended with exit status 3", None]
    assert runs["sequence"][1] == ["2", "3", "1"]


def test_killing_the_runner_ends_its_runs_on_the_cluster(address, tmp_path):
    stuck = misbehaving(f"starts_a_child:folder={tmp_path}")
    runner = start_run("case10", "--solver", stuck, "--scheduler", address)
    wait_until((tmp_path / "pids").exists)
    runner.kill()
    runner.communicate()
    assert all(ends(int(pid)) for pid in (tmp_path / "pids").read_text().split())


def test_a_scheduler_that_goes_away_is_said_in_one_line_as_is_a_lack_of_workers(
    monkeypatch, caplog
):
    monkeypatch.setattr(runners_cluster, "_CONNECT_SECONDS", 2)
    with local_cluster(0) as cluster:
        address = cluster.scheduler_address

        def close_once_it_has_work():
            wait_until(lambda: cluster.scheduler.tasks)
            cluster.close()

        closer = threading.Thread(target=close_once_it_has_work)
        closer.start()
        with pytest.raises(InputError, match="lost the scheduler"):
            bench.run("case10", honest("listed"), scheduler=address)
        closer.join()
    assert "the cluster has no workers" in caplog.text


def test_a_function_travels_to_the_cluster(address):
    runs = bench.run("case10", lambda instance: instance.orders[::-1], scheduler=address)
    assert runs["sequence"][0][0] == "10"


@pytest.mark.parametrize(
    ("version", "message"),
    [
        (None, "has no shopbench"),
        ("0.0.1", "has another version, shopbench 0.0.1"),
        (metadata.version("shopbench"), "has another version, other code of shopbench"),
    ],
)
def test_a_worker_with_another_shopbench_or_none_is_named(address, version, message):
    def pretend():
        from shopbench.bench.runner import cluster as members

        def named(name):
            if version is None:
                raise metadata.PackageNotFoundError(name)
            return version

        members.kept = metadata.version, members.source_digest
        metadata.version, members.source_digest = named, lambda: "other"

    def recover():
        from shopbench.bench.runner import cluster as members

        metadata.version, members.source_digest = members.kept

    with Client(address, set_as_default=False) as client:
        odd = sorted(client.nthreads())[-1]
        client.run(pretend, workers=[odd])
        try:
            with pytest.raises(InputError, match=f"the worker {odd} {message}"):
                bench.run("case10", honest("listed"), scheduler=address)
        finally:
            client.run(recover, workers=[odd])
