"""`solve`, `evaluate` and `list`."""

import json

import pytest

from shopbench.bench.cli.sequences import format_sequence, parse_sequence
from shopbench.instances import load, save
from shopbench.instances.catalogue.references import Reference
from shopbench.solvers.registry import SOLVERS
from support import DATA, PITFALLS

OPTIMUM = "3,2,1,4,5,10,8,7,9,6"


def write_plan(folder, *orders):
    plan = {"format": "shopbench/1", "operations": [{"name": "M"}], "orders": list(orders)}
    (folder / "plan.json").write_text(json.dumps(plan))


def test_solve_shows_the_sequence_the_lateness_and_the_saving(shopbench):
    lines = shopbench("solve case10 --solver tabu")
    assert "inferred" in lines[0]
    assert {
        "3 18.18 40.00 on time",
        "6 113.32 80.00 33.32",
        f"sequence {OPTIMUM}",
        "weighted tardiness 115.2935",
        "status feasible",
        "reference 115.2935 (optimal), gap 0.00%",
        "saving over EDD 100.897 of 216.1905 (46.67%)",
    } <= set(lines)


def test_the_default_solver_is_auto(shopbench):
    result = shopbench("solve case10 --json")
    assert (result["solver"], result["objective"]) == ("auto", 115.2935)


def test_json_has_the_fixed_keys_and_the_trace(shopbench):
    result = shopbench("solve case10 --solver tabu --seed 4 --trace --json")
    assert (result["instance"], result["seed"], result["bound"]) == ("case10", 4, None)
    assert (result["sequence"], result["iterations"]) == (OPTIMUM.split(","), 37)
    assert [step["iteration"] for step in result["trace"]] == list(range(38))
    assert {"status", "runtime", "time_to_best", "evaluations"} <= set(result)


def test_a_result_worse_than_edd_and_a_reference_of_zero(shopbench):
    result = shopbench("solve case10-printed --solver edd --json")
    assert (result["reference"], result["gap"]) == (0, None)
    assert "reference 0 (optimal), exceeded by 13.1045" in shopbench(
        "solve case10-printed --solver edd"
    )
    assert "saving over EDD none: EDD gives 216.1905" in shopbench("solve case10 --solver lpt")


def test_a_huge_objective_keeps_every_digit(shopbench):
    result = shopbench("solve --solver cpsat --json", DATA / "pitfalls/huge-weights.json")
    assert str(result["objective"]) == str(result["bound"]) == PITFALLS["huge-weights"]


def test_free_order_says_what_the_common_sequence_costs(shopbench):
    lines = shopbench("solve case10 --solver cpsat:order=free")
    assert "common sequence 115.2935 (optimal): keeping to one sequence costs 45.099 more" in lines
    assert not any(line.startswith("reference 115") for line in lines)


@pytest.mark.parametrize(
    ("stored", "solver", "cause"),
    [(200, "tabu", "beats the proven optimum 200"), (100, "cpsat", "above the known solution 100")],
)
def test_a_result_that_contradicts_the_reference_fails(
    shopbench, monkeypatch, stored, solver, cause
):
    wrong = Reference(stored, "optimal", "a mistake")
    monkeypatch.setattr("shopbench.bench.assessment.reference_of", lambda *_: wrong)
    shopbench(f"solve case10 --solver {solver}", status=1)
    assert cause in shopbench.errors


def test_ctrl_c_prints_and_writes_the_best_so_far(shopbench, tmp_path):
    source = "def solve(instance):\n yield instance.orders\n raise KeyboardInterrupt"
    (tmp_path / "own.py").write_text(source)
    result = shopbench("solve case10 --solver own.py:solve --schedule plan.csv --json", status=130)
    assert result["objective"] == 216.1905
    assert "interrupted" in shopbench.errors
    assert (tmp_path / "plan.csv").exists()


def test_no_solution_is_a_failure_that_writes_nothing(shopbench, tmp_path):
    (tmp_path / "own.py").write_text("def solve(instance):\n yield from ()")
    lines = shopbench("solve case10 --solver own.py:solve --gantt plan.svg", status=1)
    assert "status timeout: no solution within the budget" in lines
    assert not (tmp_path / "plan.svg").exists()


