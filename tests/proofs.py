"""Exact methods against the enumeration of all sequences."""

import functools
import itertools
import math
from contextlib import suppress

import numpy as np
from plants import random_plant
from strategies import NO_PLANT, problem_of

from shopbench.solvers.permutation.exact.meter import Finished, Meter
from shopbench.solvers.permutation.exact.solver import prove
from shopbench.solvers.permutation.timing.step import sequence_cost

WORST, RUNNER_UP = math.inf, 1


def without_plant(seed, **options):
    """All that the dynamic programme takes, with any objective."""
    return random_plant(seed, **NO_PLANT | {"fixed": seed % 4 == 0} | options)


def plain_line(seed, **options):
    absent = dict.fromkeys(("graph", "shared", "skips", "releases"), False)
    return without_plant(seed, **absent | options)


@functools.cache
def permutations(count):
    return list(np.array(list(itertools.permutations(range(count))), np.int64))


def ranked(problem):
    """Each cost that some sequence has, in rising order, with such a sequence."""
    return sorted({sequence_cost(problem.shop, s): s for s in permutations(problem.count)}.items())


def started(instance, rank):
    """The problem with the sequence of that rank as its incumbent, and the optimum.

    No start is harder on a bound than the runner-up: one that is too high by the least gap loses
    the optimum.
    """
    problem, best = problem_of(instance), problem_of(instance)
    costs = ranked(problem)
    problem.offer(costs[min(rank, len(costs) - 1)][1])
    best.offer(costs[0][1])
    return problem, best.run.cost


def proved(instance, rank, **limits):
    problem, optimum = started(instance, rank)
    if problem.count:
        prove(problem, seconds=math.inf, **limits)
    return problem.run, optimum


def run_method(method, problem, work=math.inf, threads=1, memory=2**28):
    """One method alone, whether or not it is the one for this size."""
    assert method.valid_for.covers(problem.instance)
    meter = Meter(problem.run, math.inf, work, threads)
    problem.prove(0)
    with suppress(Finished):
        meter.charge(0)
        method.prove(problem, meter, memory)
    return problem.run
