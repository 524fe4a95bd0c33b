"""Each constraint, broken on purpose in a schedule that is small enough to time by hand."""

from dataclasses import replace

import pytest

from shopbench.instances import CheckError, check, earliest_schedule
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, TableDraft
from support import random_instance

DRAFT = Draft(
    "by hand",
    [OperationDraft("cut", [], None, "blades"), OperationDraft("sew", ["cut"])],
    [
        OrderDraft("A", [2, 3], due=5, weight=2),
        OrderDraft("B", [1, None], due=20, release=9),
        OrderDraft("C", [0, 4], due=10, weight=3),
    ],
    {"blades": TableDraft([[0, 2, 50], [9, 0, 3], [9, 9, 0]], initial=[1, 0, 0])},
)
SHOP = build(DRAFT)
GOOD = earliest_schedule(SHOP, [0, 1, 2])


def with_start(order, operation, start, schedule=GOOD):
    starts = [list(row) for row in schedule.starts]
    starts[order][operation] = start
    return replace(schedule, starts=tuple(map(tuple, starts)))


def test_the_schedule_and_its_costs_are_those_found_by_hand():
    assert GOOD.starts == ((1, 3), (9, None), (13, 13))
    assert check(SHOP, GOOD) == 2 * 1 + 3 * 7
    assert check(build(replace(DRAFT, objective="makespan")), GOOD) == 17


def test_waiting_is_allowed_and_paid_for():
    assert check(SHOP, with_start(2, 1, 15)) == 2 * 1 + 3 * 9


@pytest.mark.parametrize(
    ("broken", "fault"),
    [
        (with_start(0, 0, 0), "'A' starts 'cut' before its machine is free and changed over"),
        (with_start(2, 0, 12), "'C' starts 'cut' before its machine is free and changed over"),
        (with_start(0, 1, 11), "'C' starts 'sew' before its machine is free"),
        (with_start(0, 1, 2), "'A' starts 'sew' before it is ready"),
        (with_start(1, 0, 8), "'B' starts 'cut' before it is ready"),
        (with_start(1, 1, 10), "'B' skips 'sew'"),
        (with_start(2, 0, None), "'C' has no whole start time"),
        (with_start(2, 1, 13.5), "'C' has no whole start time"),
        (replace(GOOD, starts=GOOD.starts[:2]), "2 of 3 orders"),
        (replace(GOOD, starts=((1,), *GOOD.starts[1:])), "1 of 2 starts"),
        (replace(GOOD, visits=GOOD.visits[:1]), "1 of 2 machines"),
        (replace(GOOD, visits=(GOOD.visits[0][:2], GOOD.visits[1])), "operations once"),
        (replace(GOOD, visits=(GOOD.visits[0], GOOD.visits[1] * 2)), "operations once"),
        (replace(GOOD, sequence=(0, 1, 1)), "not a permutation"),
        (replace(GOOD, sequence=(0, 2, 1)), "'cut' does not follow the sequence"),
    ],
)
def test_a_broken_constraint_is_named(broken, fault):
    with pytest.raises(CheckError, match=fault):
        check(SHOP, broken)


def test_only_a_free_order_schedule_may_overtake():
    overtaking = replace(with_start(0, 1, 17), visits=(GOOD.visits[0], GOOD.visits[1][::-1]))
    assert check(SHOP, replace(overtaking, sequence=None)) == 2 * 15 + 3 * 7
    with pytest.raises(CheckError, match="'sew' does not follow"):
        check(SHOP, overtaking)


def test_operations_that_share_a_machine_cannot_overlap():
    operations = [OperationDraft(name, machine="M") for name in ("left", "right")]
    shop = build(Draft("shared", operations, [OrderDraft("A", [2, 3])], objective="makespan"))
    schedule = earliest_schedule(shop, [0])
    assert check(shop, schedule) == 5
    with pytest.raises(CheckError, match="before its machine is free"):
        check(shop, with_start(0, 1, 1, schedule))


@pytest.mark.parametrize("seed", range(40))
def test_no_operation_of_an_earliest_schedule_can_start_sooner(seed):
    instance = random_instance(seed, skips=seed % 2)
    schedule = earliest_schedule(instance, range(len(instance.orders)))
    assert check(instance, schedule) >= 0
    for order, operation in (visit for visits in schedule.visits for visit in visits):
        sooner = with_start(order, operation, schedule.starts[order][operation] - 1, schedule)
        with pytest.raises(CheckError):
            check(instance, sooner)
