"""The objectives. Each is defined here and nowhere else.

An order costs `weight × penalty(max(0, completion − threshold))`, and the orders' costs combine
by a sum or a maximum. Changeover time alone does not depend on when the orders complete.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Literal, Protocol

from ..errors import InputError, suggestion


class Property(Flag):
    """What a method may rely on. Each method says which of these it needs."""

    NONE = 0
    #: No order gains from a later completion, so starting all work early is never wrong.
    REGULAR = auto()
    #: The orders' costs add up.
    SUM = auto()
    #: The largest cost of an order counts, and orders have no weights.
    MAXIMUM = auto()
    #: Past its threshold an order's cost rises in proportion to time. So it is convex in time.
    LINEAR = auto()
    #: Past its threshold an order costs its weight, however late it is. That is not convex.
    STEP = auto()
    #: A delay of δ whole ticks adds at most weight × δ to an order's cost.
    LIPSCHITZ = auto()
    #: Every threshold is zero.
    FROM_ZERO = auto()
    #: The cost is the sum of all changeovers. Only a method that names this may take it.
    CHANGEOVERS = auto()


@dataclass(frozen=True)
class Penalty:
    """What an order of weight 1 costs when it completes so many ticks past its threshold."""

    of: Callable[[int], int]
    time_power: int  # the cost's unit is that of time to this power
    properties: Property


EXCESS = Penalty(lambda excess: excess, 1, Property.REGULAR | Property.LINEAR | Property.LIPSCHITZ)
UNIT = Penalty(
    lambda excess: int(excess > 0), 0, Property.REGULAR | Property.STEP | Property.LIPSCHITZ
)


class Dated(Protocol):
    """What an objective sees of an order."""

    @property
    def due(self) -> int | None: ...
    @property
    def release(self) -> int: ...
    @property
    def weight(self) -> int: ...


@dataclass(frozen=True)
class Objective:
    name: str
    notation: str  # the γ of α|β|γ (Graham, Lawler, Lenstra and Rinnooy Kan 1979)
    counts_from: Literal["due", "release", "zero", "never"]
    penalty: Penalty
    combination: Literal["weighted sum", "maximum", "changeovers"]

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    @property
    def uses_due_dates(self) -> bool:
        return self.counts_from == "due"

    @property
    def weighted(self) -> bool:
        return self.combination == "weighted sum"

    @property
    def properties(self) -> Property:
        if self.combination == "changeovers":
            return Property.REGULAR | Property.CHANGEOVERS
        combining = Property.SUM if self.weighted else Property.MAXIMUM
        origin = Property.FROM_ZERO if self.counts_from == "zero" else Property.NONE
        return self.penalty.properties | combining | origin

    def threshold(self, order: Dated) -> int | None:
        """The time up to which the order costs nothing. None if it never costs anything."""
        return {"due": order.due, "release": order.release, "zero": 0}.get(self.counts_from)

    def weight(self, order: Dated) -> int:
        """Zero for an order that never costs anything."""
        if self.threshold(order) is None:
            return 0
        return order.weight if self.weighted else 1

    def order_cost(self, order: Dated, completion: int) -> int:
        excess = max(0, completion - (self.threshold(order) or 0))
        return self.weight(order) * self.penalty.of(excess)

    def combine(self, costs: Iterable[int]) -> int:
        return sum(costs) if self.weighted else max(costs, default=0)

    def cost(
        self, orders: Sequence[Dated], completions: Iterable[int], changeovers: int = 0
    ) -> int:
        if self.combination == "changeovers":
            return changeovers
        pairs = zip(orders, completions, strict=True)
        return self.combine(self.order_cost(order, completion) for order, completion in pairs)

    def scale(self, time_scale: int, weight_scale: int) -> int:
        """What a cost is divided by to give the objective in the user's units."""
        return int(time_scale**self.penalty.time_power) * (weight_scale if self.weighted else 1)


#: Those that go by the orders' completions.
OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("weighted_tardiness", "ΣwⱼTⱼ", "due", EXCESS, "weighted sum"),
        Objective("makespan", "Cmax", "zero", EXCESS, "maximum"),
        Objective("weighted_flow_time", "ΣwⱼFⱼ", "release", EXCESS, "weighted sum"),
        Objective("weighted_tardy_orders", "ΣwⱼUⱼ", "due", UNIT, "weighted sum"),
        Objective("max_tardiness", "Tmax", "due", EXCESS, "maximum"),
    )
}
CHANGEOVER_TIME = Objective("changeover_time", "Σsᵢⱼ", "never", EXCESS, "changeovers")
_UNWEIGHTED = {
    "tardiness": "weighted_tardiness",
    "flow_time": "weighted_flow_time",
    "flowtime": "weighted_flow_time",
    "completion_time": "weighted_flow_time",
    "tardy_orders": "weighted_tardy_orders",
    "tardy_jobs": "weighted_tardy_orders",
}


def objective_named(name: str) -> Objective:
    if name == CHANGEOVER_TIME.name:
        return CHANGEOVER_TIME
    if name not in OBJECTIVES:
        hint = suggestion(name, [*OBJECTIVES, CHANGEOVER_TIME.name])
        if weighted := _UNWEIGHTED.get(name.removeprefix("total_")):
            hint = f"; use {weighted!r}, which is that where all weights are 1"
        raise InputError(f"unknown objective {name!r}{hint}")
    return OBJECTIVES[name]
