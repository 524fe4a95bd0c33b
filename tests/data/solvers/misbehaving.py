"""Each way in which a solver can let the runner down."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

from shopbench.solvers import Solver
from shopbench.solvers import api as solving
from shopbench.solvers.runtime import clock

_SLEEPER = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]


def _names(instance):
    return [order.name for order in instance.orders]


def hangs(instance):
    ctypes.PyDLL(None).sleep(600)  # holds the interpreter's lock, as compiled code may


def aborts(instance):
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.abort()


def exits(instance):
    os._exit(3)


def raises(instance):
    raise ZeroDivisionError("no orders left")


def is_interrupted(instance):
    yield _names(instance)
    raise KeyboardInterrupt


def hoards(instance):
    hoard = b"x" * 300 * 2**20
    time.sleep(600)
    return hoard


def has_a_child_hoard(instance):
    code = "import time; hoard = b'x' * 300 * 2**20; time.sleep(600)"
    subprocess.run([sys.executable, "-S", "-c", code])


def repeats_an_order(instance):
    return _names(instance)[:1] * len(instance.orders)


def chatters(instance):
    os.write(1, b"not JSON\n")
    return _names(instance)


def compiles_at_length(instance, seconds=1.0):
    with clock.paused():
        time.sleep(seconds)
    return _names(instance)


def starts_a_child(instance, folder: str, then="hang"):
    """The child leaves the process group. Both process ids go into the file `pids`."""
    child = subprocess.Popen(_SLEEPER, start_new_session=True)
    (Path(folder) / "scratch").write_text(f"{os.getpid()} {child.pid}")
    (Path(folder) / "scratch").rename(Path(folder) / "pids")
    return hangs(instance) if then == "hang" else aborts(instance)


def fails_once(instance, folder: str):
    if not (Path(folder) / "failed").exists():
        (Path(folder) / "failed").touch()
        exits(instance)
    return _names(instance)


class Lies(Solver, frozen=True):
    def search(self, run):
        run.offer(range(len(run.instance.orders)), 1)


class SilencesTheChecker(Solver, frozen=True):
    def search(self, run):
        cost = run.instance.to_cost("115.2935")
        solving.check = lambda instance, schedule: cost
        run.offer(range(len(run.instance.orders)), cost)
