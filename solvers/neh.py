"""Construction by insertion (Nawaz, Enscore and Ham 1983)."""

from shopbench.instances import Instance

from .base import Solver
from .kernels.plan import Model
from .kernels.portable import dice_for
from .kernels.shop import Ints, Shop, shop_of
from .kernels.timing import sequence_cost
from .rules import Edd, Lpt
from .run import Budget, Run
from .search.setting import STRIDE, model_for
from .search.walker import Walker


class Neh(Solver, frozen=True):
    """Insert each order where it costs least: by due date, or for makespan longest first."""

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(time_limit=60)

    def search(self, run: Run) -> None:
        shop = shop_of(run.instance)
        sequence = constructed(run, shop, model_for(run, shop), run.remaining)
        run.offer(sequence, sequence_cost(shop, sequence))


def constructed(run: Run, shop: Shop, model: Model, seconds: float) -> Ints:
    """The NEH sequence. Orders for which there was no time follow at the end."""
    walker, deadline = Walker(model, dice_for(0), reach=len(shop.due)), run.elapsed + seconds
    walker.start_empty((Lpt() if shop.makespan else Edd()).sequence(shop, run))
    while walker.is_building and run.elapsed < deadline:
        run.count(evaluations=walker.stride(STRIDE, iterations=0).evaluations)
    return walker.built()
