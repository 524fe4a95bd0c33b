"""A user's solver as cdd67ed took it: each machine gets its own order of work."""

from itertools import permutations, product

from shopbench.instances import Schedule, check
from shopbench.solvers import Solver


class Overtaking(Solver, frozen=True):
    """Try every order of work on every machine of a line without changeovers."""

    @property
    def free_order(self):
        return True

    def search(self, run):
        instance = run.instance
        turns = list(permutations(range(len(instance.orders))))
        for queues in product(turns, repeat=len(instance.operations)):
            schedule = timed(instance, queues)
            run.offer_schedule(schedule, check(instance, schedule))


def timed(instance, queues):
    starts = [[] for _ in instance.orders]
    ends = [order.release for order in instance.orders]
    for operation, queue in enumerate(queues):
        free = 0
        for order in queue:
            starts[order].append(max(free, ends[order]))
            free = ends[order] = starts[order][-1] + instance.orders[order].times[operation]
    visits = (tuple((order, k) for order in queue) for k, queue in enumerate(queues))
    return Schedule(None, tuple(map(tuple, starts)), tuple(visits))