def test_evaluate_writes_a_chart_and_a_timetable(shopbench, tmp_path):
    lines = shopbench(f"evaluate case10 --sequence {OPTIMUM} --gantt a/b.html --schedule a/b.csv")
    assert "weighted tardiness 115.2935" in lines
    assert shopbench.errors == "wrote a/b.csv\nwrote a/b.html\n"
    assert "O8" in (tmp_path / "a/b.html").read_text()
    assert "113.32" in (tmp_path / "a/b.csv").read_text()


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--gantt plan.pdf", "is written as"),
        ("--schedule plan.pdf", "is written as"),
        ("--gantt folder.svg", "it is a folder"),
        ("--gantt orders.csv/plan.svg", "is not a folder"),
        ("--schedule ./orders.csv", "would overwrite the instance"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_first(shopbench, tmp_path, option, cause):
    (tmp_path / "folder.svg").mkdir()
    (tmp_path / "orders.csv").write_text("kept")
    assert shopbench(f"solve orders.csv {option}", status=2) == []
    assert cause in shopbench.errors
    assert (tmp_path / "orders.csv").read_text() == "kept"


def test_a_timetable_may_join_a_folder_of_sheets_but_not_replace_one(shopbench, tmp_path):
    save(load("case10"), tmp_path / "plan")
    shopbench("solve plan --solver edd --schedule plan/orders.csv", status=2)
    for _ in range(2):
        shopbench("solve plan --solver edd --schedule plan/timetable.csv")


def test_names_stay_text(shopbench, tmp_path):
    names = ["007", "[bold]1e3", "\x1b[2Jwipe"]
    write_plan(tmp_path, *({"name": name, "times": [1], "due": 2} for name in names))
    lines = shopbench("solve plan.json --solver edd")
    assert {"007 1 2 on time", "[bold]1e3 2 2 on time", "\\x1b[2Jwipe 3 2 1"} <= set(lines)
    assert "\x1b" not in "".join(lines)


def test_orders_without_due_dates_have_no_lateness(shopbench, tmp_path):
    write_plan(tmp_path, {"name": "a", "times": [2.5]})
    lines = shopbench("solve plan.json --solver edd --objective makespan")
    assert {"order completes", "a 2.5", "makespan 2.5"} <= set(lines)


def test_with_a_start_the_orders_complete_on_the_calendar(shopbench, tmp_path):
    (tmp_path / "a.csv").write_text("order,due,cut\nA,2026-03-03 08:00,3:30\nB,,1:00\n")
    lines = shopbench("evaluate a.csv --sequence A,B --start", "2026-03-03 06:00")
    assert "A Tue 3 Mar 09:30 Tue 3 Mar 08:00 1 h 30 min" in lines
    assert "B Tue 3 Mar 10:30" in lines


@pytest.mark.parametrize("names", [["a,b", 'c"d', " e", "f g"], ["one order"], ["a,b"], ["1", "2"]])
def test_a_printed_sequence_can_be_given_back(names):
    assert parse_sequence(format_sequence(names), names) == names


@pytest.mark.parametrize("text", ["2,1", " 2 , 1 ", "2 1", "2\n1\n", "2,1,", '"2", "1"'])
def test_a_sequence_may_be_written_loosely(text):
    assert parse_sequence(text, ["1", "2"]) == ["2", "1"]


def test_list_names_everything_with_its_parameters(shopbench):
    text = "\n".join(shopbench("list"))
    assert all(word in text for word in ("tenure=5", "order=common|free", "small", "assembly"))
    assert "inferred" in text.partition("case10 ")[2].splitlines()[0]
    (solvers,) = shopbench("list solvers --json").values()
    assert [solver["name"] for solver in solvers][: len(SOLVERS)] == list(SOLVERS)


def test_a_solver_that_crashes_fails_but_its_answer_is_shown(shopbench, tmp_path):
    (tmp_path / "own.py").write_text("def solve(instance):\n yield instance.orders\n 1 / 0")
    result = shopbench("solve case10 --solver own.py:solve --schedule plan.csv --json", status=1)
    assert result["objective"] == 216.1905
    assert "ZeroDivisionError" in shopbench.errors
    assert (tmp_path / "plan.csv").exists()


def test_an_overrun_is_pointed_out(shopbench, tmp_path):
    source = "import time\ndef solve(instance):\n time.sleep(0.1)\n return instance.orders"
    (tmp_path / "own.py").write_text(source)
    lines = shopbench("solve case10 --solver own.py:solve --time-limit 0.01")
    assert lines[-1].endswith("over its time limit")
