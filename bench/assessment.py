"""One result against the best-known value, the best bound, EDD and the common sequence."""

from dataclasses import dataclass

from shopbench.instances import InputError, Instance
from shopbench.instances.api import references_beside
from shopbench.instances.catalogue.references import Reference, reference_of
from shopbench.instances.errors import log
from shopbench.solvers import Result, solve

from .best_known import BestKnown
from .planner.summary import Summary

_COMMON_SECONDS = 1.0  # on top of a run under free sequencing


@dataclass(frozen=True)
class Assessment:
    result: Result
    reference: Reference | None
    #: The instance as the user gave it. A solver may have taken it under free sequencing.
    given: Instance

    @property
    def gap(self) -> float | None:
        """The excess over the reference, as a share of it."""
        return self._known.gap(self.result.cost)

    @property
    def cost_bound(self) -> int | None:
        """The higher of the result's own bound and the reference's."""
        own, stored = self.result.cost_bound, self._known.stored_bound.cost
        return stored if stored > (own or 0) else own

    @property
    def gap_to_bound(self) -> float | None:
        """The excess over the bound, as a share of it. None without a bound above zero."""
        cost, bound = self.result.cost, self.cost_bound
        return (cost - bound) / bound if cost is not None and bound else None

    @property
    def beats_reference(self) -> bool:
        cost, best = self.result.cost, self._known.best
        return cost is not None and best is not None and cost < best.cost and not self.contradiction

    @property
    def contradiction(self) -> str | None:
        """Why the result and the reference cannot both be right."""
        result = self.result
        return self._known.objection(result.instance, result.cost, result.cost_bound)

    @property
    def _known(self) -> BestKnown:
        return BestKnown.stored(self.result.instance, filter(None, [self.reference]))

    def to_dict(self) -> dict[str, object]:
        reference = self.reference
        return self.result.to_dict() | {
            "reference": reference.objective if reference else None,
            "reference_status": reference.status if reference else None,
            "gap": self.gap,
            "gap_to_bound": self.gap_to_bound,
            "beats_reference": self.beats_reference,
            "fingerprint": self.given.fingerprint,
        }


def known_reference(source: str, instance: Instance) -> Reference | None:
    """The stored reference, or else the one in a table beside the instance's file."""
    if stored := reference_of(instance):
        return stored
    try:
        return references_beside(source, [instance]).get(instance.fingerprint)
    except InputError as error:  # only a comparison is lost, so the work goes on
        log.warning(str(error))
        return None


def edd_cost(instance: Instance) -> int:
    dues = [order.due for order in instance.orders]
    by_due_date = sorted(range(len(dues)), key=lambda k: (dues[k] is None, dues[k]))
    return Summary.after_fixed(instance, by_due_date).cost


def common_sequence_cost(result: Result) -> tuple[int, bool]:
    """The least known cost with one sequence for all machines, and whether it is proven."""
    instance = result.instance.with_sequencing("common")
    if reference := reference_of(instance):
        return instance.to_cost(reference.objective), reference.status == "optimal"
    common = solve(instance, "auto", time_limit=_COMMON_SECONDS)
    return common.cost or 0, common.status == "optimal"
