"""The parts of the searches, each against a plain account of what it should do."""

import itertools
import math

import numpy as np
import pytest
from plants import random_plant
from strategies import NO_PLANT, problem_of, whole

from shopbench.instances import generate
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import draft_of
from shopbench.solvers import solve
from shopbench.solvers.permutation.greedy.search import GreedySearch, single_machine
from shopbench.solvers.permutation.moves.families import batch_families
from shopbench.solvers.permutation.population import Population, crossed
from shopbench.solvers.permutation.portfolio import Portfolio
from shopbench.solvers.permutation.rules import insertion_order
from shopbench.solvers.permutation.tabu.neighbourhood import Neighbourhood
from shopbench.solvers.permutation.timing.step import sequence_cost
from shopbench.solvers.runtime.kernels.portable import rng_for
from shopbench.solvers.runtime.threads import Workers
from support import checked_cost, enumerated_optimum, random_instance


def any_instance(seed, **options):
    """Any objective. Every third is a plant, and only the others may be huge."""
    plant = {"huge": False} if seed % 3 == 0 else NO_PLANT
    return random_plant(seed, **plant | options)


def swapped(sequence, first, second):
    changed = sequence.copy()
    changed[[first, second]] = sequence[[second, first]]
    return changed


def moved(sequence, origin, target):
    return np.insert(np.delete(sequence, origin), target, sequence[origin])


@pytest.mark.parametrize("moves", ["adjacent", "swap", "insert"])
def test_the_best_move_is_the_cheapest_and_leftmost(moves):
    for seed in range(120):
        instance = any_instance(seed, orders=2 + seed % 15, fixed=False)
        problem = problem_of(instance)
        neighbourhood, shop, count = Neighbourhood(problem, moves), problem.shop, problem.count
        neighbourhood.start(np.argsort(shop.due))
        pairs, change = {
            "adjacent": (list(itertools.pairwise(range(count))), swapped),
            "swap": (list(itertools.combinations(range(count), 2)), swapped),
            "insert": (list(itertools.permutations(range(count), 2)), moved),
        }[moves]
        for _ in range(3):
            now = neighbourhood.sequence
            best = min((sequence_cost(shop, change(now, *pair)), *pair) for pair in pairs)
            move = neighbourhood.best_move([], aspire=0)
            assert move == best, seed
            neighbourhood.make(move)
            assert checked_cost(instance, neighbourhood.sequence) == move.cost


def test_when_every_move_is_tabu_the_oldest_is_allowed():
    neighbourhood = Neighbourhood(problem_of(generate("line", orders=3)), "adjacent")
    neighbourhood.start(np.arange(3))
    assert neighbourhood.best_move([(0, 1), (1, 2)], aspire=0).origin == 0
    assert neighbourhood.best_move([(1, 2), (0, 1)], aspire=0).origin == 1


def test_neh_equals_plain_insertion():
    for seed in range(80):
        instance = any_instance(seed, max_orders=40)
        problem, sequence = problem_of(instance), np.zeros(0, np.int64)
        for order in insertion_order(problem):
            options = (np.insert(sequence, at, order) for at in range(len(sequence) + 1))
            sequence = min(options, key=lambda option: sequence_cost(problem.shop, option))
        assert list(solve(instance, "neh").schedule.sequence) == whole(problem, sequence), seed


def test_block_moves_gain_what_they_promise_and_miss_no_swap_or_short_move():
    for seed in range(60):
        features = NO_PLANT | dict.fromkeys(("skips", "releases", "huge", "fixed"), False)
        objective = "weighted_tardiness" if seed % 3 else "weighted_flow_time"
        instance = random_plant(seed, 12, max_operations=1, objective=objective, **features)
        problem = problem_of(instance)
        assert single_machine(problem)
        greedy, sequence, cost = GreedySearch(problem, rng_for(seed)), np.arange(12), math.inf
        greedy.start(sequence)
        while greedy.cost < cost:  # a descent looks again only near its changes, so repeat it
            cost = greedy.cost
            greedy.start(greedy.best.copy())
            assert greedy.advance(10**8, iterations=1).iterations == 1 or greedy.cost == 0
        assert cost == checked_cost(instance, greedy.best)
        for pair, change in itertools.product(
            itertools.permutations(range(12), 2), (swapped, moved)
        ):
            assert sequence_cost(problem.shop, change(greedy.best, *pair)) >= cost, seed


