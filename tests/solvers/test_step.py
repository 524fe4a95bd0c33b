"""The compiled step against the checker."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plants import random_plant
from strategies import examples, instances, problem_of, whole

from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers.permutation.timing import plant
from shopbench.solvers.permutation.timing.forms import shop_of
from shopbench.solvers.permutation.timing.step import sequence_cost
from shopbench.solvers.runtime.kernels.jit import kernel
from support import checked_cost


@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(200)
@given(data=st.data())
def test_the_kernel_equals_the_checker_on_any_sequence(objective, data):
    instance = data.draw(instances(objective))
    problem = problem_of(instance)
    free = np.array(data.draw(st.permutations(range(problem.count))), np.int64)
    sequence = whole(problem, free)
    cost = checked_cost(instance, sequence)
    assert sequence_cost(shop_of(instance), np.array(sequence)) == cost
    problem.offer(free)
    assert (problem.run.cost, list(problem.run.sequence)) == (cost, sequence)


@kernel
def work(tables, machine, start, duration):
    return plant.work(tables, machine, start, duration)


@pytest.mark.parametrize("most_stretches", [0, 50_000])
def test_work_equals_the_calendars_own_within_its_table_and_beyond(most_stretches, monkeypatch):
    monkeypatch.setattr(plant, "_MOST_STRETCHES", most_stretches)
    rng = np.random.default_rng(1)
    for seed in range(60):
        instance = random_plant(seed, shifts=seed % 3 > 0, closed=True)
        tables = plant.plant_of(instance)
        for machine, resource in enumerate(instance.resources):
            edges = np.ravel(resource.calendar.stretches[:3]) if resource.calendar else ()
            for start in [*edges, *rng.integers(0, 10 ** rng.integers(1, 7, 20))]:
                duration = int(rng.integers(0, 10 ** rng.integers(0, 6)))
                expected = resource.calendar.work if resource.calendar else int.__add__
                assert work(tables, machine, start, duration) == expected(int(start), duration)
