"""The published baselines against their steps in plain Python, on the same random numbers."""

import math

import pytest

from shopbench.instances import generate, load
from shopbench.solvers import solve
from shopbench.solvers.permutation.greedy import ruiz_stuetzle
from shopbench.solvers.permutation.population import draw
from shopbench.solvers.runtime.kernels.portable import rng_for


def completions(instance, sequence):
    """For each order in turn, its end on each machine."""
    rows = [[0] * len(instance.operations)]
    for order in sequence:
        end = 0
        times = zip(rows[-1], instance.orders[order].times, strict=True)
        rows.append([end := max(end, free) + time for free, time in times])
    return rows


def cost(instance, sequence):
    ends = [row[-1] for row in completions(instance, sequence)]
    if instance.objective == "makespan":
        return ends[-1]
    orders = [instance.orders[order] for order in sequence]
    return sum(o.weight * max(0, end - o.due) for o, end in zip(orders, ends[1:], strict=True))


def best_insertion(instance, sequence, order):
    options = ([*sequence[:at], order, *sequence[at:]] for at in range(len(sequence) + 1))
    return min(options, key=lambda option: cost(instance, option))


def priority(instance):
    key = (lambda o: -sum(o.times)) if instance.objective == "makespan" else (lambda o: o.due)
    return sorted(range(len(instance.orders)), key=lambda order: key(instance.orders[order]))


def idle_time(instance, sequence, order, at):
    """The estimate it(l) of Fernandez-Viagas and Framinan, with their e, f and f′."""
    e = completions(instance, sequence)
    f = completions(instance, [*sequence[:at], order])[-1]
    if at == len(sequence):
        return sum(f[i] - e[at][i] for i in range(1, len(f)))
    p = instance.orders[sequence[at]].times
    total, f_prime = 0, f[0] + p[0]
    for i in range(1, len(f)):
        total += f[i] - e[at + 1][i] + p[i] + max(0, f_prime - f[i])
        f_prime = max(f_prime, f[i]) + p[i]
    return total


@pytest.mark.parametrize("name", ["ta001", "ta002", "ta007", "ta012", "ta031"])
def test_neh_ff_breaks_every_tie_but_the_last_by_idle_time(name):
    instance, sequence = load(name), []
    *orders, last = priority(instance)
    for order in orders:
        options = [[*sequence[:at], order, *sequence[at:]] for at in range(len(sequence) + 1)]
        ranks = [
            (cost(instance, option), idle_time(instance, sequence, order, at))
            for at, option in enumerate(options)
        ]
        sequence = options[ranks.index(min(ranks))]
    found = list(solve(instance, "neh-ff").schedule.sequence)
    assert found == best_insertion(instance, sequence, last)
    assert found != list(solve(instance, "neh").schedule.sequence)


def passes(instance, sequence, rng):
    improved = True
    while improved:
        improved, orders = False, list(sequence)
        for tried in range(len(orders)):
            pick = tried + draw(rng, len(orders) - tried)
            order, orders[pick] = orders[pick], orders[tried]
            moved = best_insertion(instance, [other for other in sequence if other != order], order)
            if cost(instance, moved) < cost(instance, sequence):
                sequence, improved = moved, True
    return sequence


def random_moves(instance, sequence, rng):
    count, failures = len(sequence), 0
    while failures < count:
        origin = draw(rng, count)
        target, moved = (origin + 1 + draw(rng, count - 1)) % count, list(sequence)
        if draw(rng, 2):
            moved[origin], moved[target] = moved[target], moved[origin]
        else:
            moved.insert(target, moved.pop(origin))
        failures += 1
        if cost(instance, moved) < cost(instance, sequence):
            sequence, failures = moved, 0
    return sequence


def mean_time(instance):
    times = [time for order in instance.orders for time in order.times]
    return sum(times) / len(times)


def mean_lateness_at_the_bound(instance):
    rows = [order.times for order in instance.orders]
    by_machine = (
        min(sum(row[:k]) for row in rows)
        + sum(row[k] for row in rows)
        + min(sum(row[k + 1 :]) for row in rows)
        for k in range(len(rows[0]))
    )
    bound = max(*by_machine, *map(sum, rows))
    return sum(order.weight * (bound - order.due) for order in instance.orders) / len(rows)


def iterated_greedy(spec, instance, rng):
    """Yields the accepted and the best sequence after each iteration."""
    destroy, temperature, local_search = {
        "ig-rs": lambda: (4, 0.4 * mean_time(instance) / 10, passes),
        "ig-lsps": lambda: (2, 0.7 * mean_time(instance) / 10, passes),
        "ig-rls": lambda: (4, mean_lateness_at_the_bound(instance) / 10, random_moves),
    }[spec]()
    current = []
    for order in priority(instance):
        current = best_insertion(instance, current, order)
    current = best = local_search(instance, current, rng)
    while True:
        trial = list(current)
        removed = [trial.pop(draw(rng, len(trial))) for _ in range(destroy)]
        if spec == "ig-lsps":
            trial = local_search(instance, trial, rng)
        for order in removed:
            trial = best_insertion(instance, trial, order)
        trial = local_search(instance, trial, rng)
        worse = cost(instance, trial) - cost(instance, current)
        if worse <= 0 or (draw(rng, 2**30) + 1) / 2**30 <= math.exp(-worse / temperature):
            current = trial
        best = min(best, current, key=lambda sequence: cost(instance, sequence))
        yield current, best


@pytest.mark.parametrize("work", [300, 500_000])
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("spec", ["ig-rs", "ig-lsps", "ig-rls"])
def test_an_iterated_greedy_takes_the_same_steps_however_often_it_pauses(
    spec, seed, work, monkeypatch
):
    objective = "weighted_tardiness" if spec == "ig-rls" else "makespan"
    instance = generate("line", orders=12 * seed, changeover=0, objective=objective, seed=seed)
    accepted, iterate = [], ruiz_stuetzle.iterate

    def one_iteration_at_most(model, timed, search, _, limit):
        done = search.state[0]["iterations"]
        iterate(model, timed, search, work, min(limit, done + 1))
        if search.state[0]["iterations"] > max(0, done):
            accepted.append(search.current.tolist())

    monkeypatch.setattr(ruiz_stuetzle, "iterate", one_iteration_at_most)
    result = solve(instance, spec, iterations=15, seed=seed)
    plain = iterated_greedy(spec, instance, rng_for(seed))
    steps = [next(plain) for _ in range(15)]
    assert accepted == [current for current, _ in steps]
    assert list(result.schedule.sequence) == steps[-1][1]
