"""No claim of a solver is believed."""

import pytest

from shopbench.instances import InputError, load
from shopbench.solvers import Solver, SolverError, solve
from shopbench.solvers.runtime import clock
from support import checked_cost

EDD = tuple(range(10))


class Claiming(Solver, frozen=True):
    sequence: tuple[int, ...] = EDD
    error: int = 0
    bound: int = 0

    def search(self, run):
        cost = checked_cost(run.instance, EDD)
        run.offer(self.sequence, cost + self.error)
        run.prove(cost + self.bound)


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (Claiming(error=-1), "claims 216.1904, but its schedule gives 216.1905"),
        (Claiming(sequence=(0, *EDD[:-1])), "not a permutation"),
        (Claiming(bound=1), "above its own solution"),
    ],
)
def test_a_false_claim_is_an_error(solver, message):
    with pytest.raises(SolverError, match=message):
        solve(load("case10"), solver)


def test_only_a_bound_that_meets_the_cost_is_a_proof():
    assert solve("case10", Claiming(bound=-1)).status == "feasible"
    assert solve("case10", Claiming()).status == "optimal"


@pytest.mark.parametrize(
    "options",
    [{"time_limit": -1}, {"time_limit": float("nan")}, {"iterations": -1}, {"threads": 0}],
)
def test_a_senseless_budget_is_refused(options):
    with pytest.raises(InputError):
        solve("case10", "edd", **options)


def test_the_clock_stands_still_until_the_outermost_pause_ends():
    clock.pause()
    moment = clock.now()
    clock.pause()
    clock.resume()
    assert clock.now() == moment
    clock.resume()
    assert clock.now() > moment


def test_a_function_is_a_solver_too():
    def listed(instance):
        return [order.name for order in instance.orders]

    result = solve("case10", listed)
    assert (result.solver, result.cost) == ("listed", checked_cost(load("case10"), range(10)))
    with pytest.raises(InputError, match="neither a function"):
        solve("case10", 7)


def test_more_threads_than_any_machine_has_are_refused():
    with pytest.raises(InputError, match="threads must be from 1 to 4096"):
        solve("case10", threads=100_000)
