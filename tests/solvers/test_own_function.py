"""A user's solver in Python: from a file, a module or an entry point."""

import itertools
import pickle
import shutil
import sys
import textwrap
import tomllib
from pathlib import Path

import pytest

from shopbench.instances import InputError, generate
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import SolverError, evaluate, solve
from shopbench.solvers.external.bundle import pack
from shopbench.solvers.registry import canonical, code_digest, solver_from

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = "[order.name for order in instance.orders]"
AS_LISTED = 216.1905


@pytest.fixture
def own(tmp_path, monkeypatch):
    """Write a solver's file, in a folder whose name has a space, and give its spec."""
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def write(source, name="own.py"):
        file = tmp_path / "my solvers" / name
        file.parent.mkdir(exist_ok=True)
        file.write_text(textwrap.dedent(source))
        return f"{file}:solve"

    return write


def returning(expression):
    return f"import numpy\ndef solve(instance):\n    return {expression}"


@pytest.mark.parametrize(
    "answer",
    [
        NAMES,
        "instance.orders",
        "range(10)",
        "numpy.arange(10)",
        "(order.name for order in instance.orders)",
        "(position for position in numpy.arange(10))",
        f"__import__('shopbench.solvers').solvers.evaluate(instance, {NAMES})",
        f"dict(sequence={NAMES}, objective=216.1905 + 1e-13)",
    ],
)
def test_a_sequence_may_be_names_orders_positions_or_a_result(own, answer):
    assert solve("case10", own(returning(answer))).objective == AS_LISTED


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("None", "expected a list of orders, but it gave None"),
        ("{'1', '2'}", "expected a list of orders"),
        ("['1', '1']", "'1' appears twice"),
        ("['1']", "leaves out order '2'"),
        ("range(1, 11)", "positions from 0 to 9; give names as strings"),
        ("[0.5]", "not an order"),
        ("range(10), 216.1905", "give a mapping with 'sequence'"),
        ("dict(sequence=range(10), objective=2161905)", "to_objective converts a cost"),
        ("{}", "no 'sequence'"),
        (f"dict(sequence={NAMES}, objective=216.1904)", "claims 216.1904, but .* gives 216.1905"),
        (f"dict(sequence={NAMES}, objective=float('nan'))", "claims nan"),
        (f"dict(sequence={NAMES}, objective='low')", "not a number"),
        (f"dict(sequence={NAMES}, iterations=-1)", "count of iterations"),
        ("1 / 0", r"ZeroDivisionError: division by zero \(own.py, line 3\)"),
        ("__import__('sys').exit(0)", "SystemExit"),
    ],
)
def test_a_bad_answer_is_the_solvers_failure(own, answer, message):
    with pytest.raises(SolverError, match=message):
        solve("case10", own(returning(answer)))


def test_a_claim_of_optimality_is_not_believed(own):
    answer = f"dict(sequence={NAMES}, status='optimal', bound=216.1905)"
    result = solve("case10", own(returning(answer)))
    assert (result.status, result.bound) == ("feasible", None)


def test_a_subclass_of_solver_has_parameters_but_proves_nothing(own):
    spec = own("""
        from shopbench.solvers import Solver

        class solve(Solver, frozen=True):
            steps: int = 1

            def search(self, run):
                run.count(self.steps)
                run.offer(range(10), 2161905)
                run.prove(2161905)
    """)
    result = solve("case10", f"{spec}:steps=4")
    assert (result.status, result.bound, result.iterations) == ("feasible", None, 4)


def test_a_function_gets_what_it_names_and_its_printing_stays_off_the_results(own, capfd):
    spec = own("""
        import os
        os.system("echo loading")

        def solve(instance, time_limit, seed, *, threads, rate=0.5, greedy=False):
            print(time_limit, seed, threads, rate, greedy)
            return instance.orders
    """)
    solve("case10", f"{spec}:greedy=true", time_limit=2.5, seed=7)
    assert capfd.readouterr() == ("", "loading\n2.5 7 1 0.5 True\n")
    assert canonical(spec) == f"{spec}:rate=0.5,greedy=false"
    assert solver_from(spec).randomised
    with pytest.raises(InputError, match="did you mean 'rate'"):
        solver_from(f"{spec}:rat=1")


@pytest.mark.parametrize("kind", ["float", "float | None", "'float | None'"])
def test_a_typed_argument_may_default_to_none(own, kind):
    spec = own(f"def solve(instance, rate: {kind} = None): ...")
    assert (canonical(spec), solver_from(f"{spec}:rate=0.5").rate) == (spec, 0.5)


def test_a_generator_is_stopped_by_the_budget_and_its_best_answer_stands(own):
    spec = own("""
        def solve(instance):
            yield instance.orders[::-1]
            yield instance.orders
            while True:
                yield instance.orders[::-1]
    """)
    assert solve("case10", spec, iterations=1).objective > AS_LISTED
    result = solve("case10", spec, iterations=5)
    assert (result.objective, len(result.improvements)) == (AS_LISTED, 2)
    assert solve("case10", spec, time_limit=0.01).status == "feasible"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def solve(:", "cannot be imported: SyntaxError"),
        ("import not_there", r"No module named 'not_there' \(own.py, line 1\)"),
        ("def solver(instance): ...", "defines no 'solve'; did you mean 'solver'"),
        ("solve = 3", "neither a function"),
        ("def solve(): ...", "must take the instance"),
        ("def solve(instance, budget): ...", "'budget' needs a default"),
    ],
)
def test_a_file_that_is_no_solver_is_bad_input(own, source, message):
    with pytest.raises(InputError, match=message):
        solver_from(own(source))


