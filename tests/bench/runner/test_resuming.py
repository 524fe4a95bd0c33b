"""Repeating a command runs what is missing or stale, and nothing else."""

import random
import sqlite3
import time
from contextlib import closing, suppress
from dataclasses import replace

import pytest
from experiments import honest, misbehaving, results, start_run, wait_until

from shopbench import bench
from shopbench.bench.runner.planned_run import Case, PlannedRun, SolverInfo
from shopbench.instances import generate
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import draft_of
from shopbench.solvers import Budget

LINE = generate("line", orders=5, machines=2)


def stored_count(out):
    address = f"{(out / 'runs.sqlite').as_uri()}?mode=rw"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def test_killed_at_random_moments_it_ends_as_if_undisturbed(tmp_path):
    rng = random.Random(1)
    budget = "--seeds", 150, "--iterations", 3, "--jobs", 2, "--out", tmp_path
    arguments = "case10", "--solver", honest("sampling:pause=0.01"), *budget
    for goal in 0, rng.randint(1, 40), rng.randint(50, 90):
        runner = start_run(*arguments)
        wait_until(lambda goal=goal: any(tmp_path.iterdir()) and stored_count(tmp_path) >= goal)
        time.sleep(rng.random() / 100)
        runner.kill()
        runner.communicate()
    kept = stored_count(tmp_path)
    options = {"seeds": 150, "iterations": 3}
    resumed = bench.run("case10", honest("sampling:pause=0.01"), out=tmp_path, **options)
    undisturbed = bench.run("case10", honest("sampling"), **options)
    assert resumed["cached"].sum() == kept >= 50
    assert results(resumed) == results(bench.load_runs(tmp_path)) == results(undisturbed)
    assert stored_count(tmp_path) == 150


def test_two_commands_on_one_new_store_lose_nothing(tmp_path):
    shared = "--solver", honest("sampling"), "--seeds", 100, "--out", tmp_path, "--json"
    runners = [start_run(own, "case10", *shared) for own in ("case10-printed", "case10-shared")]
    assert [runner.communicate()[1].count("error") for runner in runners] == [0, 0]
    counts = bench.load_runs(tmp_path).groupby("instance")["seed"].agg(["size", "nunique"])
    assert counts.to_numpy().tolist() == [[100, 100]] * 3


def test_a_crashed_run_is_kept_as_failed_and_tried_again(tmp_path):
    spec = misbehaving(f"fails_once:folder={tmp_path}")
    bench.run(LINE, spec, out=tmp_path)
    assert list(bench.load_runs(tmp_path)["status"]) == ["error"]
    assert not bench.run(LINE, spec, out=tmp_path)["cached"].any()
    assert list(bench.load_runs(tmp_path)["status"]) == ["feasible"]


def test_editing_a_module_that_the_solver_imports_makes_it_run_again(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from direction import STEP\n"
        "def solve(instance):\n    return [order.name for order in instance.orders][::STEP]\n"
    )
    for step, cached, first in ("1", False, "1"), ("-1", False, "5"), ("1", True, "1"):
        (tmp_path / "direction.py").write_text(f"STEP = {step}\n")
        runs = bench.run(LINE, f"{tmp_path}/mine.py:solve", out=tmp_path)
        assert (runs["cached"][0], runs["sequence"][0][0]) == (cached, first)
        assert results(bench.load_runs(tmp_path)) == results(runs)


def test_a_parameter_counts_and_names_do_not(tmp_path):
    bench.run(LINE, honest("listed"), out=tmp_path)
    specs = [honest("listed:turn=0"), honest("listed:turn=1")]
    runs = bench.run(replace(LINE, name="renamed"), specs, out=tmp_path)
    assert list(runs["cached"]) == [True, False]
    assert set(bench.load_runs(tmp_path)["instance"]) == {"renamed"}


def edited(objective="weighted_tardiness", changeover=0, **changes):
    draft = draft_of(LINE)
    draft.objective, draft.orders[0] = objective, replace(draft.orders[0], **changes)
    table = draft.changeovers["S1"]
    table.matrix = [list(row) for row in table.matrix]
    table.matrix[0][1] += changeover
    return Case(build(draft), "line")


SOLVER = SolverInfo("tabu", "tabu:tenure=5", "code", free_order=False)
JOB = PlannedRun(edited(), SOLVER, 1, Budget(1, 10), 1)


@pytest.mark.parametrize(
    "change",
    [
        {"case": edited(times=[1, 1])},
        {"case": edited(due=1)},
        {"case": edited(weight=99)},
        {"case": edited(release=1)},
        {"case": edited(changeover=1)},
        {"case": edited(objective="makespan")},
        {"solver": replace(SOLVER, canonical="tabu:tenure=6")},
        {"solver": replace(SOLVER, code="edited")},
        {"seed": 2},
        {"budget": Budget(2, 10)},
        {"budget": Budget(1, 11)},
        {"budget": Budget(None, 10)},
        {"threads": 2},
    ],
)
def test_each_change_that_can_alter_a_result_alters_the_key(change):
    assert replace(JOB, **change).key != JOB.key


def test_an_equal_job_has_an_equal_key():
    assert PlannedRun(edited(), SOLVER, 1, Budget(1.0, 10), 1).key == JOB.key


def test_due_dates_count_under_makespan_too_since_edd_reads_them():
    assert edited("makespan", due=1).key != edited("makespan").key
