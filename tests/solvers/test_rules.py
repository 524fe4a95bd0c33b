"""Dispatch rules on one machine, where each can be worked by hand."""

import pytest

from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, TableDraft
from shopbench.solvers import solve


def one_machine(orders, matrix=None):
    operation = OperationDraft("cut", changeover="table" if matrix else None)
    tables = {"table": TableDraft(matrix)} if matrix else {}
    return build(Draft("hand", [operation], [OrderDraft(*order) for order in orders], tables))


@pytest.mark.parametrize(
    ("rule", "sequence"),
    [
        ("edd", "BCAD"),
        ("spt", "BDCA"),
        ("lpt", "ACDB"),
        ("wspt", "CBDA"),  # time per weight: 10, 1, 0.8, 2
        ("slack", "ABCD"),  # due − time: 2, 3, 5
        ("cr", "ABCD"),  # 12/10 first; then at 10, −6/1 before −1/4
        ("wmdd", "CBAD"),  # 9/5 first; then at 4, 1/1 before 10/1
    ],
)
def test_each_rule_gives_its_order_and_leaves_orders_without_due_date_last(rule, sequence):
    orders = [("A", [10], 12, 1), ("B", [1], 4, 1), ("C", [4], 9, 5), ("D", [2], None, 1)]
    assert "".join(solve(one_machine(orders), rule).sequence) == sequence


def test_atcs_avoids_a_long_changeover():
    orders = [("A", [2], 2, 5), ("B", [2], 3, 1), ("C", [2], 4, 1)]
    assert solve(one_machine(orders), "atcs").sequence == ["A", "B", "C"]
    matrix = [[0, 9, 0], [1, 0, 1], [1, 0, 0]]
    assert solve(one_machine(orders, matrix), "atcs").sequence == ["A", "C", "B"]


def test_ties_go_to_the_earlier_listed_order():
    instance = one_machine([(name, [1], 1, 1) for name in "ZYX"])
    for rule in ("edd", "spt", "lpt", "wspt", "slack", "cr", "wmdd", "atcs"):
        assert solve(instance, rule).sequence == ["Z", "Y", "X"]
