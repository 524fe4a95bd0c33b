"""The strongest search here: beams that steer by learnt prices, and walks from what they find."""

import math
from collections.abc import Iterator

from ..kernels.portable import dice_for
from ..kernels.shop import Ints, Shop
from ..kernels.timing import sequence_cost
from ..rules import Edd, Wspt
from ..run import Run
from .beam import BeamSearch, widest_beam
from .guide import Forecaster
from .population import Population
from .setting import STRIDE, model_for
from .shuffling import shaken
from .walker import Walker

P = dict(w0=8, grow=1.6, ratio=1.0, share=0.2, cross=1, pop=8, pat=4, beam=1, shake=0.0)


class Portfolio:
    """Its *effort* is counted in strides."""

    def __init__(self, run: Run, shop: Shop, stream: int = 0) -> None:
        self._run, self._shop = run, shop
        self._dice = dice_for(run.seed, stream)
        self._population = Population(P["pop"])
        self._strides = self._search()
        self._work = 0
        self._began = run.elapsed
        self._goal = math.inf
        self.effort = 0
        self._start = min(
            (rule.sequence(shop, run) for rule in (Edd(), Wspt())),
            key=lambda sequence: sequence_cost(shop, sequence),
        )
        run.offer(self._start, sequence_cost(shop, self._start))

    def advance(self, effort: float = math.inf, counted: bool = False) -> None:
        """Search on until `effort` more is spent, the time is up or the best is proven."""
        self._goal = self.effort + effort
        while self.effort < self._goal and self._run.remaining > 0 and not self._run.proven:
            work, evaluations = next(self._strides)
            self._work += work
            strides = int(min(self._work // STRIDE, self._goal)) - self.effort
            self.effort += strides
            self._run.count(strides * counted, evaluations)

    def _work_left(self) -> float:
        speed = (self._work + 10 * STRIDE) / (self._run.elapsed - self._began + 0.01)
        return min(self._goal * STRIDE - self._work, self._run.remaining * speed)

    def _search(self) -> Iterator[tuple[int, int]]:
        shop, count = self._shop, len(self._shop.due)
        self._walker = Walker(model_for(self._run, shop), self._dice)
        forecaster, widest = Forecaster(shop), widest_beam(shop) * P["beam"]
        yield from self._walk(self._start, 2 * STRIDE)
        width, work_per_node = float(P["w0"]), 1.0
        latest = self._walker.best.copy()
        while True:
            budget = (self._work + self._work_left()) * P["share"]
            if widest:
                forecaster.observe(latest)
                width = max(
                    1, min(width, widest, min(budget, self._work_left() / 1.3) / work_per_node)
                )
                beam = BeamSearch(shop, latest, forecaster.guide(latest), int(width))
                yield 8000 * count + 2 * STRIDE, 0
                began = self._work
                while beam.levels_left:
                    yield beam.stride(STRIDE)
                spent = self._work - began
                work_per_node, width = spent / int(width), width * P["grow"]
                start = beam.best()
            else:
                spent, start = math.inf, shaken(self._dice, latest, count, count)
            yield from self._walk(start, max(STRIDE, spent * P["ratio"]))
            latest = self._walker.best.copy()
            for _ in range(
                P["cross"] if len(self._population.members) >= P.get("minpop", 2) else 0
            ):
                child = self._population.offspring(self._dice)
                yield from self._walk(child, max(STRIDE, spent * P["ratio"]))

    def _walk(self, start: Ints, work: float) -> Iterator[tuple[int, int]]:
        walker, stop = self._walker, self._work + work
        walker.start(start)
        while self._work < stop and walker.stalled < P["pat"] * len(start):
            spent, _, evaluations = walker.stride(STRIDE)
            self._run.offer(walker.best, walker.cost)
            yield spent, evaluations
        self._population.add(walker.best, walker.cost)


def improve(run: Run, shop: Shop, effort: int) -> None:
    """Offer `run` the best that about `effort` milliseconds of search find."""
    Portfolio(run, shop).advance(effort)
