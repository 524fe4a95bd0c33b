"""Timings of kernels and solvers. `make timings` records them; none fails for being slow."""

import numpy as np
import pytest

from shopbench.instances import check, earliest_schedule, generate, load
from shopbench.solvers import solve
from shopbench.solvers.permutation.timing.forms import shop_of
from shopbench.solvers.permutation.timing.step import sequence_cost
from support import checked_cost

INSTANCES = {
    "assembly-50": generate("assembly", orders=50),
    "line-50x10": generate("line", orders=50, machines=10),
    "line-200x20": generate("line", orders=200, machines=20),
}
#: Each solver's iterations on 50 orders. Rules need none.
WORK = {"edd": None, "wmdd": None, "atcs": None, "neh": None, "tabu": 20}
WORK |= {"tabu:moves=swap": 50, "tabu:moves=insert": 50, "ig": 500, "memetic": 50, "auto": 100}


@pytest.mark.benchmark(group="kernel: timing a sequence")
@pytest.mark.parametrize("name", INSTANCES)
def test_sequence_cost(benchmark, name):
    instance = INSTANCES[name]
    shop, sequence = shop_of(instance), np.arange(len(instance.orders))
    assert sequence_cost(shop, sequence) == checked_cost(instance, sequence)
    benchmark(sequence_cost, shop, sequence)


@pytest.mark.benchmark(group="checker")
@pytest.mark.parametrize("name", INSTANCES)
def test_checker(benchmark, name):
    instance = INSTANCES[name]
    sequence = np.arange(len(instance.orders))
    cost = benchmark(check, instance, earliest_schedule(instance, sequence.tolist()))
    assert cost == sequence_cost(shop_of(instance), sequence)


@pytest.mark.benchmark(group="heuristics, for fixed work")
@pytest.mark.parametrize("name", ["assembly-50", "line-50x10"])
@pytest.mark.parametrize("solver", WORK)
def test_heuristic(benchmark, solver, name):
    def work():
        return solve(INSTANCES[name], solver, iterations=WORK[solver]).cost

    warm = work()
    assert benchmark.pedantic(work, rounds=5) == warm


@pytest.mark.benchmark(group="proving case10")
@pytest.mark.parametrize("solver", ["exact", "cpsat"])
def test_proof(benchmark, solver):
    result = benchmark.pedantic(solve, (load("case10"), solver), rounds=3, warmup_rounds=1)
    assert (result.status, result.objective) == ("optimal", 115.2935)
