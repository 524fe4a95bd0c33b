"""The annealing of a plant's sequence, against the plain timing rule."""

import numpy as np
import pytest
from plants import plant_optimum, random_plant

from shopbench.instances import generate
from shopbench.solvers import Budget, Run, solve
from shopbench.solvers.permutation.allowance import Allowance
from shopbench.solvers.permutation.plants.annealing import anneal
from shopbench.solvers.permutation.plants.search import PlantAnnealing, is_plant
from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.permutation.timing.step import sequence_cost
from shopbench.solvers.runtime.kernels.portable import rng_for
from shopbench.solvers.runtime.threads import Workers
from support import DATA

WEEK = {"shifts": "Mon-Fri 06:00-22:00", "parallel": 2, "waits": 1, "skips": 0.2}


@pytest.mark.parametrize("family", ["line", "assembly"])
@pytest.mark.parametrize(
    "options",
    [
        {"parallel": 2},
        WEEK | {"families": 4, "fixed": 2, "ready": 2, "set_up": 2},
        WEEK | {"closures": 3, "overtime": 2, "unequal": 0.3, "objective": "weighted_flow_time"},
    ],
)
def test_open_time_gives_the_costs_of_the_wall_clock_and_no_cold_move_loses(family, options):
    problem = Problem(Run(generate(family, orders=30, tightness=0.7, **options), Budget(), 1, 1))
    assert is_plant(problem)
    annealing = PlantAnnealing(problem, Workers(1), [rng_for(1)], np.arange(problem.count))
    [(steps, walk)] = annealing.walks
    walk.temperatures[:], costs = 0, []
    for turn in range(60):
        anneal(steps, walk, turn == 0, 100 * turn)
        assert sorted(walk.sequence) == list(range(problem.count))
        costs.append(sequence_cost(problem.shop, walk.sequence))
        assert walk.costs[-1] == pytest.approx(costs[-1], rel=1e-6)
    assert costs == sorted(costs, reverse=True)
    assert len(set(costs)) > 10


def test_it_meets_the_optimum_of_tiny_plants():
    tried = missed = 0
    for seed in range(60):
        instance = random_plant(
            seed, units=True, unequal=True, shared=False, huge=False, objective="weighted_tardiness"
        )
        run = Run(instance, Budget(), 1, 1)
        if is_plant(problem := Problem(run)):
            (allowance := Allowance(run)).grant(2)
            annealing = PlantAnnealing(problem, Workers(1), [rng_for(1)], np.arange(problem.count))
            for work, _ in annealing.cool(allowance, 1.0):
                allowance.charge(work, 0)
            tried, missed = tried + 1, missed + (run.cost > plant_optimum(instance))
    assert tried > 20
    assert missed <= 1  # visits of no length make its costs estimates


def test_auto_beats_iterated_greedy_on_a_week():
    week = DATA.parents[1] / "benchmarks/data/overtaking/week-40-1.json"
    assert solve(week, iterations=500).cost < solve(week, "ig", iterations=20).cost


@pytest.mark.parametrize(("families", "batches"), [(0, False), (1, False), (6, True), (30, False)])
def test_batches_are_moved_only_where_a_few_families_have_many_orders(families, batches):
    line = generate("line", orders=40, parallel=2, families=families)
    problem = Problem(Run(line, Budget(), 1, 1))
    assert PlantAnnealing(problem, Workers(1), [rng_for(1)], np.arange(40)).has_batches == batches
