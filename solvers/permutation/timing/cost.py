"""What an order costs, compiled. instances/model/objectives.py has the definitions.

`model` is any form of the shop. An order's *excess* is how far it completes past `model.due`.
"""

from typing import Any

from shopbench.instances.model.objectives import Objective, Property
from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import widen
from shopbench.solvers.runtime.kernels.vectors import Lanes, maximum, minimum

#: The penalties that the kernels know. `model.penalty` is a position in this.
PENALTIES = (Property.LINEAR, Property.STEP)
LINEAR, STEP = range(len(PENALTIES))


def penalty_of(objective: Objective) -> int:
    return [known in objective.properties for known in PENALTIES].index(True)


@inlined
def add_cost(model: Any, cost: int, order: int, completion: int) -> int:
    """The cost of a partial sequence once `order` has completed too."""
    excess = max(0, completion - flat(model.due, order))
    if model.penalty == STEP:
        excess = min(excess, 1)
    own = flat(model.weight, order) * excess
    return int(max(cost, own) if model.takes_maximum else cost + own)


@inlined
def penalties(model: Any, excess: Lanes) -> Lanes:
    """The same penalty, in lanes."""
    return minimum(excess, 1) if model.penalty == STEP else excess


@inlined
def add_costs(model: Any, costs: Lanes, order: int, completions: Lanes) -> Lanes:
    """Like `add_cost` for 16 partial sequences, with completions in 32 bits and costs in 64."""
    excess = widen(maximum(completions - flat(model.due, order), 0))
    own = penalties(model, excess) * flat(model.weight, order)
    return maximum(costs, own) if model.takes_maximum else costs + own
