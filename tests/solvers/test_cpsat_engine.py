"""CP-SAT overruns, aborts, outgrows its memory or is interrupted, and the caller carries on."""

import os
import signal
import subprocess
import sys
import threading

import psutil
import pytest
from processes import ends

from shopbench.instances import InputError, generate
from shopbench.solvers import Interrupted, SolverError, solve
from shopbench.solvers.cp.engine import Bound, Request
from shopbench.solvers.runtime.processes import Channel

HARD = generate("line", orders=30, machines=5, seed=1)


@pytest.fixture
def on_job(monkeypatch):
    """Act on the engine's process as it is given its request. Gives those that were acted on."""

    def install(action):
        send, engines = Channel.send, []

        def send_and_act(self, request):
            if isinstance(request, Request):
                self.process.gauge.read()
                engines.append(self.process.gauge.processes[-1])
                action(engines[-1])
            send(self, request)

        monkeypatch.setattr(Channel, "send", send_and_act)
        return engines

    return install


def test_an_engine_that_overruns_is_killed_and_the_hint_stands(on_job):
    engines = on_job(lambda frozen: frozen.send_signal(signal.SIGSTOP))
    result = solve(HARD, "cpsat:hint=edd", time_limit=1)
    assert result.cost == solve(HARD, "edd").cost
    assert ends(engines[0].pid)


def test_an_abort_is_an_error_and_the_next_run_is_unharmed(on_job, monkeypatch):
    on_job(lambda doomed: doomed.send_signal(signal.SIGSEGV))
    with pytest.raises(SolverError, match="its process was ended by SIGSEGV"):
        solve(HARD, "cpsat")
    monkeypatch.undo()
    assert solve("case10", "cpsat").status == "optimal"


def test_a_bound_above_a_known_solution_is_an_error(monkeypatch):
    receive = Channel.receive

    def inflated(self, seconds):
        message = receive(self, seconds)
        return Bound(message.cost + 1) if isinstance(message, Bound) else message

    monkeypatch.setattr(Channel, "receive", inflated)
    with pytest.raises(SolverError, match="bound"):
        solve("case10", "cpsat")


def test_ctrl_c_is_an_interruption_and_python_keeps_its_handler(on_job):
    engines = on_job(lambda _: threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start())
    with pytest.raises(Interrupted) as caught:
        solve(HARD, "cpsat")
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    assert caught.value.result.status == "feasible"
    assert ends(engines[0].pid)


def test_it_is_stopped_at_its_memory_limit_with_a_result(caplog):
    assert solve(HARD, "cpsat:memory=20").status == "feasible"
    assert "stopped at its limit of memory=20" in caplog.text


def test_a_model_that_cannot_fit_is_not_built(on_job, caplog):
    engines = on_job(lambda _: None)
    instance = generate("line", orders=1000, machines=5, families=4)
    assert solve(instance, "cpsat:hint=edd").status == "feasible"
    assert not engines
    assert "would not fit" in caplog.text


def test_building_the_model_counts_against_the_time_limit():
    instance = generate("line", orders=200, machines=20)  # the model takes seconds to build
    result = solve(instance, "cpsat:hint=edd", time_limit=0.3)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.runtime >= 0.3


def test_the_caller_never_loads_ortools_and_its_death_ends_the_engine():
    program = (
        "import sys; from shopbench.solvers import solve;"
        "solve('case10', 'cpsat:hint=edd', iterations=1);"
        "print('ortools' in sys.modules, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as caller:
        assert caller.stdout.readline().strip() == b"False"
        child = psutil.Process(caller.pid).children(recursive=True)[-1]
        caller.kill()
    assert ends(child.pid)


def test_the_engine_does_not_load_pyarrow(tmp_path, monkeypatch):
    (tmp_path / "pyarrow.py").write_text("import os; os._exit(3)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("shopbench.solvers.cp.engine._idle", [])
    assert solve("case10", "cpsat").status == "optimal"


def test_without_ortools_cpsat_says_so(monkeypatch):
    monkeypatch.setattr("shopbench.solvers.cp.engine.find_spec", lambda _: None)
    with pytest.raises(InputError, match="OR-Tools is not installed"):
        solve("case10", "cpsat")
