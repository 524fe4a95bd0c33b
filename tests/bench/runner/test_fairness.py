"""A user's solver is treated as ours are, is ranked on what it found in time, and loses nothing."""

import os
import sys
import textwrap
import time

import pytest
from experiments import honest, results

from shopbench import bench
from shopbench.bench.runner.display import table
from shopbench.bench.runner.outcome import Outcome
from shopbench.bench.statistics import summary
from shopbench.instances import generate, load, save
from shopbench.instances.catalogue.references import reference_of
from shopbench.solvers import Budget, Solver, solve
from shopbench.solvers.external.answers import Answers

AS_LISTED, OPTIMUM = 216.1905, 115.2935
BEST = load("case10").names_of(reference_of(load("case10")).sequence)


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def write(source, name="my own.v2.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(source))
        return f"{tmp_path / name}:solve"

    return write


def late(instance):
    time.sleep(0.7)
    return BEST


def better_too_late(instance):
    yield instance.orders
    time.sleep(0.7)
    yield BEST


def test_only_what_was_found_in_time_is_ranked_and_the_rest_is_kept(tmp_path, caplog):
    solvers = [late, better_too_late, honest("listed")]
    runs = bench.run("case10", solvers, time_limit=0.5, iterations=9, jobs=2, out=tmp_path)
    assert list(runs["over_budget"]) == [True, True, False]
    assert list(runs["status"]) == ["timeout", "feasible", "feasible"]
    assert list(runs["objective"].fillna(-1)) == [-1, AS_LISTED, AS_LISTED]
    assert list(runs["late_objective"].fillna(-1)) == [OPTIMUM, OPTIMUM, -1]
    assert list(runs["late_sequence"]) == [BEST, BEST, None]
    assert summary(runs)["solver"].iloc[-1] == "late"
    assert "2 of 3 runs went over their time limit" in caplog.text
    assert results(bench.load_runs(tmp_path)[1:]) == results(runs[1:])
    rows = runs.astype(object).where(runs.notna(), None).to_dict("records")
    assert f"then found {OPTIMUM}" in table(rows, "text")


class ProvesAndOverruns(Solver, frozen=True):
    def search(self, run):
        run.offer(range(10), 2161905)
        run.prove(2161905)
        run.leave_out(-10)
        run.offer(run.instance.sequence_of(BEST), 1152935)


def test_a_user_s_bound_is_not_believed_of_what_was_found_in_time_either():
    (row,) = bench.run("case10", ProvesAndOverruns, time_limit=5, deadline=60).itertuples()
    assert (row.status, row.objective, row.late_objective) == ("feasible", AS_LISTED, OPTIMUM)


def test_solve_gives_a_late_answer_and_says_that_it_is_late():
    result = solve("case10", late, time_limit=0.1).to_dict()
    assert (result["objective"], result["over_budget"]) == (OPTIMUM, True)


def test_an_older_store_s_overrun_is_ranked_by_its_history():
    stored = Outcome(cost=5, sequence=(0,), runtime=2, history=((0.5, 9), (1.15, 7), (1.16, 5)))
    assert (stored.within(Budget(1)).cost, stored.within(Budget(2))) == (7, stored)


def stalls(instance):
    yield instance.orders
    yield BEST
    time.sleep(600)


def crashes(instance):
    yield BEST
    os._exit(3)


def raises(instance):
    yield BEST
    raise ValueError("no more")


def lies(instance):
    yield BEST
    yield {"sequence": BEST, "objective": 1}


def test_an_answer_outlasts_a_stall_and_a_crash_but_not_a_lie():
    solvers = [stalls, crashes, raises, lies]
    runs = bench.run("case10", solvers, time_limit=1, iterations=9, deadline=1.5, jobs=2)
    assert list(runs["objective"].fillna(-1)) == [OPTIMUM, OPTIMUM, OPTIMUM, -1]
    assert list(runs["status"]) == ["feasible", "error", "error", "error"]
    assert (runs["error"][0], runs["over_budget"][0], runs["sequence"][0]) == (None, True, BEST)
    assert [value for _, value in runs["history"][0]] == [AS_LISTED, OPTIMUM]
    assert runs["error"][1] == "its process ended with exit status 3"


def test_a_run_that_is_killed_before_its_budget_ends_keeps_its_answer_and_is_made_again(tmp_path):
    for _ in range(2):
        (row,) = bench.run("case10", stalls, iterations=9, deadline=0.3, out=tmp_path).itertuples()
        assert (row.objective, row.cached) == (OPTIMUM, False)
        assert row.error.startswith("killed at the hard deadline")


def test_looking_at_a_generator_s_answers_is_off_its_clock_up_to_a_cap(monkeypatch):
    now, accept = [0.0], Answers.accept

    def spend(self, answer, seconds):
        now[0] += ours
        accept(self, answer, seconds)

    def stepping(instance):
        while True:
            now[0] += 0.125
            steps.append(1)
            yield instance.orders

    monkeypatch.setattr("shopbench.solvers.runtime.clock.now", lambda: now[0])
    monkeypatch.setattr(Answers, "accept", spend)
    for ours, expected in (0.125 / 8, 32), (0.125, 21):  # noqa: B007
        steps, started = [], now[0]
        solve("case10", stepping, time_limit=4, iterations=99)
        assert len(steps) == expected
        assert now[0] - started <= 4 * 1.25 + 0.25


KEEPS_ITS_OWN_TIME = """
    import time
    {top}

    def solve(instance, time_limit):
        ends = time.perf_counter() + time_limit
        from compiled import twice
        twice(1)
        return dict(sequence=range(10), iterations=wait_for(ends))

    def wait_for(ends):
        left = ends - time.perf_counter()
        time.sleep(max(0, left))
        return max(0, int(1000 * left))
"""


@pytest.mark.parametrize("top", ["import compiled", ""])
def test_a_user_s_imports_and_compiling_cost_the_first_run_nothing(own, top):
    own("import numba\n@numba.njit\ndef twice(x): return 2 * x", "compiled.py")
    (row,) = bench.run(
        "case10", own(KEEPS_ITS_OWN_TIME.format(top=top)), time_limit=0.2
    ).itertuples()
    assert row.iterations > 100  # the milliseconds that it had left after its compiled call
    assert row.error is None


def test_a_pool_of_spawned_processes_finds_the_solver_s_functions(own):
    own("SIGN = -1", "signs.py")
    spec = own("""
        import multiprocessing
        from signs import SIGN

        def flipped(number):
            return SIGN * number

        def solve(instance):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return [-number for number in pool.map(flipped, range(10))]
    """)
    assert bench.run("case10", spec, deadline=60)["objective"][0] == AS_LISTED


STATES = {
    "a global": ("count = 0", "global count; count += 1; turn = count"),
    "a list": ("seen = []", "seen.append(1); turn = len(seen)"),
    "a class": ("class Tally: count = 0", "Tally.count += 1; turn = Tally.count"),
    "an array": ("import numpy; tally = numpy.zeros(1, int)", "tally[0] += 1; turn = tally[0]"),
    "a neighbour": ("import tally", "tally.count += 1; turn = tally.count"),
    "a late neighbour": ("", "import tally; tally.count += 1; turn = tally.count"),
    "a generator": ("turns = (n for n in range(1, 9))", "turn = next(turns)"),
    "a default": ("def add(seen=[]): seen.append(1); return len(seen)", "turn = add()"),
    "a cache": (
        "import functools\n@functools.cache\ndef f(x): ...",
        "f(seed); turn = f.cache_info().currsize",
    ),
}


def test_no_run_finds_what_an_earlier_one_left(own):
    own("count = 0", "tally.py")
    source = (
        "{}\ndef solve(instance, seed):\n {}\n return dict(sequence=range(10), iterations=turn)"
    )
    specs = [own(source.format(*parts), f"{name}.py") for name, parts in STATES.items()]
    runs = bench.run(["case10", "case10-shared"], specs, seeds=2)
    assert list(runs["solver"][runs["iterations"].fillna(0) != 1]) == []


def test_a_module_that_stays_as_it_was_is_loaded_once(own, tmp_path):
    source = """
        import dataclasses, enum, logging, re, numpy
        from pathlib import Path
        from shopbench.instances import check
        from shopbench.solvers import Solver
        from place import TURN

        with Path(__file__).with_suffix(".log").open("a") as log:
            log.write("loaded\\n")
        del log
        TABLE, WORD, LOG = numpy.arange(10), re.compile("a"), logging.getLogger("mine")

        @dataclasses.dataclass
        class Move:
            place: int = 0

        class Kind(enum.Enum):
            SWAP = 1

        def solve(instance, seed):
            import place
            return dict(sequence=TABLE, iterations=Move(TURN + place.TURN + Kind(1).value).place)
    """
    own("TURN = 1", "a/place.py"), own("TURN = 2", "b/place.py")
    specs = [own(source, "a/mine.py"), own(source, "b/mine.py")]
    runs = bench.run(["case10", "case10-shared"], specs, seeds=2)
    assert list(runs["iterations"]) == [3, 3, 5, 5] * 2
    assert [(tmp_path / folder / "mine.log").read_text() for folder in "ab"] == ["loaded\n"] * 2


def test_the_global_generators_do_not_make_results_depend_on_jobs(own):
    spec = own("""
        import random, numpy
        random.seed(7)

        def solve(instance, seed):
            return dict(sequence=numpy.random.permutation(10), iterations=random.randrange(10**9))
    """)
    one, two = (bench.run("case10", spec, seeds=6, jobs=jobs) for jobs in (1, 2))
    assert one[["sequence", "iterations"]].equals(two[["sequence", "iterations"]])
    assert one["iterations"].is_unique


def test_an_upgrade_of_an_indirect_library_makes_a_stored_run_again(own, tmp_path, monkeypatch):
    site = tmp_path / "site-packages"

    def install(name, module, version, requires=""):
        (about := site / f"{name}-1.dist-info").mkdir(parents=True, exist_ok=True)
        (about / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n{requires}")
        (about / "top_level.txt").write_text(module)
        (site / f"{module}.py").touch()

    install("the_kit", "kit", "1.0", "Requires-Dist: inner (>=1)\nRequires-Dist: art; extra == 'x'")
    install("inner", "inner", "1.0"), install("art", "art", "1.0")
    monkeypatch.syspath_prepend(site)
    spec = own("import kit\ndef solve(instance): return range(10)", "solver/mine.py")

    def is_reused():
        return bench.run("case10", spec, out=tmp_path / "store")["cached"][0]

    assert not is_reused()
    install("art", "art", "2.0")
    assert is_reused()
    install("inner", "inner", "2.0")
    assert not is_reused()


def test_a_result_that_beats_a_best_known_value_is_announced(tmp_path, caplog):
    save(generate("line", orders=4, tightness=1), tmp_path / "plan.json")
    found = solve(tmp_path / "plan.json", honest("listed")).objective
    for known in found, found + 1:
        assert "new best" not in caplog.text
        rows = f"instance,objective,status,source\nplan.json,{known},best-known,a book\n"
        (tmp_path / "references.csv").write_text(rows)
        bench.run(tmp_path / "plan.json", honest("listed"))
    assert f"beats the best-known {found + 1}" in caplog.text
    assert "keep it in the references.csv" in caplog.text
