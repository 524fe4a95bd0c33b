"""Longest waits, blocking and unbroken work, in shops that are small enough to time by hand."""

from dataclasses import replace
from datetime import datetime

import pytest

from shopbench.bench.cli import invoke
from shopbench.instances import CheckError, InputError, check, earliest_schedule, load, save
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import (
    Draft,
    MachineDraft,
    OperationDraft,
    OrderDraft,
    TableDraft,
    line_of,
)
from shopbench.solvers import solve
from support import DATA, rows_of

DAYS = {"time_unit": "h", "start": datetime(2027, 3, 1, 6), "shifts": ["Mon-Fri 06:00-14:00"]}
TIMES = [[1, 5, 1], [1, 1, 1], [1, 1, 1]]


def kitchen(times=TIMES, mix=None, cook=None, fill=None, **keys):
    """A line of three operations, each with its own keys, and the orders A, B and so on."""
    pairs = zip(line_of(["Mix", "Cook", "Fill"]), (mix, cook, fill), strict=True)
    operations = [replace(operation, **own or {}) for operation, own in pairs]
    orders = [OrderDraft(name, row) for name, row in zip("ABC", times, strict=False)]
    return build(Draft("kitchen", operations, orders, objective="makespan", **keys))


def in_turn(shop):
    """The schedule of the orders as they are listed, which the checker must pass."""
    schedule = earliest_schedule(shop, range(len(shop.orders)))
    check(shop, schedule)
    return schedule


@pytest.mark.parametrize(("wait", "mixed"), [(None, 1), (9, 1), (2, 3), (0, 5)])
def test_a_longest_wait_puts_off_the_operation_before(wait, mixed):
    assert in_turn(kitchen(cook={"max_wait": wait})).starts[1] == (mixed, 6, 7)


def test_putting_off_goes_back_along_the_line():
    shop = kitchen([[1, 1, 9], [1, 1, 1]], cook={"max_wait": 1}, fill={"max_wait": 0})
    assert in_turn(shop).starts[1] == (8, 10, 11)


def test_a_longest_wait_looks_through_a_skip():
    shop = kitchen([[1, 1, 9], [1, None, 1]], fill={"max_wait": 2})
    assert in_turn(shop).starts[1] == (8, None, 11)


def test_a_blocked_unit_is_free_when_the_next_operation_starts_and_changes_over_then():
    assert in_turn(kitchen(mix={"blocking": True})).starts[1:] == ((1, 6, 7), (6, 7, 8))
    rinse = {"rinse": TableDraft([[0, 0, 0], [0, 0, 2], [0, 0, 0]])}
    shop = kitchen(mix={"blocking": True, "changeover": "rinse"}, changeovers=rinse)
    assert in_turn(shop).starts[2] == (8, 9, 10)


def test_another_unit_takes_the_order_while_one_is_blocked():
    shop = kitchen(mix={"blocking": True}, machines={"Mix": MachineDraft(2)})
    assert [starts[0] for starts in in_turn(shop).starts] == [0, 0, 1]


def test_a_unit_is_blocked_until_every_operation_after_it_has_started():
    operations = [
        OperationDraft("Cut", blocking=True),
        OperationDraft("Sew", ["Cut"]),
        OperationDraft("Print", ["Cut"]),
    ]
    orders = [OrderDraft(name, [1, 3, 7]) for name in "ABC"]
    assert in_turn(build(Draft("fork", operations, orders))).starts[2][0] == 8


@pytest.mark.parametrize(
    ("keys", "starts"),
    [
        ({}, (0, 5, 25)),
        ({"cook": {"pausable": False}}, (0, 24, 28)),
        ({"fill": {"max_wait": 99}}, (0, 24, 28)),
    ],
)
def test_unbroken_work_waits_for_a_shift_that_holds_it(keys, starts):
    assert in_turn(kitchen([[5, 4, 1]], **keys, **DAYS)).starts[0] == starts


def test_an_order_whose_operations_fit_no_shift_together_is_refused():
    with pytest.raises(InputError, match="order 'A' can never start 'Cook' within its max_wait"):
        kitchen([[5, 4, 1]], cook={"pausable": False, "max_wait": 3}, **DAYS)


def test_a_wait_counts_the_hours_when_the_plant_is_closed():
    shop = kitchen([[6, 1, 1], [2, 3, 1]], cook={"max_wait": 15}, **DAYS)
    assert in_turn(shop).starts[1] == (24, 26, 29)


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({"cook": {"pausable": False}}, "pausable is false"),
        ({"fill": {"max_wait": 2}}, "the max_wait of the operation after it"),
    ],
)
def test_unbroken_work_longer_than_any_shift_is_refused_with_the_order_and_the_rule(keys, rule):
    kitchen([[1, 8, 0]], **keys, **DAYS)
    with pytest.raises(InputError, match=f"order 'B' can never fit: 'Cook' takes 9 .*{rule}"):
        kitchen([[1, 2, 1], [1, 9, 1]], **keys, **DAYS)


def test_the_command_refuses_such_work_under_a_variant(tmp_path, capsys):
    save(kitchen([[1, 9, 1]], **DAYS), tmp_path / "kitchen.json")
    assert invoke(["solve", str(tmp_path / "kitchen.json"), "--variant", "no-wait"]) == 2
    assert "order 'A' can never fit: 'Cook'" in capsys.readouterr().err


@pytest.mark.parametrize("keys", [{"blocking": True}, {"max_wait": 0}])
def test_the_keys_are_refused_by_name_on_a_machine_with_several_operations(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        kitchen(mix={"machine": "Pot"}, cook={"machine": "Pot", **keys})


@pytest.mark.parametrize("with_sequence", [True, False])
@pytest.mark.parametrize(
    ("times", "keys", "hours", "fault"),
    [
        (TIMES, {"cook": {"max_wait": 3}}, {}, "'B'.* waits 4 after 'Mix', but its max_wait is 3"),
        (TIMES, {"mix": {"blocking": True}}, {}, "'C'.*block"),
        ([[5, 4, 1]], {"cook": {"pausable": False}}, DAYS, "'A'.* pauses, against .*pausable"),
        ([[5, 4, 1]], {"fill": {"max_wait": 0}}, DAYS, "'A'.* pauses, against .*max_wait"),
    ],
)
def test_the_checker_names_the_rule_that_a_plan_ignores(times, keys, hours, fault, with_sequence):
    ignoring = in_turn(kitchen(times, **hours))
    with pytest.raises(CheckError, match=fault):
        check(
            kitchen(times, **keys, **hours),
            ignoring if with_sequence else replace(ignoring, sequence=None),
        )


def test_a_key_that_holds_nothing_up_leaves_the_fingerprint_as_it_was():
    idle = kitchen(mix={"max_wait": 0}, cook={"pausable": False}, fill={"blocking": True})
    assert idle.fingerprint == kitchen().fingerprint
    others = ({"blocking": True}, {"max_wait": 0}, {"max_wait": 1}, {})
    assert len({kitchen(cook=keys).fingerprint for keys in others}) == 4


@pytest.mark.parametrize("spec", ["auto", "exact"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        (row["instance"], int(row["common"]))
        for row in rows_of("small/optima.csv")
        if row["instance"].startswith("rules")
    ],
)
def test_the_optima_of_small_shops_with_these_rules_are_proven(name, optimum, spec):
    result = solve(load(DATA / "small" / f"{name}.json"), spec)
    assert (result.status, result.objective) == ("optimal", optimum)
