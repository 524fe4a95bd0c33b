"""Helper processes fill the cache, and none is left behind."""

import subprocess
import sys

import psutil
import pytest
from experiments import wait_until

from shopbench.bench.cli import invoke
from shopbench.instances import generate
from shopbench.instances.model.features import Feature
from shopbench.solvers import SolverError, solve
from shopbench.solvers import precompiler as everything
from shopbench.solvers.free.hybrid.search import is_hybrid
from shopbench.solvers.free.scan import SCAN
from shopbench.solvers.runtime.compiler import helpers as ahead
from shopbench.solvers.runtime.compiler import helpers as helper
from shopbench.solvers.runtime.compiler.progress import progress

LINE = generate("line", orders=12, machines=2)


def children():
    return set(psutil.Process().children())


@pytest.fixture
def cores(monkeypatch):
    monkeypatch.delenv(helper.MOST_HELPERS, raising=False)
    monkeypatch.setattr("shopbench.solvers.runtime.processes.cores", lambda: 3)


@pytest.mark.parametrize(
    ("threads", "most", "started"), [(1, "", 2), (2, "", 1), (3, "", 0), (1, "0", 0)]
)
def test_helpers_start_at_the_first_missing_kernel_on_spare_cores_and_end_with_the_run(
    cores, threads, most, started, monkeypatch
):
    monkeypatch.setenv(helper.MOST_HELPERS, most)
    before = children()
    with ahead.compiling_ahead(LINE, ["rules", "beam", "proof"], threads):
        assert children() == before
        for _ in range(2):
            with progress.of(children):
                assert len(children() - before) == started
    assert (children(), progress.watchers) == (before, [])


def test_a_warm_run_starts_no_helper(monkeypatch):
    solve(LINE, "auto", iterations=5)
    monkeypatch.setattr(ahead, "_start", pytest.fail)
    solve(LINE, "auto", iterations=5)


def test_a_helper_ends_when_its_parent_is_killed():
    code = (
        "from shopbench.solvers.runtime.compiler import helpers;"
        " h = helpers.start_helper(); print(); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", code], **pipes) as parent:
        parent.stdout.readline()
        orphan = psutil.Process(parent.pid).children(recursive=True)[-1]
        parent.kill()

    def is_gone():
        try:
            return orphan.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(is_gone)


def test_what_helpers_compile_is_found_by_the_next_process(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before = children()
    assert everything.compile_parts(["rules"], {"lines": [LINE]}, 2) == 1
    assert everything.compile_parts(["rules"], {"lines": [LINE]}, 2) == 0
    with pytest.raises(SolverError, match="KeyError"):
        everything.compile_parts(["no such part"], {"lines": [LINE]}, 1)
    assert children() == before


def test_compile_refuses_a_cache_that_cannot_be_written(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert invoke(["compile"]) == 2
    assert "cannot write to" in capsys.readouterr().err


def test_the_free_samples_have_each_form_of_the_annealing_and_a_hybrid_flow_shop():
    shops = [shop for shops in everything.free_samples().values() for shop in shops]
    forms = {(SCAN.covers(shop), Feature.CALENDARS in shop.features) for shop in shops}
    assert len(forms) == 4
    assert any(map(is_hybrid, shops))
