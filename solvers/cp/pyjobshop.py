"""PyJobShop as a solver. It runs on CP-SAT, so it is kept in the same kind of engine."""

import importlib.util
from typing import Annotated, ClassVar

from msgspec import Meta

from shopbench.instances import InputError, Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.instances.model.scale import Magnitude

from ..core.run import Budget, Run
from ..core.scope import MAX_PLUS, Scope
from ..core.solver import Solver
from .engine import delegate

#: All its variables end at 2^42, and CP-SAT needs their weighted sum to fit 62 bits.
_NUMBERS = Magnitude(time=2**42, weight=2**20)

#: Its same-sequence constraint needs every task on a known machine, so these need free sequencing.
_OF_UNITS = frozenset(
    {
        Feature.UNITS,
        Feature.CHOICE_OF_UNITS,
        Feature.UNEQUAL_UNITS,
        Feature.WAITS,
        Feature.READY,
        Feature.SET_UP,
    }
)

#: Each order's threshold is its job's due date, so flow time is a tardiness too.
TERMS = {
    Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO: "weight_makespan",
    Property.MAXIMUM | Property.LINEAR: "weight_max_tardiness",
    Property.SUM | Property.LINEAR: "weight_total_tardiness",
    Property.SUM | Property.STEP: "weight_tardy_jobs",
}


class PyJobShop(Solver, frozen=True):
    """PyJobShop's own model on CP-SAT, with its default settings (an optional extra)."""

    default_threads: ClassVar[int] = 2
    valid_for: ClassVar[Scope] = Scope(
        tuple(TERMS),
        MAX_PLUS | _OF_UNITS | {Feature.FREE_SEQUENCING},
        _NUMBERS,
        only_if_free=_OF_UNITS,
    )

    #: It is stopped, and its best result kept, when it takes more megabytes than this.
    memory: Annotated[int, Meta(ge=1)] = 2048

    def __post_init__(self) -> None:
        if importlib.util.find_spec("pyjobshop") is None:
            raise InputError(
                "it is not installed; in shopbench's checkout, run: pip install '.[pyjobshop]'"
            )

    @property
    def randomised(self) -> bool:
        return True

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(time_limit=60.0)

    def search(self, run: Run) -> None:
        instance = run.instance
        if any((instance.criterion.threshold(order) or 0) < 0 for order in instance.orders):
            cause = "it has due dates before time 0; cpsat takes those"
            raise InputError(f"{instance.name}: pyjobshop cannot express it: {cause}")
        if run.within_budget():
            delegate(run, f"{__package__}.pyjobshop_model", None, self.memory)
