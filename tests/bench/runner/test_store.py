"""The store gives back what it was given, and says what is wrong when it cannot."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from experiments import honest, start_run

from shopbench import bench
from shopbench.bench.runner.host import this_host
from shopbench.bench.runner.outcome import Outcome
from shopbench.bench.runner.planned_run import Case, PlannedRun, SolverInfo
from shopbench.bench.runner.store.store import Store
from shopbench.bench.runner.stored_runs import load_stored
from shopbench.instances import InputError, check, generate
from shopbench.instances.catalogue.references import Reference
from shopbench.solvers import Budget
from support import DATA, checked_cost, random_instance


def job_on(instance, reference=None):
    return PlannedRun(
        Case(instance, "test", reference), SolverInfo("a", "a", "", False), 1, Budget(), 1
    )


def save(folder, *runs):
    with Store(folder, writing=True) as store:
        store.begin([job for job, _ in runs])
        for job, outcome in runs:
            store.save(job, outcome, this_host())


@pytest.fixture
def file(tmp_path):
    """A copy of the store that version 0.1.0 wrote. Never write that one again."""
    shutil.copytree(DATA / "store-v1", tmp_path / "store")
    return tmp_path / "store" / "runs.sqlite"


def execute(file, statement):
    with closing(sqlite3.connect(file)) as database, database:
        database.execute(statement)


def test_the_first_versions_store_opens(file):
    archive = load_stored(file.parent)
    runs = archive.runs[archive.runs["instance"] == "case10"].set_index("solver")
    assert runs.loc[["edd", "tabu"], "objective"].tolist() == [216.1905, 115.2935]
    assert runs.loc["crash.py:solve", "error"] == "its process ended with exit status 1"
    assert archive.machines[0].versions["shopbench"] == "0.1.0"
    assert archive.commands[0].line.startswith("shopbench run case10")
    solved = archive.runs.dropna(subset="objective")
    assert solved["free_order"].any()
    for label, row in solved.iterrows():
        instance = archive.instances[row["instance"]]
        assert instance.to_objective(check(instance, archive.schedule(label))) == row["objective"]


def test_the_first_versions_runs_still_have_their_keys(file):
    with Store(file.parent) as store:
        jobs = [job for job, outcome in store.runs() if not outcome.error]
        assert len(store.finished(jobs)) == len(jobs) == 6


def test_any_instance_comes_back_as_it_was(tmp_path):
    instances = [random_instance(seed, orders=4) for seed in range(60)]
    save(tmp_path, *((job_on(instance), Outcome()) for instance in instances))
    assert list(load_stored(tmp_path).instances.values()) == instances


def test_an_objective_above_2_to_the_53_and_a_files_reference_stay_exact(tmp_path):
    instance, cost = generate("line", orders=3), 2**60 + 1
    job = job_on(instance, Reference(cost - 1, "optimal", "references.csv"))
    save(tmp_path, (job, Outcome(cost=cost, history=((0.5, cost),))))
    row = bench.load_runs(tmp_path).iloc[0]
    assert (row["objective"], row["reference"], row["excess"]) == (cost, cost - 1, 1)
    assert (row["history"], row["reference_status"]) == ([[0.5, cost]], "optimal")


def test_a_finished_run_is_never_replaced(tmp_path):
    job = job_on(instance := generate("line", orders=3))
    finished = Outcome(cost=checked_cost(instance, range(3)), sequence=(0, 1, 2))
    save(tmp_path, (job, Outcome(error="crash")), (job, finished), (job, Outcome(error="crash")))
    with Store(tmp_path) as store:
        assert store.finished([job, replace(job, seed=2)]) == {job.key: finished}


def truncate(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (truncate, "the store is damaged"),
        (lambda file: file.write_text("a shopping list\n" * 100), "the store is damaged"),
        (lambda file: execute(file, "PRAGMA user_version = 2"), "a newer shopbench wrote"),
        (lambda file: execute(file, "PRAGMA application_id = 0"), "not a shopbench store"),
    ],
)
def test_an_unusable_store_is_refused_and_left_as_it_is(file, harm, message):
    harm(file)
    before = file.read_bytes()
    for writing in False, True:
        with pytest.raises(InputError, match=f"runs.sqlite: .*{message}"):
            Store(file.parent, writing)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE runs SET outcome = replace(outcome, '1152935', '1152934')",
        "UPDATE instances SET document = replace(document, '7', '8')",
        "UPDATE instances SET document = substr(document, 9)",
        "UPDATE runs SET seed = seed + 1",
        "DROP TABLE machines",
    ],
)
def test_damage_to_the_values_is_noticed(file, statement):
    execute(file, statement)
    with pytest.raises(InputError, match="the store is damaged"):
        bench.load_runs(file.parent)


def test_a_folder_without_a_store_and_a_file_in_its_place(tmp_path):
    with pytest.raises(InputError, match="no store here"):
        bench.load_runs(tmp_path)
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="taken: cannot keep a store here"):
        Store(tmp_path / "taken", writing=True)


def test_a_full_disk_keeps_what_was_stored(tmp_path):
    resource = pytest.importorskip("resource")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    arguments = "case10", "--solver", honest("sampling"), "--seeds", 100, "--out", tmp_path
    runner = start_run(*arguments, preexec_fn=small_disk)
    said = runner.communicate()[1]
    assert (runner.returncode, said.count("\n")) == (2, 1)
    assert "the disk is full" in said
    kept = len(bench.load_runs(tmp_path))
    assert 0 < kept < 100
    assert bench.run("case10", honest("sampling"), seeds=100, out=tmp_path)["cached"].sum() == kept
