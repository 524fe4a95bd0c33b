"""The paper's tabu search."""

from collections import deque
from typing import Annotated, Literal

from msgspec import Meta

from .base import Solver
from .kernels.shop import shop_of
from .kernels.timing import sequence_cost
from .rules import Edd, Lpt, Spt
from .run import Run


class Tabu(Solver, frozen=True):
    """Tabu search; by default exactly the paper's."""

    start: Literal["best", "edd", "spt", "lpt"] = "best"
    tenure: Annotated[int, Meta(ge=0)] = 5
    patience: Annotated[int, Meta(ge=1)] = 10
    aspiration: bool = False

    def search(self, run: Run) -> None:
        shop = shop_of(run.instance)
        rules = {"edd": Edd(), "spt": Spt(), "lpt": Lpt()}
        starts = [r.sequence(shop, run) for k, r in rules.items() if self.start in ("best", k)]
        sequence = min(starts, key=lambda start: sequence_cost(shop, start))
        best = sequence_cost(shop, sequence)
        run.count()
        run.offer(sequence, best)
        tabu: deque[set[int]] = deque(maxlen=self.tenure)
        stalled = 0
        while len(sequence) > 1 and stalled < self.patience and run.within_budget():
            moves = []
            for i in range(len(sequence) - 1):
                swapped = sequence.copy()
                swapped[i : i + 2] = sequence[i + 1], sequence[i]
                moves.append((sequence_cost(shop, swapped), set(swapped[i : i + 2]), swapped))
            allowed = [m for m in moves if m[1] not in tabu or (self.aspiration and m[0] < best)]
            allowed = allowed or [min(moves, key=lambda move: tabu.index(move[1]))]
            cost, pair, sequence = min(allowed, key=lambda move: move[0])
            tabu.append(pair)
            run.count(1, len(moves))
            stalled = 0 if run.offer(sequence, cost) else stalled + 1
            best = min(best, cost)
            run.step(sequence, cost)
