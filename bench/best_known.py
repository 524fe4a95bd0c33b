"""The reference that an instance's runs are measured against, and the runs that contradict it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from shopbench.instances import Instance
from shopbench.instances.catalogue.references import Reference


class Claim(NamedTuple):
    cost: int
    source: str


@dataclass(frozen=True)
class BestKnown:
    """All that is known about one problem, in its integers."""

    best: Claim | None
    stored_bound: Claim
    proven: bool
    bound: int = 0  # the greatest, stored or from a run, that no known solution contradicts

    @classmethod
    def stored(cls, instance: Instance, references: Iterable[Reference]) -> "BestKnown":
        """What these references say, before any run."""
        solutions, bounds = [], []
        for reference in references:
            solutions.append(Claim(instance.to_cost(reference.objective), reference.source))
            bound = reference.objective if reference.status == "optimal" else reference.bound
            if bound is not None:
                bounds.append(Claim(instance.to_cost(bound), reference.source))
        return cls._best_of(solutions, max(bounds, default=Claim(0, "")))

    def with_runs(self, found: Iterable[Claim], bounds: Iterable[int | None]) -> "BestKnown":
        """A run below the stored bound is wrong, so it sets no reference."""
        solutions = [self.best] if self.best else []
        solutions += [claim for claim in found if claim.cost >= self.stored_bound.cost]
        return self._best_of(solutions, self.stored_bound, bounds)

    @classmethod
    def _best_of(
        cls, solutions: Iterable[Claim], floor: Claim, bounds: Iterable[int | None] = ()
    ) -> "BestKnown":
        best = min(solutions, key=lambda claim: claim.cost, default=None)
        sound = [one for one in bounds if one is not None and (best is None or one <= best.cost)]
        bound = max([floor.cost, *sound])
        return cls(best, floor, best is not None and best.cost in (floor.cost, bound), bound)

    def gap(self, cost: int | None) -> float | None:
        """None where there is nothing to compare, or the reference is zero and is missed."""
        if self.best is None or cost is None or (cost and not self.best.cost):
            return None
        return (cost - self.best.cost) / (self.best.cost or 1)

    def gap_to_bound(self, cost: int | None) -> float | None:
        """At most this far above the optimum. None without a positive bound."""
        return (cost - self.bound) / self.bound if cost is not None and self.bound else None

    def objection(self, instance: Instance, cost: int | None, bound: int | None) -> str | None:
        """Why a checked result cannot stand beside what is known. One of the two is wrong."""
        shown, best, floor = instance.to_objective, self.best, self.stored_bound
        if cost is not None and cost < floor.cost:
            kind = "optimum" if best and best.cost == floor.cost else "bound"
            return (
                f"its objective {shown(cost)} beats "
                f"the proven {kind} {shown(floor.cost)} ({floor.source})"
            )
        if bound is not None and best and bound > best.cost:
            return (
                f"its bound {shown(bound)} is above "
                f"the known solution {shown(best.cost)} ({best.source})"
            )
        return None
