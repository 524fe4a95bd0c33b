"""The scans for the best position, against timing every position, and against the checker."""

import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from plants import with_features
from strategies import FORMS, examples, instances, problem_of, whole

from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers.permutation.moves.insertion import best_position
from shopbench.solvers.permutation.moves.timed import assign, remove, timed_sequence
from shopbench.solvers.permutation.timing.packed import HELD_LINE
from shopbench.solvers.permutation.timing.shop import NEVER
from shopbench.solvers.permutation.timing.step import sequence_cost
from shopbench.solvers.runtime.kernels.jit import kernel
from support import checked_cost


@kernel
def scan(model, timed, origin, take_out, first, last, bound):
    order = timed.sequence[origin]
    if take_out:
        remove(timed, origin)
        origin = timed.counts[0]["size"]
    return best_position(model, timed, order, origin, first, last, bound)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(40)
@given(data=st.data(), rng=st.randoms(use_true_random=True))
def test_a_scan_finds_the_first_cheapest_position(objective, form, data, rng):
    kind, features = FORMS[form]
    instance = data.draw(instances(objective, 12 if "huge" in form else 90, 10, **features))
    problem = problem_of(instance)
    assume(problem.count and type(problem.model) is kind)
    check_scans(problem, rng)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_so_it_does_on_a_line_with_longest_waits_and_blocking(objective):
    tried = 0
    for seed in range(50):
        options = {"max_orders": 90, "max_operations": 8, "objective": objective, "huge": False}
        problem = problem_of(with_features(HELD_LINE.handles, seed, **options))
        if problem.count and problem.shop.rules:
            assert problem.model.holds
            check_scans(problem, random.Random(seed))
            tried += 1
    assert tried > 25


def check_scans(problem, rng):
    instance = problem.instance
    shop, model, count = problem.shop, problem.model, problem.count
    timed, sequence = timed_sequence(model, instance), np.argsort(shop.due)
    for _ in range(6):  # on one timed sequence, so that stale heads or tails would show
        now = assign(model, timed, sequence)
        origin, take_out = rng.randrange(count), rng.random() < 0.4
        first, last = sorted(rng.choice([end, rng.randrange(count)]) for end in (0, count - 1))
        bound, rest = rng.choice([NEVER, now]), np.delete(sequence, origin)
        options = [
            (sequence_cost(shop, np.insert(rest, place, sequence[origin])), place)
            for place in range(first, last + 1)
            if take_out or place != origin
        ]
        cost, place = min([(bound, -1), *options])
        assert scan(model, timed, origin, take_out, first, last, bound) == (place, cost)
        if place >= 0:
            sequence = np.insert(rest, place, sequence[origin])
    problem.offer(sequence, assign(model, timed, sequence))
    assert problem.run.cost == checked_cost(instance, whole(problem, sequence))