def test_iterated_greedy_is_the_same_however_often_it_pauses():
    for instance in (
        generate("assembly", orders=40),
        generate("line", orders=40, families=3, tightness=0.7),
        random_instance(3, orders=20, skips=True),
    ):
        ends = []
        for work in (200, 10**9):
            greedy, left = GreedySearch(problem_of(instance), rng_for(1)), 30
            greedy.start(np.arange(len(instance.orders)))
            while left and greedy.cost:
                left -= greedy.advance(work, left).iterations
            ends.append(greedy.cost)
        assert ends[0] == ends[1] == checked_cost(instance, greedy.best)


def test_with_few_families_iterated_greedy_often_takes_out_a_whole_batch():
    problem = problem_of(generate("line", orders=80, families=4, tightness=0.7))
    families, greedy = batch_families(problem.shop), GreedySearch(problem, rng_for(1))
    greedy.start(np.arange(80))
    of_one_family = 0
    for _ in range(100):
        while greedy.is_building:
            greedy.advance(1)
        while not greedy.is_building:
            greedy.advance(1)
        assert sorted(greedy.built()) == list(range(80))
        of_one_family += len(set(families[greedy.built()[-4:]])) == 1
    assert of_one_family > 25
    assert greedy.cost == sequence_cost(problem.shop, greedy.best)


def test_the_portfolio_beats_the_rules_on_every_feature():
    for seed in range(24):
        instance = any_instance(seed, orders=70)
        run = (problem := problem_of(instance)).run
        Portfolio(problem, Workers(1)).advance(40)
        assert run.cost == checked_cost(instance, run.sequence)
        assert run.cost <= min(solve(instance, rule).cost for rule in ("edd", "wmdd", "atcs")), seed


def test_a_cross_takes_one_stretch_in_the_fathers_order():
    mother, rng = np.arange(20), rng_for(1)
    for _ in range(50):
        child = crossed(rng, mother, mother[::-1])
        changed = np.flatnonzero(child != mother)
        assert child[changed[0] : changed[-1] + 1].tolist() == list(
            range(changed[-1], changed[0] - 1, -1)
        )


def test_a_population_keeps_the_best_of_sequences_that_are_alike():
    population, sequence = Population(2), np.arange(40)
    population.add(sequence, 10)
    population.add(swapped(sequence, 0, 1), 9)
    population.add(swapped(sequence, 5, 6), 11)
    assert [member.cost for member in population.members] == [9]
    population.add(sequence[::-1], 12)
    assert [member.cost for member in population.members] == [9, 12]


@pytest.mark.filterwarnings("error")
def test_the_portfolio_copes_with_few_orders_and_extreme_numbers():
    for seed in range(30):
        draft = draft_of(random_instance(seed, orders=1 + seed % 5, huge=False, decimals=False))
        draft.orders[0].release = 10**17 * (seed % 2)
        instance = build(draft)
        run = (problem := problem_of(instance)).run
        Portfolio(problem, Workers(1)).advance(30)
        assert run.cost == enumerated_optimum(instance), seed


@pytest.mark.parametrize(
    ("options", "iterations"),
    [({"orders": 60, "families": 4}, 150), ({"orders": 30, "parallel": 2}, 100)],
)
def test_threads_repeat_their_result_in_beams_polishing_and_annealing(options, iterations):
    instance = generate("line", tightness=0.7, **options)
    first, second = (solve(instance, iterations=iterations, threads=3) for _ in range(2))
    assert first.schedule == second.schedule


def test_polishing_gets_most_of_the_work_only_where_it_gains_more_than_beams():
    def share(**options):
        problem = problem_of(generate("line", orders=200, seed=3, **options))
        portfolio = Portfolio(problem, Workers(1))
        portfolio.advance(400)
        return portfolio.gains.polishing_share

    assert share(machines=10, tightness=0.7) < 0.2
    assert share(families=4, changeover=124, tightness=0.75) > 0.5
