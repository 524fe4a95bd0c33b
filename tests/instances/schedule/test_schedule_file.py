"""A schedule file is scored as it was solved, and a broken one is refused with its fault."""

import json
import random

import pytest
from plants import any_shop, sequences_of, two_presses
from surface import printed

from shopbench.bench.cli import invoke
from shopbench.instances import (
    InputError,
    earliest_schedule,
    from_arrays,
    load,
    save,
    save_schedule,
)
from shopbench.solvers import SolverError, evaluate, solve

PAIR = from_arrays([[1, 4, 4, 1], [4, 1, 1, 4]])  # 14 with one sequence, and 12 with overtaking


@pytest.fixture
def plan(tmp_path):
    """Print: A on unit 1 from 1 to 7 and C from 73 to 75; B on unit 2 from 1 to 74. Then Dry."""
    save_schedule(*two_presses(), tmp_path / "plan.json")
    return json.loads((tmp_path / "plan.json").read_text())


def task(plan, order, operation):
    return next(t for t in plan["tasks"] if (t["order"], t["operation"]) == (order, operation))


def test_the_file_has_the_keys_of_its_format(plan):
    assert plan["format"] == "shopbench-schedule/1"
    assert (plan["time_unit"], plan["start"], plan["objective"]) == ("h", "2027-03-05 06:00", 60)
    assert plan["tasks"][1] == {
        "order": "C",
        "operation": "Print",
        "unit": 1,
        "start": 73,
        "end": 75,
    }
    assert task(plan, "A", "Dry") == {"order": "A", "operation": "Dry", "start": 7, "end": 11}


@pytest.mark.parametrize("only_tasks", [False, True])
def test_any_schedule_is_scored_alike_from_its_file(tmp_path, only_tasks, caplog):
    for seed in range(150):
        instance = any_shop(seed, max_orders=5)
        result = evaluate(
            instance, instance.names_of(random.Random(seed).choice(sequences_of(instance)))
        )
        save_schedule(instance, result.schedule, tmp_path / "plan.json")
        plan = {"tasks": result.tasks} if only_tasks else tmp_path / "plan.json"
        again = evaluate(instance, plan=plan)
        assert (again.cost, again.instance) == (result.cost, instance), seed
        assert again.schedule.starts == result.schedule.starts
    assert "the plan states" not in caplog.text


@pytest.mark.parametrize(
    ("order", "operation", "change", "fault"),
    [
        ("A", "Dry", {"start": 6, "end": 10}, "it comes after 'Print', which ends at 7"),
        ("A", "Print", {"start": 0, "end": 6}, "the machine is ready at 1"),
        ("C", "Print", {"start": 72, "end": 74}, "its changeover ends at 73"),
        ("C", "Print", {"start": 3, "end": 5}, "it overlaps order 'A'"),
        ("B", "Print", {"end": 10}, "said to end at 10, but .* ends at 74"),
        ("B", "Print", {"unit": 3}, "task 3: machine 'Print' has no unit 3"),
        ("B", "Print", {"unit": None}, "names no unit"),
        ("B", "Print", {"order": "b"}, "no order named 'b'; did you mean 'B'"),
        ("B", "Print", {"order": "A"}, "'Print' of order 'A' is listed twice"),
        ("B", "Print", {"start": "soon"}, "start: expected a time"),
        ("B", "Print", {"start": float("nan")}, "start: expected a time"),
        ("B", "Print", {"start": -1, "end": None}, "its release is at 0"),
    ],
)
def test_a_broken_plan_is_refused_with_its_constraint(plan, order, operation, change, fault):
    task(plan, order, operation).update(change)
    with pytest.raises(InputError, match=fault):
        evaluate(two_presses()[0], plan=plan)


def test_a_missing_task_is_named(plan):
    plan["tasks"].remove(task(plan, "C", "Dry"))
    with pytest.raises(InputError, match="'Dry' of order 'C' is missing"):
        evaluate(two_presses()[0], plan=plan)


def test_only_free_sequencing_leaves_the_choice_of_units_to_the_plan(plan):
    for one in plan["tasks"][:3]:
        one["unit"] = 3 - one["unit"]
    task(plan, "C", "Print").update(unit=1, start=76, end=78)
    task(plan, "C", "Dry").update(start=78, end=82)
    instance = two_presses()[0]
    with pytest.raises(InputError, match=r"not on the unit .* --sequencing free allows"):
        evaluate(instance, plan=plan)
    assert evaluate(instance.with_sequencing("free"), plan=plan).objective == 60


def test_a_delay_is_paid_for_with_all_its_decimals(plan, caplog):
    task(plan, "B", "Dry").update(start=74.25, end=78.25)
    assert evaluate(two_presses()[0], plan=plan).objective == 60.25
    assert "states an objective of 60" in caplog.text


def test_a_plan_may_have_its_own_unit_and_start(plan):
    for one in plan["tasks"]:
        one.update(start=60 * one["start"] + 360, end=60 * one["end"] + 360)
    plan.update(time_unit="minutes", start="2027-03-05")
    assert evaluate(two_presses()[0], plan=plan).objective == 60


@pytest.mark.parametrize("text", ["", "[1]", "{", '{"format": "shopbench/1"}', "{}", "[" * 10**5])
def test_a_file_that_is_no_schedule_is_refused_by_name(tmp_path, text):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=r"plan\.json"):
        evaluate(PAIR, plan=tmp_path / "plan.json")


@pytest.mark.parametrize("how", ["cpsat:order=free", "cpsat --sequencing free"])
def test_a_plan_that_overtakes_needs_free_sequencing(tmp_path, monkeypatch, capsys, how):
    monkeypatch.chdir(tmp_path)
    save(PAIR, "pair.json")
    solved = json.loads(printed(f"solve pair.json --solver {how} --schedule plan.json --json"))
    assert (solved["objective"], solved["sequence"], len(solved["tasks"])) == (12, None, 8)
    scored = json.loads(printed("evaluate pair.json --plan plan.json --json"))
    assert (scored["objective"], scored["sequencing"]) == (12, "free")
    assert invoke(["evaluate", "pair.json", "--plan", "plan.json", "--sequencing", "common"]) == 2
    assert "overtakes" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["pair.json", "pair.xlsx", "pair.csv", "pair"])
def test_sequencing_is_part_of_an_instance(tmp_path, name):
    save(PAIR.with_sequencing("free"), tmp_path / name)
    assert load(tmp_path / name).sequencing == "free"
    assert load(tmp_path / name).fingerprint != PAIR.fingerprint
    assert load(tmp_path / name, sequencing="common").fingerprint == PAIR.fingerprint


def test_no_bound_for_one_sequence_counts_under_free_sequencing():
    free = PAIR.with_sequencing("free")
    assert (solve(free).bound or 0) <= 12
    with pytest.raises(InputError, match=r"exact cannot handle .*free sequencing"):
        solve(free, "exact")


def test_a_users_solver_may_answer_with_tasks():
    free = PAIR.with_sequencing("free")
    answer = {"tasks": solve(free, "cpsat").tasks, "objective": 12}
    assert solve(free, lambda _: answer).objective == 12
    with pytest.raises(SolverError, match="overtakes"):
        solve(PAIR, lambda _: answer)
    in_turn = {"tasks": evaluate(PAIR, ["2", "1"]).tasks}
    assert solve(PAIR, lambda _: in_turn).schedule == earliest_schedule(PAIR, [1, 0])