def test_a_missing_file_or_function_name_is_bad_input(own):
    with pytest.raises(InputError, match="no such file"):
        solver_from("nowhere/own.py:solve")
    with pytest.raises(InputError, match="name its function"):
        solver_from(own("").removesuffix(":solve"))


def test_a_spec_in_the_style_of_other_tools_is_understood_or_corrected(own, tmp_path, monkeypatch):
    own(returning(NAMES))
    monkeypatch.chdir(tmp_path / "my solvers")
    for spec in ("own", "own:solve"):
        with pytest.raises(InputError, match=r"as in own\.py:solve"):
            solver_from(spec)
    assert canonical("own.py::solve") == "own.py:solve"


def test_a_drive_letter_is_part_of_the_path(own, tmp_path, monkeypatch):
    own("def solve(instance, k=1): return instance.orders[::k]", r"C:\x\mine.py")
    monkeypatch.chdir(tmp_path / "my solvers")
    assert canonical(r"C:\x\mine.py:solve:k=-1") == r"C:\x\mine.py:solve:k=-1"
    assert solve("case10", r"C:\x\mine.py:solve").objective == AS_LISTED


def test_an_edit_to_the_file_or_its_neighbour_takes_effect_at_once(own):
    own("STEP = 1", "steps.py")
    spec = own("from steps import STEP\n" + returning("instance.orders[::STEP]"))
    assert solve("case10", spec).objective == AS_LISTED
    own("STEP = -1", "steps.py")
    assert solve("case10", spec).objective > AS_LISTED
    own("from steps import STEP\n" + returning("instance.orders[::-STEP]"))
    assert solve("case10", spec).objective == AS_LISTED


def test_a_bundle_carries_a_solver_to_where_its_files_are_not(own, tmp_path):
    own("STEP = -1", "steps.py")
    spec = own("import steps\ndef solve(instance, k=1):\n return instance.orders[::k * steps.STEP]")
    bundle, digest = pickle.dumps(pack(f"{spec}:k=-1")), code_digest(spec)
    shutil.rmtree(tmp_path / "my solvers")
    moved = pickle.loads(bundle).unpack(tmp_path / "worker")
    assert (solve("case10", moved).objective, code_digest(moved)) == (AS_LISTED, digest)
    assert pack("tabu:tenure=3") is None


def test_the_example_function_improves_on_edd_and_repeats_itself():
    spec = f"{EXAMPLES}/swaps.py:descend:tries=100"
    assert solve("case10", spec).objective == solve("case10", spec).objective < AS_LISTED


def test_the_example_entry_point_is_found_by_name_and_by_module(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLES / "plugin/pyproject.toml").read_text())["project"]
    ((group, points),) = project["entry-points"].items()
    ((name, target),) = points.items()
    installed = tmp_path / "plugin-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: plugin\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(f"[{group}]\n{name} = {target}\n")
    shutil.copy(EXAMPLES / "plugin/heaviest_first.py", tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for spec in (name, target):
        assert solve("case10", spec).sequence[:3] == ["4", "9", "8"]
    assert code_digest(name) == code_digest(target)
    with pytest.raises(InputError, match=f"did you mean '{name}'"):
        solver_from(name[:-1])


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_generator_s_answers_are_timed_rightly_on_any_plant(objective):
    plant = {"shifts": "Mon-Fri 06:00-14:00", "parallel": 1, "waits": 1, "ready": 1, "fixed": 2}
    instance = generate("line", orders=8, objective=objective, tightness=0.9, skips=0.1, **plant)
    free = sorted(set(range(8)) - set(instance.fixed))
    given = [
        (*instance.fixed, *rest) for rest in itertools.islice(itertools.permutations(free), 40)
    ]
    result = solve(instance, lambda instance: (yield from given), iterations=10**6)
    costs = [evaluate(instance, instance.names_of(sequence)).cost for sequence in given]
    records = list(dict.fromkeys(itertools.accumulate(costs, min)))
    assert [cost for _, cost in result.improvements] == records
    with pytest.raises(SolverError, match="must begin with the fixed orders"):
        solve(instance, lambda instance: given[0][::-1])


def test_a_function_may_name_the_initial_sequence_or_have_a_parameter_of_that_name(own):
    names = [str(number) for number in range(10, 0, -1)]
    assert (
        solve("case10", lambda instance, initial: initial[::-1], initial=names).objective
        == AS_LISTED
    )
    assert (
        solve("case10", lambda instance, initial=None: initial or range(10)).objective == AS_LISTED
    )
    spec = own("def solve(instance, initial='neh'): ...")
    assert canonical(spec) == f"{spec}:initial=neh"


def test_what_a_generator_gave_or_returns_is_not_lost():
    def returns(instance):
        yield instance.orders[::-1]
        return instance.orders

    def fails(instance):
        yield instance.orders
        raise ValueError

    assert solve("case10", returns, iterations=9).objective == AS_LISTED
    with pytest.raises(SolverError) as caught:
        solve("case10", fails, iterations=9)
    assert caught.value.result.objective == AS_LISTED


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ([0] * 10, "appears twice"),
        (list(range(9)), "leaves out"),
        ([*range(9), -1], "positions from 0 to 9"),
        ([*range(9), 9.0], "not an order"),
        ([*"123456789", "x"], "no order named 'x'"),
        ({"sequence": list(range(10)), "objective": 217}, "claims 217"),
    ],
)
def test_a_fault_is_found_in_any_of_a_generator_s_answers(wrong, message):
    with pytest.raises(SolverError, match=message):
        solve("case10", lambda _: (yield from [range(10), range(10), wrong]), iterations=10**6)
