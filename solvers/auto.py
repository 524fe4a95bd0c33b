"""The default solver: the strongest search, and a proof where one is within reach."""

import math
from concurrent.futures import ThreadPoolExecutor

from shopbench.instances import Instance

from .exact import prove
from .kernels.shop import Shop, shop_of
from .run import Budget, Run
from .search.portfolio import Portfolio
from .search.setting import OpenEnded, seconds_for

_PROVABLE = 25  # orders, up to which the default budget leaves time for a proof


class Auto(OpenEnded, frozen=True):
    """The best search for the instance; proves small ones optimal."""

    def default_budget(self, instance: Instance) -> Budget:
        return Budget(10.0) if len(instance.orders) <= _PROVABLE else seconds_for(instance)

    def search(self, run: Run) -> None:
        shop = shop_of(run.instance)
        effort = math.inf if run.budget.iterations is None else run.budget.iterations
        # Searches that share a run finish in an order that varies, which would decide ties.
        runs = [run if effort == math.inf else run.sibling() for _ in range(run.threads - 1)]
        with ThreadPoolExecutor(run.threads) as pool:
            try:
                helpers = [
                    pool.submit(Portfolio(own, shop, stream).advance, effort)
                    for stream, own in enumerate(runs, 1)
                ]
                _search_and_prove(run, shop, effort)
                while not run.proven and helpers:
                    helpers.pop().result()
            finally:
                for own in runs:
                    own.stopped = True
        for own in runs:
            if own is not run and own.sequence and not run.proven:
                run.offer(own.sequence, own.cost or 0)


def _search_and_prove(run: Run, shop: Shop, effort: float) -> None:
    count, search = len(shop.due), Portfolio(run, shop)
    run.count()
    budget = min(effort, 1000 * run.remaining)  # in milliseconds, roughly
    usual_proof = 2 ** min(count / 2, 40) * (2 if shop.makespan else 0.25)
    if usual_proof <= 2 * budget:
        search.advance(math.ceil(min(usual_proof / 8, budget / 3)), counted=True)
        work = None if effort == math.inf else int(effort - (run.iterations or 0)) // 2
        if not run.proven:
            prove(run, shop, seconds=run.remaining * 0.6, work=work)
        run.count(0 if run.proven else work or 0)
    search.advance(effort - (run.iterations or 0), counted=True)
