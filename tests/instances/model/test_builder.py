"""What `build` refuses, and what the fingerprint depends on."""

import math
import pickle
from dataclasses import replace

import pytest

from shopbench.instances import InputError, load
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OrderDraft, TableDraft, draft_of, line_of
from shopbench.instances.model.draft import OperationDraft as Op
from support import random_instance

A, B = OrderDraft("A", [1, 2], due=3, family="x"), OrderDraft("B", [3, 4], due=5, family="y")
SQUARE = [[0, 1], [2, 0]]
DRAFT = Draft(
    "two", [Op("cut", changeover="T"), Op("sew", ["cut"])], [A, B], {"T": TableDraft(SQUARE)}
)


def order(**changes):
    return {"orders": [A, replace(B, **changes)]}


def table(*arguments, **keywords):
    return {"changeovers": {"T": TableDraft(*arguments, **keywords)}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (order(times=[3, -4]), "order 'B', time of 'sew': -4 is negative"),
        (order(due=math.nan), "order 'B', due: nan is not a finite number"),
        (order(weight=math.inf), "order 'B', weight: inf is not a finite number"),
        (order(release=-0.5), "order 'B', release: -0.5 is negative"),
        (order(times=[3]), "order 'B': 1 times for 2 operations"),
        (order(name="A"), "order number 2: duplicate name 'A'"),
        (order(name=""), "order number 2 has an empty name"),
        (order(times=[10**30, 1]), "order 'B', time of 'cut': too large"),
        (order(times=[10**10, 1], weight=10**10), "would overflow"),
        ({"orders": []}, "there are no orders"),
        ({"orders": [A] * 2001}, "2,001 orders, but the limit is 2,000"),
        ({"operations": line_of(["op"] * 101)}, "101 operations, but the limit is 100"),
        ({"operations": [Op("cut"), Op("cut")]}, "duplicate name 'cut'"),
        ({"operations": [Op("cut", ["sew"]), Op("sew", ["cut"])]}, "precedence cycle"),
        ({"operations": [Op("cut", ["cut"]), Op("sew")]}, "precedence cycle 'cut' -> 'cut'"),
        ({"operations": [Op("cut", ["sew"]), Op("sew")]}, "'sew' must be listed before it"),
        ({"operations": [Op("cut"), Op("sew", ["cat"])]}, "did you mean 'cut'"),
        ({"changeovers": {}}, "operation 'cut': no changeover table 'T'"),
        ({"objective": "makspan"}, "did you mean 'makespan'"),
        (table([[0, 1]]), "changeovers 'T': the matrix has 1 rows for 2 orders"),
        (table([[0, 1], [2]]), "matrix row 2 has 1 values for 2 orders"),
        (table([[0, 1], [-2, 0]]), "from 'B' to 'A': -2 is negative"),
        (table(SQUARE, initial=[1]), "initial has 1 values for 2 orders"),
        (table(SQUARE, families=["x", "z"]), "no family 'y', of order 'B'"),
        (table(SQUARE, families=["x", "x"]), "duplicate name 'x'"),
        (table(SQUARE, families=["x", "y"]) | order(family=None), "order 'B' has none"),
    ],
)
def test_a_fault_is_named_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        build(replace(DRAFT, **changes))


@pytest.mark.parametrize(
    ("names", "message"),
    [(["A", "A"], "'A' appears twice"), (["B"], "leaves out order 'A'"), (["a", "B"], "mean 'A'")],
)
def test_a_sequence_must_be_a_permutation(names, message):
    with pytest.raises(InputError, match=message):
        build(DRAFT).sequence_of(names)


def test_the_fingerprint_ignores_labels_and_the_unused_diagonal():
    relabelled = replace(DRAFT, name="other", **order(name="Z"), **table([[7, 1], [2, 7]]))
    assert build(relabelled).fingerprint == build(DRAFT).fingerprint


def test_every_number_changes_the_fingerprint():
    changes = [
        {},
        {"objective": "makespan"},
        {"operations": [Op("cut", changeover="T"), Op("sew")]},
        {"operations": [Op("cut", [], "M", "T"), Op("sew", ["cut"], "M")]},
        *(order(times=times) for times in ([3, 0], [3, None])),
        *(order(**{key: 2}) for key in ("due", "weight", "release")),
        table([[0, 2], [1, 0]]),
        table(SQUARE, initial=[0, 1]),
    ]
    assert len({build(replace(DRAFT, **change)).fingerprint for change in changes}) == len(changes)


def test_the_fingerprint_recipe_is_fixed():
    assert load("case10").fingerprint == "75f253096d873f416355"


@pytest.mark.parametrize("seed", range(20))
def test_an_instance_survives_its_draft_and_pickling(seed):
    instance = random_instance(seed)
    assert build(draft_of(instance)) == instance == pickle.loads(pickle.dumps(instance))


def test_family_changeovers_are_not_expanded():
    orders = [OrderDraft(str(k), [1] * 100, family="xy"[k % 2]) for k in range(2000)]
    operations = [Op(str(k), changeover="T") for k in range(100)]
    instance = build(Draft("largest", operations, orders, {"T": TableDraft(SQUARE, None, "xy")}))
    assert instance.changeovers["T"].matrix.shape == (2, 2)
