"""How `auto` spends a budget under free sequencing.

It takes the best sequence and the best dispatch rule as a start, anneals the queues from there, and
has CP-SAT prove a small instance. Only bounds that hold for any schedule are reported.
"""

from shopbench.instances import InputError, Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.overtaking import could_gain_by_overtaking

from .core.run import Budget, Run
from .core.solver import Solver
from .cp.engine import is_installed
from .cp.solver import CpSat, improve, is_safe
from .free.bounds import lower_bound
from .free.hybrid.search import is_hybrid, search_hybrid
from .free.search import search_queues
from .rules import Atcs, Edd

# Shares of what is left of the budget, tuned on generated instances.
_SEQUENCES = 0.2  # while the annealing has enough steps to find a good order of its own
_MOST_FOR_SEQUENCES = 0.9
_MILLISECONDS_PER_VISIT_SQUARED = 0.01  # the budget from which it has
_SEQUENCES_IF_HYBRID, _SEQUENCES_IF_CHOICE = 0.02, 0.55
_SEQUENCES_IF_HELD_BACK = 0.7
_SEQUENCES_IF_NO_GAIN = 0.95  # where overtaking is unlikely to pay
_LEAST_SECONDS_PER_VISIT = 3e-5  # with less, making queues of a sequence would overrun the limit
_BEFORE_PROOF, _PROOF = 0.3, 0.7

_PROVABLE_ORDERS, _PROVABLE_VISITS = 12, 100
_VISITS_SQUARED_PER_SLICE = 30  # a small instance has its optimum after so much annealing


def search_freely(run: Run, sequences: Solver, proving: Solver) -> None:
    """Both solvers search sequences. `proving` may also end early, with a proof."""
    instance = run.instance
    visits = sum(time is not None for order in instance.orders for time in order.times)
    is_provable = len(instance.orders) <= _PROVABLE_ORDERS and visits <= _PROVABLE_VISITS
    is_provable = is_provable and is_installed() and is_safe(instance)
    enough = 1 + visits**2 // _VISITS_SQUARED_PER_SLICE
    run.count()
    run.prove(lower_bound(instance))
    if common := _as_one_sequence(instance):
        can_gain = could_gain_by_overtaking(common)
        budget = run.share(_sequences_share(run, visits) if can_gain else _SEQUENCES_IF_NO_GAIN)
        with run.restricted_to(common, _at_most(budget, enough) if is_provable else budget) as one:
            one.prove(run.bound or 0)
            (sequences if can_gain else proving).search(one)
    if run.running() or run.cost is None:
        _dispatch(run)
    if is_hybrid(instance) and not is_provable and run.running():
        search_hybrid(run)
    if is_provable and run.running():
        effort = min(enough, _BEFORE_PROOF * _milliseconds(run))
        search_queues(run, run.best_schedule(), 1 + int(effort))
        _prove(run)
    if run.running():
        search_queues(run, run.best_schedule(), run.effort_left)


def _as_one_sequence(instance: Instance) -> Instance | None:
    """None if running orders have overtaken each other already."""
    try:
        return instance.with_sequencing("common")
    except InputError:
        return None


def _milliseconds(run: Run) -> float:
    return min(run.effort_left, 1000 * run.remaining)


def _at_most(budget: Budget, iterations: int) -> Budget:
    limit = iterations if budget.iterations is None else min(budget.iterations, iterations)
    return Budget(budget.time_limit, limit)


def _sequences_share(run: Run, visits: int) -> float:
    if run.remaining < _LEAST_SECONDS_PER_VISIT * visits:
        return 1.0
    if is_hybrid(run.instance):
        return _SEQUENCES_IF_HYBRID
    if run.instance.features & {Feature.BLOCKING, Feature.LONGEST_WAITS}:
        return _SEQUENCES_IF_HELD_BACK  # the annealing must then time each candidate in full
    shortfall = _MILLISECONDS_PER_VISIT_SQUARED * visits**2 / max(1, _milliseconds(run))
    # A change to a sequence chooses all later units anew, which no move of the annealing does.
    least = _SEQUENCES_IF_CHOICE if Feature.CHOICE_OF_UNITS in run.instance.features else _SEQUENCES
    return float(min(_MOST_FOR_SEQUENCES, max(least, _SEQUENCES * shortfall**0.5)))


def _dispatch(run: Run) -> None:
    for rule in (Atcs(), Edd()):
        if run.remaining or run.cost is None:
            rule.dispatch(run)


def _prove(run: Run) -> None:
    if run.running():
        with run.restricted_to(run.instance, run.share(_PROOF)) as proof:
            improve(proof, run.best_schedule(), CpSat().memory)
            run.prove(proof.bound or 0)
