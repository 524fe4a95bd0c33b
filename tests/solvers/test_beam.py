"""The beam search with a learnt guide: its estimates in 16 bits, its threads and its budget."""

import numpy as np
import pytest
from strategies import outcome, problem_of

from shopbench.instances import from_arrays, generate
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import MachineDraft, draft_of
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers.permutation.allowance import Allowance
from shopbench.solvers.permutation.beam.search import BeamSearch
from shopbench.solvers.permutation.beam.view import View
from shopbench.solvers.permutation.problem import SLICE
from shopbench.solvers.permutation.timing.step import sequence_cost
from shopbench.solvers.runtime.threads import Workers
from support import checked_cost, enumerated_optimum, random_instance


def beams(instance, widths, threads=1, allowance=None):
    """The last sequence of a series, in which each beam learns from the one before."""
    problem = problem_of(instance)
    sequence = np.argsort(problem.shop.due, kind="stable")
    with Workers(threads) as workers:
        beam = BeamSearch(View(problem.shop), workers)
        for width in widths:
            beam.learn(sequence, sequence_cost(problem.shop, sequence))
            sequence = outcome(beam.build(width, allowance or Allowance(problem.run)), allowance)
    return sequence


@pytest.mark.parametrize("threads", [1, 3])
def test_a_beam_that_drops_nothing_finds_the_optimum(threads, monkeypatch):
    monkeypatch.setattr("shopbench.solvers.permutation.beam.search.turn_for", lambda _: 0)
    objectives = [name for name in OBJECTIVES if name != "max_tardiness"]  # see `View.aim_below`
    for seed in range(120):
        instance = random_instance(seed, orders=4, objective=objectives[seed % 4])
        found = beams(instance, [24], threads)
        assert checked_cost(instance, found) == enumerated_optimum(instance), seed


def test_four_threads_do_about_as_well_as_one_of_their_joint_width(monkeypatch):
    monkeypatch.setattr("shopbench.solvers.permutation.beam.search.turn_for", lambda _: 0)
    lines = [generate("line", orders=60, tightness=0.7, seed=seed) for seed in range(8)]
    narrow, joint, wide = (
        sum(checked_cost(line, beams(line, [width] * 4, threads)) for line in lines)
        for width, threads in ((4, 1), (4, 4), (16, 1))
    )
    assert abs(joint - wide) < 0.5 * (narrow - wide)


def test_a_beam_narrows_to_end_within_its_allowance():
    line = generate("line", orders=100, machines=10)
    (allowance := Allowance(problem_of(line).run)).grant(20)
    assert sorted(beams(line, [20, 5000], allowance=allowance)) == list(range(100))
    assert 17 * SLICE < allowance.spent < 20.5 * SLICE


@pytest.mark.parametrize("family", ["line", "assembly"])
def test_the_unit_of_time_makes_no_difference_to_speak_of(family):
    instance = generate(family, orders=80, tightness=0.7, changeover=0, skips=0.2)
    draft = draft_of(instance)
    for order in draft.orders:
        order.times = [time and time * 2**24 for time in order.times]
        order.due *= 2**24
    plain, long = (checked_cost(instance, beams(one, [20] * 8)) for one in (instance, build(draft)))
    assert long == pytest.approx(plain, rel=0.03)


def test_releases_are_told_apart_however_far_ahead_they_are():
    releases = np.random.default_rng(1).permutation(40) * 10**6
    line = from_arrays(np.full((40, 3), 10), release=releases, objective="weighted_flow_time")
    assert releases[beams(line, [1])].tolist() == sorted(releases)


def test_a_machine_that_is_far_behind_hides_no_changeover():
    """The second machine is ready thousands of operations later, and then holds everything up."""
    draft = draft_of(generate("line", orders=40, machines=2, objective="makespan"))
    draft.machines = {"O2": MachineDraft(ready=10**6)}
    line = build(draft)
    work = sum(order.times[1] for order in line.orders)
    assert checked_cost(line, beams(line, [30] * 6)) < 10**6 + work + 40 * 6
