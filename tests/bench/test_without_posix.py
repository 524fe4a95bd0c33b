"""The commands where `resource`, `fork` and process groups are missing, on a console in cp1252."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from experiments import honest, misbehaving, start_run, wait_until
from processes import ends

from support import DATA

PROGRAM = shlex.join([sys.executable, str(Path(__file__).parents[2] / "examples/by_due_date.py")])

#: Its grandchild loses its parent, so that no walk down from the worker finds it.
ORPHANING = """
import os, subprocess, sys, time

def solve(instance, then="hang"):
    sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]
    start = f"print(subprocess.Popen({sleeper}).pid, flush=True)"
    parent = f"import subprocess, time; {start}; time.sleep(2)"
    with subprocess.Popen([sys.executable, "-S", "-c", parent], stdout=subprocess.PIPE) as between:
        orphan = int(between.stdout.readline())
    with open("scratch", "w") as file:
        print(os.getpid(), orphan, file=file)
    os.rename("scratch", "pids")
    time.sleep(600) if then == "hang" else os._exit(3)
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(DATA / "without_posix"), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")


def shopbench(*arguments, status=0):
    done = subprocess.run(
        [sys.executable, "-m", "shopbench.bench.cli", *arguments], capture_output=True
    )
    assert done.returncode == status, done.stderr
    return done.stdout


def test_the_tests_can_be_collected():
    source = "import signal, sys, pytest; del signal.SIGKILL; sys.exit(pytest.main())"
    tests = [str(DATA.parent / folder) for folder in ("bench/runner", "solvers")]
    # Dask's locks need either fcntl or Windows's own msvcrt, and here there is neither.
    tests += ["--ignore", str(DATA.parent / "bench/runner/test_cluster.py")]
    done = subprocess.run([sys.executable, "-c", source, "--co", *tests], capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:].decode()


def test_they_are_really_missing():
    source = "import os, sys; assert not hasattr(os, 'fork'); import resource"
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)
    assert "import of resource halted" in done.stderr


def test_solve_with_cpsat_and_a_chart():
    arguments = "--solver", "cpsat:hint=edd", "--gantt", "plan.html", "--json"
    assert json.loads(shopbench("solve", "case10", *arguments))["status"] == "optimal"
    assert "<html" in Path("plan.html").read_text(encoding="utf-8")


def test_run_and_report():
    Path("週.csv").write_text("Order,Due,Cut,Sew\n订单,3,2,2\nB,4,1,3\n", encoding="utf-8")
    solvers = ["edd", honest("listed"), PROGRAM]
    options = [word for solver in solvers for word in ("--solver", solver)]
    rows = json.loads(shopbench("run", "週.csv", *options, "--jobs", "2", "--out", "out", "--json"))
    assert [(row["sequence"], row["error"]) for row in rows] == [(["订单", "B"], None)] * 3
    shopbench("report", "out", "--out", "report.html")
    assert "週" in Path("report.html").read_text(encoding="utf-8")


def test_check():
    suite = f"instances = ['case10']\nsolvers = ['{honest('listed')}']\niterations = 1"
    Path("gate.toml").write_text(suite)
    shopbench("check", "gate.toml", "--update")
    shopbench("check", "gate.toml")


def test_crashes_hangs_and_hoards_are_rows_and_leave_nothing_behind():
    Path("orphaning.py").write_text(ORPHANING)
    Path("hoarding.py").write_text(
        "import time\ndef solve(instance):\n hoard = b'x' * 300 * 2**20\n time.sleep(600)"
    )
    solvers = "--solver", "orphaning.py:solve:then=exit", "--solver", "hoarding.py:solve"
    rows = json.loads(
        shopbench("run", "case10", *solvers, "--memory-limit", "250", "--json", status=1)
    )
    causes = ["its process ended with exit status 3", "went over the memory limit of 250 MB"]
    assert [row["error"] for row in rows] == causes
    assert all(ends(int(pid)) for pid in Path("pids").read_text().split())
    hanging = "--solver", misbehaving("hangs"), "--deadline", "0.2", "--json"
    assert json.loads(shopbench("run", "case10", *hanging, status=1))[0]["status"] == "timeout"


def test_nothing_outlives_a_runner_that_is_killed():
    Path("orphaning.py").write_text(ORPHANING)
    with start_run("case10", "--solver", "orphaning.py:solve") as runner:
        wait_until(Path("pids").exists)
        runner.kill()
    assert all(ends(int(pid)) for pid in Path("pids").read_text().split())
