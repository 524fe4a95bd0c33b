"""A solver that misbehaves costs one row, and no process outlives the runner."""

import os
import signal
import subprocess
import sys

import pytest
from experiments import honest, misbehaving, start_run, wait_until
from processes import ends

from shopbench import bench
from shopbench.instances import InputError

CAUSES = {
    "aborts": "its process was ended by SIGABRT",
    "exits": "its process ended with exit status 3",
    "raises": "failed: ZeroDivisionError: no orders left (misbehaving.py, line",
    "is_interrupted": "was interrupted",
    "repeats_an_order": "failed the check: ",
    "Lies": "failed the check: it claims 0.0001, but its schedule gives",
    "hoards": "went over the memory limit of 250 MB",
    "has_a_child_hoard": "went over the memory limit of 250 MB",
    "SilencesTheChecker": "failed the check: it claims 115.2935, but its schedule gives",
}


@pytest.fixture(scope="module")
def troubled():
    """One worker takes them all, with an honest solver before the one that spoils its process."""
    *first, last = map(misbehaving, CAUSES)
    runs = bench.run("case10", [*first, honest("listed"), last], memory_limit=250)
    return runs.set_index("solver")


@pytest.mark.parametrize("name", CAUSES)
def test_a_failure_is_a_row_with_its_cause_and_no_result(troubled, name):
    row = troubled.loc[misbehaving(name)]
    assert row["error"].startswith(CAUSES[name])
    assert (row["status"], row["sequence"], row["history"]) == ("error", None, [])
    assert row[["objective", "gap"]].isna().all()


def test_the_other_runs_go_on(troubled):
    row = troubled.loc[honest("listed")]
    assert (row["status"], row["error"]) == ("feasible", None)
    assert 0 < row["peak_memory"] < 250 * 2**20


def test_the_deadline_kills_a_hang_and_spares_compilation():
    specs = [misbehaving("hangs"), misbehaving("compiles_at_length:seconds=2")]
    hung, compiled = bench.run("case10", specs, deadline=1.5, jobs=2).to_dict("records")
    assert (hung["status"], hung["error"]) == ("timeout", "killed at the hard deadline of 1.5 s")
    assert compiled["status"] == "feasible"
    assert compiled["runtime"] < 1.5


def test_a_crash_takes_the_solvers_children_along(tmp_path):
    bench.run("case10", misbehaving(f"starts_a_child:folder={tmp_path},then=abort"))
    assert all(ends(int(pid)) for pid in (tmp_path / "pids").read_text().split())


@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_nothing_outlives_the_runner(tmp_path, blow):
    stuck, out = misbehaving(f"starts_a_child:folder={tmp_path}"), tmp_path / "store"
    solvers = "--solver", honest("listed"), "--solver", stuck
    runner = start_run("case10", *solvers, "--out", out, start_new_session=True)
    wait_until((tmp_path / "pids").exists)
    wait_until(lambda: _holds_a_run(out))
    os.killpg(runner.pid, getattr(signal, blow))
    _, said = runner.communicate(timeout=60)
    assert all(ends(int(pid)) for pid in (tmp_path / "pids").read_text().split())
    assert list(bench.load_runs(out)["solver"]) == [honest("listed")]
    if blow == "SIGINT":
        assert runner.returncode == 130
        assert f"1 of 2 runs kept in {out}; repeat the command to resume" in said


def _holds_a_run(out):
    try:
        return len(bench.load_runs(out))
    except InputError:
        return False


def test_a_solver_that_dies_on_import_is_refused_and_the_runner_lives(tmp_path):
    (tmp_path / "fatal.py").write_text("import os\nos._exit(7)\n")
    with pytest.raises(InputError, match=r"cannot be loaded: .* exit status 7"):
        bench.run("case10", f"{tmp_path}/fatal.py:solve")


def test_a_script_needs_no_main_guard_and_solvers_keep_out_of_its_output(tmp_path):
    call = f"bench.run('case10', {misbehaving('chatters')!r})"
    (tmp_path / "study.py").write_text(f"from shopbench import bench\nprint({call}.status[0])\n")
    done = subprocess.run([sys.executable, tmp_path / "study.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("feasible\n", "not JSON\n")
