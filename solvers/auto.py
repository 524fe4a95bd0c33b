"""The default solver."""

import math

from shopbench.instances import Instance

from .base import Solver
from .kernels.shop import shop_of
from .run import Budget, Run
from .search.portfolio import Portfolio
from .search.setting import seconds_for


class Auto(Solver, frozen=True):
    """The best search for the instance; proves small ones optimal."""

    @property
    def randomised(self) -> bool:
        return True

    def default_budget(self, instance: Instance) -> Budget:
        return seconds_for(instance)

    def search(self, run: Run) -> None:
        limit = run.budget.iterations
        Portfolio(run, shop_of(run.instance)).advance(math.inf if limit is None else limit, True)
