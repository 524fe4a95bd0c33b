"""The Evaluator against the checker."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import examples, instances

from shopbench.instances import InputError, generate
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.instances.schedule.decoder import earliest_schedule
from shopbench.instances.schedule.schedule import completions
from shopbench.solvers import Evaluator
from support import checked_cost

LINE = generate("line", orders=4)


def partial_cost(instance, partial):
    """What these orders cost at the head of a whole sequence."""
    rest = [order for order in range(len(instance.orders)) if order not in partial]
    done = completions(instance, earliest_schedule(replace(instance, fixed=()), [*partial, *rest]))
    return instance.criterion.cost(
        [instance.orders[j] for j in partial], [done[j] for j in partial]
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(40)
@given(data=st.data(), rng=st.randoms(use_true_random=True))
def test_every_cost_is_the_checkers(objective, data, rng):
    instance = data.draw(instances(objective, max_orders=20, max_operations=12))
    evaluator, fixed = Evaluator(instance), list(instance.fixed)
    free = [order for order in range(len(instance.orders)) if order not in fixed]
    rows = [fixed + rng.sample(free, len(free)) for _ in range(rng.randint(1, 20))]
    costs = [checked_cost(instance, row) for row in rows]
    assert evaluator.costs(rows).tolist() == [evaluator.cost(row) for row in rows] == costs
    for row in rows[:2]:  # twice, so that what the first call leaves behind would show
        *partial, order = row[: rng.randint(1, len(row))]
        assert (
            evaluator.costs([partial])[0]
            == evaluator.cost(partial)
            == partial_cost(instance, partial)
        )
        options = [[*partial[:at], order, *partial[at:]] for at in range(len(partial) + 1)]
        assert evaluator.insertions(partial, order).tolist() == [
            partial_cost(instance, option)
            if option[: len(fixed)] == fixed[: len(option)]
            else 2**62
            for option in options
        ]


def test_any_kind_of_sequence_of_whole_numbers_will_do():
    evaluator, backwards = Evaluator(LINE), np.arange(4)[::-1]
    frozen = backwards.copy()
    frozen.flags.writeable = False
    kinds = [backwards, frozen, backwards.astype(np.uint8), backwards.astype(">i8"), (3, 2, 1, 0)]
    kinds += [range(3, -1, -1), reversed(range(4)), list(backwards)]
    assert {evaluator.cost(kind) for kind in kinds} == {checked_cost(LINE, backwards)}
    assert evaluator.costs(np.array([backwards] * 3, np.int32, order="F")).tolist() == 3 * [
        evaluator.cost(backwards)
    ]
    assert pickle.loads(pickle.dumps(evaluator)).cost(backwards) == evaluator.cost(backwards)
    assert (evaluator.cost([]), len(evaluator.costs([])), len(evaluator.insertions([], 2))) == (
        0,
        0,
        1,
    )


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("cost", [[0, 1, 1]], "position 1 is in the sequence twice"),
        ("cost", [[1, 2, 3, 4]], "4 is no position from 0 to 3"),
        ("cost", [[0, -1]], "-1 is no position"),
        ("cost", [[0.0, 1.5]], "whole positions"),
        ("cost", [[True, False]], "whole positions"),
        ("cost", [[2**70]], "whole positions"),
        ("cost", [["1", "2"]], "sequence_of converts names"),
        ("cost", [[[0, 1]]], "a list"),
        ("cost", [2], "a list"),
        ("cost", [np.array(2)], "a list"),
        ("cost", [{0, 1}], "a list"),
        ("cost", [None], "a list"),
        ("costs", [[0, 1]], "rows"),
        ("costs", [[[0, 1], [2]]], "equal length"),
        ("costs", [[[0, 1], [2, 2]]], "row 1: position 2 is in"),
        ("insertions", [[0, 1], 1], "position 1 is in the sequence twice"),
        ("insertions", [[0, 1], 4], "4 is no position"),
        ("insertions", [[0, 1], "2"], "'2' is no position"),
        ("insertions", [[0, 9], 2], "9 is no position"),
    ],
)
def test_a_bad_sequence_is_refused_by_its_cause(method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(Evaluator(LINE), method)(*arguments)


@pytest.mark.parametrize("sequence", [[0, 2], [1, 2, 0, 3], [2, 0, 1]])
def test_fixed_orders_must_head_a_sequence(sequence):
    with pytest.raises(InputError, match="fixed orders must head the sequence, in the order 2, 1"):
        Evaluator(replace(LINE, fixed=(2, 1))).cost(sequence)
