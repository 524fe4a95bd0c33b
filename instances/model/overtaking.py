"""Whether the best sequence may be worse than the best schedule."""

from itertools import pairwise

from .features import Feature
from .instance import Instance

_ON_ANY_LINE = {Feature.RELEASES, Feature.CHANGEOVERS, Feature.READY, Feature.SET_UP, Feature.FIXED}
_MOST_FOR_MAKESPAN = 3  # machines


def could_gain_by_overtaking(instance: Instance) -> bool:
    """False under free sequencing, and where some sequence is known to be as good as any schedule.

    That is so where no order can pass another: with one queue in all, or on a line without room
    between its machines. It is also so for the makespan of a plain line of up to three machines
    (Conway, Maxwell and Miller 1967).
    """
    features, operations = instance.features, instance.operations
    if instance.sequencing == "free":
        return False
    if Feature.UNITS in features:
        return True
    if Feature.RUNNING in features:
        return len(operations) > 1
    queues = sum(instance.resources[machine].units is not None for machine in instance.machine_of)
    if queues < 2 or len(instance.orders) - len(instance.fixed) < 2:
        return Feature.SHARED_MACHINES in features
    if not features and instance.objective == "makespan":
        return len(operations) > _MOST_FOR_MAKESPAN
    is_line = features <= _ON_ANY_LINE | {Feature.BLOCKING, Feature.LONGEST_WAITS}
    has_no_room = all(
        before.blocking or after.max_wait == 0 for before, after in pairwise(operations)
    )
    return not (is_line and has_no_room and all(all(order.times) for order in instance.orders))
