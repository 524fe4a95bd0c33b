"""An order that is on a machine now comes first there, with no changeover."""

import json

import pytest
from plants import plant_optimum, random_plant

from shopbench.instances import InputError
from shopbench.instances.formats.native import dumps, loads
from shopbench.solvers import evaluate, solve


def shop(machines, sequencing="free", **keys):
    """A is half sewn and B half cut. C is in a hurry, and needs only sewing."""
    document = {
        "format": "shopbench/1",
        "sequencing": sequencing,
        "machines": machines,
        "operations": [
            {"name": "Cut", "after": [], "changeover": "T"},
            {"name": "Sew", "after": ["Cut"], "changeover": "T"},
        ],
        "orders": [
            {"name": "B", "times": [4, 5], "due": 99},
            {"name": "A", "times": [None, 2], "due": 99},
            {"name": "C", "times": [None, 1], "due": 0},
        ],
        "changeovers": {"T": {"matrix": [[1] * 3] * 3, "initial": [7] * 3}},
    }
    return loads(json.dumps(document | keys))


BUSY = {"Cut": {"running": "B"}, "Sew": {"running": "A"}}


def test_under_free_sequencing_only_the_running_task_is_fixed():
    result = solve(shop(BUSY), "cpsat", threads=1)
    starts = [(task["order"], task["start"]) for task in result.tasks]
    assert starts == [("B", 0), ("A", 0), ("C", 3), ("B", 5)]
    assert (result.status, result.objective) == ("optimal", 4)


def test_under_common_sequencing_running_orders_head_the_sequence():
    instance = shop(BUSY, "common", fixed=["B"])
    assert instance.names_of(instance.fixed) == ["A", "B"]
    assert solve(instance, "edd").objective == 11
    assert shop(BUSY, "common").with_sequencing("free") == shop(BUSY)


def test_a_plan_that_puts_another_order_first_is_refused():
    starts = [("B", "Cut", 0), ("C", "Sew", 7), ("A", "Sew", 8), ("B", "Sew", 11)]
    plan = {"tasks": [dict(zip(("order", "operation", "start"), s, strict=True)) for s in starts]}
    with pytest.raises(InputError, match="'Sew' of order 'A' is running, but it is not first"):
        evaluate(shop(BUSY), plan=plan)


def test_each_unit_may_run_an_order():
    named = shop({"Sew": {"units": [{"name": "old"}, {"name": "new", "running": "A"}]}})
    assert named.running == {(1, 1): 1} and list(named.units_for(1, 1)) == [1]
    assert shop({"Sew": {"units": 2, "running": ["C", "A"]}}).running == {(2, 1): 0, (1, 1): 1}


@pytest.mark.parametrize(
    ("machines", "message"),
    [
        ({"Sew": {"running": "D"}}, "machine 'Sew', running: no order named 'D'"),
        ({"Cut": {"running": "A"}}, "'A' has no time there"),
        ({"Sew": {"running": "B"}}, "'B' still has a time for 'Cut'"),
        ({"Sew": {"running": ["A", "C"]}}, "'C' is on no free unit"),
        ({"Sew": {"units": 2, "running": ["A", "A"]}}, "on two of its units"),
    ],
)
def test_what_cannot_be_running_is_refused(machines, message):
    with pytest.raises(InputError, match=message):
        shop(machines)


@pytest.mark.parametrize("seed", range(16))
def test_running_work_is_kept_in_a_file_and_the_optimum_is_found(seed):
    free = seed % 2 == 1
    instance = random_plant(seed, 3, max_operations=2, huge=False, running=True, free=free)
    assert loads(dumps(instance)) == instance
    result = solve(instance, "cpsat" if free else "auto", threads=1)
    assert (result.status, result.cost) == ("optimal", plant_optimum(instance))


def test_on_a_shared_machine_only_the_first_operation_that_is_left_can_be_running():
    operations = [
        {"name": "Cut", "after": []},
        {"name": "Sew", "after": ["Cut"], "machine": "M"},
        {"name": "Trim", "after": [], "machine": "M"},
    ]
    keys = {"operations": operations, "changeovers": {}}
    running = shop(
        {"M": {"running": "A"}}, orders=[{"name": "A", "times": [1, None, 3], "due": 0}], **keys
    )
    assert running.running == {(0, 2): 0}
    with pytest.raises(InputError, match="still has a time for 'Cut'"):
        shop({"M": {"running": "A"}}, orders=[{"name": "A", "times": [1, 2, 3], "due": 0}], **keys)
