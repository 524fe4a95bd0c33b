"""The search for the hybrid flow shop's makespan."""

import random

import numpy as np
import pytest
from plants import plant_optimum

from shopbench.instances import check
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, MachineDraft, OrderDraft, line_of
from shopbench.solvers import Budget, Run, solve
from shopbench.solvers.free.bounds import lower_bound
from shopbench.solvers.free.hybrid.lists import anneal_lists, lists_for
from shopbench.solvers.free.hybrid.search import _as_they_arrive, is_hybrid, search_hybrid
from shopbench.solvers.free.hybrid.stages import anneal_stages, stages_for
from shopbench.solvers.runtime.kernels.portable import rng_for


def hybrid(seed, orders, units, longest=99, shortest=1):
    rng, names = random.Random(seed), [f"S{k}" for k in range(len(units))]
    rows = [[rng.randint(shortest, longest) for _ in units] for _ in range(orders)]
    return build(
        Draft(
            "hybrid",
            line_of(names),
            [OrderDraft(f"J{j}", times) for j, times in enumerate(rows)],
            objective="makespan",
            machines={name: MachineDraft(units=n) for name, n in zip(names, units, strict=True)},
            sequencing="free",
        )
    )


def arrays(instance):
    times = np.array([order.times for order in instance.orders]).T.copy()
    return times, np.array([resource.units for resource in instance.resources])


def last_ends(ends, units):
    return sorted([0] * units + ends.tolist())[-units:]


@pytest.mark.parametrize(
    ("orders", "units", "longest"),
    [(19, [3, 2, 8, 2], 99), (70, [2, 5, 3], 255), (40, [4, 4], 9000), (35, [2, 3], 70_000)],
)
def test_the_lanes_give_the_makespan_of_the_two_lists(orders, units, longest):
    times, units = arrays(hybrid(1, orders, units, longest))
    lists = lists_for(times, units, rng_for(1))
    lists.state["makespan"], makespans = 2**31, set()
    for _ in range(20):
        anneal_lists(lists, 3)
        first, second = (
            own[1 : 1 + n] for own, n in zip(lists.best.reshape(2, -1), lists.sizes, strict=True)
        )
        assert sorted([*first, *second]) == list(range(orders))
        forwards = _as_they_arrive(times, units, first)
        backwards = _as_they_arrive(times[::-1], units[::-1], second)[::-1]
        makespan = max(
            max(np.add(last_ends(own, count), last_ends(other, count)[::-1]))
            for own, other, count in zip(forwards, backwards, units, strict=True)
        )
        assert lists.state["makespan"] == makespan
        makespans.add(makespan)
    assert len(makespans) > 1


def test_the_best_starts_of_the_stages_are_a_schedule_of_their_makespan():
    times, units = arrays(hybrid(2, 25, [3, 2, 4, 3]))
    starts = _as_they_arrive(times, units, np.arange(25)) - times
    stages = stages_for(times, units, starts, rng_for(1))
    stages.state["scale"], stages.state["temperature"] = 20, 0.2
    for _ in range(15):
        anneal_stages(stages, 3000)
        begins, ends = stages.best_starts, stages.best_starts + times
        assert begins.min() >= 0 and ends.max() == stages.state["best"]
        assert (begins[1:] >= ends[:-1]).all()
        at_work = (begins[:, None] <= begins[..., None]) & (begins[..., None] < ends[:, None])
        assert (at_work.sum(axis=2).max(axis=1) <= units).all()
    assert stages.state["best"] < (starts + times).max()


@pytest.mark.parametrize("seed", range(12))
def test_it_meets_the_optimum_of_tiny_shops_and_the_bound_is_no_higher(seed):
    instance = hybrid(seed, 4, [2, 1 + seed % 2], longest=9, shortest=0)
    run = Run(instance, Budget(None, 5), seed=1, threads=1 + seed % 2)
    search_hybrid(run)
    assert lower_bound(instance) <= plant_optimum(instance) == run.cost
    assert check(instance, run.schedule) == run.cost


def test_auto_ends_when_it_meets_the_bound_of_a_stage():
    instance = hybrid(3, 60, [4, 2, 4])
    result = solve(instance, iterations=5000)
    assert is_hybrid(instance)
    assert (result.status, result.cost) == ("optimal", lower_bound(instance))
    assert result.iterations < 2500
