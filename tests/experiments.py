"""What the tests of the runner share."""

import subprocess
import sys
import time

from support import DATA


def honest(spec):
    return f"{DATA / 'solvers' / 'honest.py'}:{spec}"


def misbehaving(spec):
    return f"{DATA / 'solvers' / 'misbehaving.py'}:{spec}"


def start_run(*arguments, **options):
    """`shopbench run` in a process of its own."""
    command = [sys.executable, "-m", "shopbench.bench.cli", "run", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def results(runs):
    """What must be the same, however the runs came about."""
    return runs[["instance", "seed", "status", "objective", "sequence"]].to_dict("records")
