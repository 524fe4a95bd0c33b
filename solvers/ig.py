"""Iterated greedy (Ruiz and Stützle 2007). The loop itself is in kernels/walk.py."""

from typing import Annotated

from msgspec import Meta

from .kernels.plan import NEVER
from .kernels.portable import dice_for
from .kernels.shop import shop_of
from .neh import constructed
from .run import Run
from .search.setting import STRIDE, OpenEnded, model_for
from .search.walker import DESTROY, TEMPERATURE, Walker


class IteratedGreedy(OpenEnded, frozen=True):
    """Iterated greedy: take orders out, put them back at their best, descend, and repeat."""

    #: An iteration takes out between half this many orders and this many.
    destroy: Annotated[int, Meta(ge=1, le=2000)] = DESTROY
    #: How readily a worse sequence is kept, as a share of the usual worsening.
    temperature: Annotated[float, Meta(ge=0)] = TEMPERATURE

    def search(self, run: Run) -> None:
        shop = shop_of(run.instance)
        model = model_for(run, shop)
        walker = Walker(model, dice_for(run.seed), self.destroy, self.temperature)
        walker.start(constructed(run, shop, model, run.remaining / 2))
        run.offer(walker.best, walker.cost)
        limit = NEVER if run.budget.iterations is None else run.budget.iterations
        while run.running():
            done = walker.stride(STRIDE, limit - (run.iterations or 0))
            run.count(done.iterations, done.evaluations)
            run.offer(walker.best, walker.cost)
