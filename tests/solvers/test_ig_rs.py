"""`ig-rs` against the paper's pseudo-code in plain Python, on the same random numbers."""

import math

import pytest

from shopbench.instances import generate, load
from shopbench.solvers import solve
from shopbench.solvers.permutation.greedy import ruiz_stuetzle as ig_rs
from shopbench.solvers.permutation.population import draw
from shopbench.solvers.runtime.kernels.portable import rng_for


def makespan(times, sequence):
    ends = [0] * len(times[0])
    for order in sequence:
        end = 0
        for machine, time in enumerate(times[order]):
            end = ends[machine] = max(end, ends[machine]) + time
    return ends[-1]


def best_insertion(times, sequence, order):
    options = ([*sequence[:at], order, *sequence[at:]] for at in range(len(sequence) + 1))
    return min(options, key=lambda option: makespan(times, option))


def local_search(times, sequence, rng):
    improved = True
    while improved:
        improved, orders = False, list(sequence)
        for tried in range(len(orders)):
            pick = tried + draw(rng, len(orders) - tried)
            order, orders[pick] = orders[pick], orders[tried]
            moved = best_insertion(times, [other for other in sequence if other != order], order)
            if makespan(times, moved) < makespan(times, sequence):
                sequence, improved = moved, True
    return sequence


def iterated_greedy(times, rng):
    """Yields the accepted and the best sequence after each iteration."""
    temperature = 0.4 * sum(map(sum, times)) / (len(times) * len(times[0]) * 10)
    current = []
    for order in sorted(range(len(times)), key=lambda order: -sum(times[order])):
        current = best_insertion(times, current, order)
    current = best = local_search(times, current, rng)
    while True:
        trial = list(current)
        for order in [trial.pop(draw(rng, len(trial))) for _ in range(4)]:
            trial = best_insertion(times, trial, order)
        trial = local_search(times, trial, rng)
        worse = makespan(times, trial) - makespan(times, current)
        if worse <= 0 or (draw(rng, 2**30) + 1) / 2**30 <= math.exp(-worse / temperature):
            current = trial
        best = min(best, current, key=lambda sequence: makespan(times, sequence))
        yield current, best


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("work", [300, 500_000])
def test_it_follows_the_paper_step_for_step_however_often_it_pauses(seed, work, monkeypatch):
    instance = (
        load("ta011")
        if seed == 1
        else generate("line", orders=12, changeover=0, objective="makespan")
    )
    accepted, iterate = [], ig_rs.iterate

    def one_iteration_at_most(model, timed, search, _, limit):
        done = search.state[0]["iterations"]
        iterate(model, timed, search, work, min(limit, done + 1))
        if search.state[0]["iterations"] > max(0, done):
            accepted.append(search.current.tolist())

    monkeypatch.setattr(ig_rs, "iterate", one_iteration_at_most)
    result = solve(instance, "ig-rs", iterations=15, seed=seed)
    plain = iterated_greedy([order.times for order in instance.orders], rng_for(seed))
    steps = [next(plain) for _ in range(15)]
    assert accepted == [current for current, _ in steps]
    assert list(result.schedule.sequence) == steps[-1][1]
