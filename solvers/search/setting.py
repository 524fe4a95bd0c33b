"""What every search sets out with."""

from shopbench.instances import Instance

from ..base import Solver
from ..kernels.lanes import WIDTH
from ..kernels.packed import Packed, pack
from ..kernels.plan import Model
from ..kernels.shop import Shop
from ..run import Budget, Run

#: The work between two looks at the clock, about a millisecond. Work is counted, not timed, so
#: that an iteration budget gives the same result on every machine.
STRIDE = 500_000


def model_for(run: Run, shop: Shop) -> Model:
    """The fastest form of the shop that there is room and time for."""
    return pack(shop, run.instance.horizon, run.remaining) or shop


def positions_at_once(model: Model) -> int:
    """How many insertion positions can be scanned within a few strides."""
    positions = max(1, 2 * STRIDE // model.times.size)
    return positions * WIDTH if isinstance(model, Packed) else positions


def seconds_for(instance: Instance) -> Budget:
    """The default for a search that would never end by itself: from 1 s to 30 s."""
    size = len(instance.orders) * (len(instance.operations) + 10)
    return Budget(min(30.0, max(1.0, size / 500)))


class OpenEnded(Solver, frozen=True):
    """A randomised search that goes on until its budget is spent."""

    @property
    def randomised(self) -> bool:
        return True

    def default_budget(self, instance: Instance) -> Budget:
        return seconds_for(instance)
