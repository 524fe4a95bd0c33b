"""References, gaps and contradictions."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from shopbench.bench.runner.display import table
from shopbench.bench.runner.frame import frame_of
from shopbench.bench.runner.outcome import Outcome, checked
from shopbench.bench.runner.planned_run import Case, PlannedRun, SolverInfo
from shopbench.bench.runner.rows import rows_of
from shopbench.instances import check, earliest_schedule, generate, load
from shopbench.instances.catalogue.references import Reference
from shopbench.instances.output import to_json
from shopbench.solvers import Budget

LINE = generate("line", orders=3, machines=2, tightness=1)


def job(name="a", instance=LINE, reference=None):
    solver = SolverInfo(name, name, "", free_order=name == "free")
    return PlannedRun(Case(instance, "line", reference), solver, 1, Budget(), 1)


def rows(instance=LINE, reference=None, **outcomes):
    runs = [(job(name, instance, reference), outcome) for name, outcome in outcomes.items()]
    return rows_of(runs, cached=())


def standing(row):
    return row["reference"], row["reference_status"], row["gap"], row["excess"]


@pytest.mark.parametrize(
    ("reference", "other", "expected"),
    [
        (None, Outcome(cost=100), (100, "best-known", 0.5, 50)),
        (None, Outcome(cost=100, bound=100), (100, "optimal", 0.5, 50)),
        (None, Outcome(cost=0, bound=0), (0, "optimal", None, 150)),
        (None, Outcome(error="crash"), (150, "best-known", 0, 0)),
        (Reference(75, "optimal", "book"), Outcome(cost=100), (75, "optimal", 1, 75)),
        (Reference(75, "best-known", "book"), Outcome(cost=100), (75, "best-known", 1, 75)),
        (Reference(75, "best-known", "book"), Outcome(cost=100, bound=75), (75, "optimal", 1, 75)),
        (Reference(120, "best-known", "book"), Outcome(cost=100), (100, "best-known", 0.5, 50)),
        (Reference(120, "best-known", "", None, 100), Outcome(cost=100), (100, "optimal", 0.5, 50)),
    ],
)
def test_the_reference_is_the_best_known_and_says_whether_it_is_proven(reference, other, expected):
    assert standing(rows(reference=reference, a=Outcome(cost=150), b=other)[0]) == expected


def test_the_gap_to_the_bound_takes_the_best_bound_that_stands():
    book = Reference(100, "best-known", "book", None, 50)
    outcomes = {"a": Outcome(cost=120), "b": Outcome(cost=110, bound=80), "c": Outcome(105, 105)}
    found = rows(reference=book, **outcomes)
    assert (found[0]["reference_bound"], found[0]["gap_to_bound"]) == (80, 0.5)
    assert "gap to bound" in table(found, "text")
    assert rows(a=Outcome(cost=120))[0]["reference_bound"] is None


def test_a_reference_of_zero_is_met_with_a_gap_of_zero_and_missed_by_an_excess():
    found = rows(a=Outcome(cost=0, bound=0), b=Outcome(cost=7))
    assert standing(found[0]) == (0, "optimal", 0, 0)
    assert "+7" in table(found, "text")


def test_without_any_solution_there_is_no_reference():
    found = rows(a=Outcome(), b=Outcome(error="crash"))
    assert [row["status"] for row in found] == ["timeout", "error"]
    assert standing(found[0]) == (None, None, None, None)
    assert "crash" in table(found * 2, "text")


def test_a_result_below_a_proven_optimum_is_an_error_and_no_reference():
    low, other = rows(load("case10"), a=Outcome(cost=1152934), b=Outcome(cost=1152935))
    assert (low["status"], low["objective"]) == ("error", None)
    assert "its objective 115.2934 beats the proven optimum 115.2935" in low["error"]
    assert standing(other) == (115.2935, "optimal", 0, 0)


def test_a_bound_above_another_runs_solution_is_an_error_and_no_proof():
    prover, other = rows(a=Outcome(cost=100, bound=100), b=Outcome(cost=99))
    assert prover["error"] == "its bound 100 is above the known solution 99 (b)"
    assert standing(other) == (99, "best-known", 0, 0)


def test_free_order_has_references_of_its_own():
    book = Reference(100, "optimal", "book")
    free, common = rows(reference=book, free=Outcome(cost=90), a=Outcome(cost=100))
    assert (standing(free), standing(common)) == ((90, "best-known", 0, 0), (100, "optimal", 0, 0))


def test_different_instances_of_one_name_are_told_apart():
    twin = replace(generate("line", orders=4), name=LINE.name)
    runs = [(job(instance=instance), Outcome(cost=1)) for instance in (LINE, twin, LINE)]
    names = [row["instance"] for row in rows_of(runs, ())]
    assert names == [LINE.name, f"{LINE.name} (2)", LINE.name]


@pytest.mark.parametrize(
    ("instance", "digits"),
    [(LINE, "1152921504606846977"), (load("case10"), "115292150460684.6977")],
)
def test_every_digit_survives_in_every_form(instance, digits):
    found = rows(instance, a=Outcome(cost=2**60 + 1), b=Outcome(error="crash"))
    assert frame_of(found)["objective"][0] == Decimal(digits)
    assert json.loads(to_json(found), parse_float=Decimal)[0]["objective"] == Decimal(digits)
    assert all(digits in table(found, style) for style in ("text", "markdown", "csv", "latex"))


def test_a_long_table_gives_way_to_its_failures_and_the_summary():
    text = table(rows(a=Outcome(cost=5)) * 500 + rows(b=Outcome(error="crash")), "text")
    assert text.startswith("501 runs")
    assert "crash" in text
    assert text.count("\n") < 20


SCHEDULE = earliest_schedule(LINE, (2, 0, 1))
COST = check(LINE, SCHEDULE)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Outcome(cost=COST), "it gives no sequence"),
        (Outcome(cost=COST, schedule=replace(SCHEDULE, sequence=None)), "it gives no sequence"),
        (Outcome(cost=COST - 1, schedule=SCHEDULE), "it claims"),
        (Outcome(cost=COST, bound=COST + 1, schedule=SCHEDULE), "its bound"),
        (Outcome(cost=0, schedule=replace(SCHEDULE, starts=((0, 0),) * 3)), "before it is ready"),
    ],
)
def test_the_runner_believes_nothing_that_it_can_check(answer, cause):
    outcome = checked(job(), answer)
    assert (outcome.cost, outcome.status) == (None, "error")
    assert cause in outcome.error


def test_a_schedule_is_kept_only_where_its_sequence_does_not_give_it():
    late = replace(SCHEDULE, starts=tuple((a + 1, b + 1) for a, b in SCHEDULE.starts))
    for schedule, kept in (SCHEDULE, None), (late, late):
        outcome = checked(job(), Outcome(cost=check(LINE, schedule), schedule=schedule))
        assert (outcome.schedule, outcome.schedule_on(LINE)) == (kept, schedule)
