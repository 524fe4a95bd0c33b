"""Start from a good sequence, bound the optimum from below, and close the gap."""

import math
from contextlib import suppress
from typing import Annotated, Literal

from msgspec import Meta

from shopbench.instances import Instance

from ..base import Solver
from ..kernels.shop import Shop, shop_of
from ..kernels.timing import sequence_cost
from ..rules import Edd
from ..run import Budget, Run
from ..search.portfolio import Portfolio
from .labels import MAX_ORDERS
from .loads import loads_of
from .meter import STEPS_PER_UNIT, Finished, Meter
from .one_machine import prove_by_blends, prove_instantly
from .sweep import Sweep

_TOO_FEW_TO_BLEND = 16  # up to here the sweep is over before that bound would be of use
_LONGEST_OPENING = 2000


class Exact(Solver, frozen=True):
    """Dynamic programming with Lagrangian bounds; proves optima up to about 30 orders."""

    #: The first sequence: from the best heuristic, or by due date with no heuristic at all.
    start: Literal["auto", "edd"] = "auto"
    #: Megabytes for the search, on top of the program and the instance.
    memory: Annotated[int, Meta(ge=1)] = 2048

    def default_budget(self, instance: Instance) -> Budget:
        """Beyond the sweep's reach there are only bounds to work out, which end by themselves."""
        return Budget(time_limit=60.0) if len(instance.orders) <= MAX_ORDERS else Budget()

    def search(self, run: Run) -> None:
        shop, budget = shop_of(run.instance), run.budget
        run.count()
        heuristic = Portfolio(run, shop) if self.start == "auto" else None
        if heuristic:
            heuristic.advance(_opening_effort(run), counted=True)
        seconds = run.remaining / (2 if heuristic and len(shop.due) > MAX_ORDERS else 1)
        meter = Meter(run, seconds, _iterations_left(run))
        _close_gap(shop, meter, self.memory)
        run.count(int(min(meter.spent / STEPS_PER_UNIT, _iterations_left(run))))
        if heuristic and (budget.time_limit or budget.iterations):
            heuristic.advance(_iterations_left(run), counted=True)


def prove(
    run: Run, shop: Shop, *, seconds: float, work: int | None = None, memory_mb: int = 2048
) -> None:
    """Offer `run` better sequences and lower bounds, for at most `seconds` and `work`.

    A unit of work is about a millisecond. Without a limit in seconds the result is repeatable.
    """
    _close_gap(shop, Meter(run, seconds, math.inf if work is None else work), memory_mb)


def _iterations_left(run: Run) -> float:
    limit = run.budget.iterations
    return math.inf if limit is None else limit - (run.iterations or 0)


def _opening_effort(run: Run) -> int:
    """A small part of what a proof usually takes, which doubles with every few orders."""
    usual = min(_LONGEST_OPENING, 2 ** (len(run.instance.orders) // 3) // 8)
    return math.ceil(min(usual, _iterations_left(run) / 5, 1000 * run.remaining / 5))


def _close_gap(shop: Shop, meter: Meter, memory_mb: int) -> None:
    run, loads, count = meter.run, loads_of(shop), len(shop.due)
    if run.cost is None:
        sequence = Edd().sequence(shop, run)
        run.offer(sequence, sequence_cost(shop, sequence))
    run.prove(prove_instantly(shop, loads))
    with suppress(Finished):
        meter.charge(0)
        if count > _TOO_FEW_TO_BLEND:
            prove_by_blends(shop, loads, meter)
        if count <= MAX_ORDERS:
            Sweep(shop, loads, meter, memory_mb * 2**20).search()
