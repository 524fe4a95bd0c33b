"""What the families of generated instances share."""

from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from ...model.builder import MAX_ORDERS
from ...model.draft import Draft
from ...model.plant_builder import MAX_UNITS
from .stream import Stream


class Generator(msgspec.Struct, frozen=True, kw_only=True):
    """A family's options. Stored references rely on each draw staying as it is."""

    orders: Annotated[int, Meta(ge=1, le=MAX_ORDERS)]
    seed: Annotated[int, Meta(ge=0)] = 1
    #: Due dates centre on (1 − tightness) × the estimated makespan ...
    tightness: Annotated[float, Meta(ge=0, le=1)] = 0.45
    #: ... and spread over due_range × that makespan.
    due_range: Annotated[float, Meta(ge=0, le=2)] = 0.6
    #: Changeovers go by this many families of orders; 0 gives a matrix by order.
    families: Annotated[int, Meta(ge=0, le=MAX_ORDERS)] = 0
    objective: str = "weighted_tardiness"
    #: The share of operations that orders skip. Due dates shrink by as much.
    skips: Annotated[float, Meta(ge=0, le=1)] = 0.0
    #: Such as "Mon-Fri 06:00-22:00", from a Monday at 06:00. Due dates count open time only.
    shifts: str = ""
    #: So many times a machine closes, for 2% to 10% of the busiest machine's work.
    closures: Annotated[int, Meta(ge=0, le=10_000)] = 0
    #: So many machines have `units` units, and times that are as many times as long.
    parallel: Annotated[int, Meta(ge=0)] = 0
    units: Annotated[int, Meta(ge=2, le=MAX_UNITS)] = 2
    #: So many machines are waits.
    waits: Annotated[int, Meta(ge=0)] = 0
    #: So many machines are busy at first, for up to 10% of the busiest machine's work.
    ready: Annotated[int, Meta(ge=0)] = 0
    #: So many orders are fixed.
    fixed: Annotated[int, Meta(ge=0)] = 0
    #: The further units of a parallel machine take up to this share more time than the first, and
    #: cannot take this share of the orders.
    unequal: Annotated[float, Meta(ge=0, le=1)] = 0.0
    #: So many times a machine works overtime, for four hours from the end of a shift.
    overtime: Annotated[int, Meta(ge=0, le=10_000)] = 0
    #: So many machines are set up for a family at first.
    set_up: Annotated[int, Meta(ge=0)] = 0
    #: So many changeover tables go by an attribute of their own, and not by the orders' family.
    attributes: Annotated[int, Meta(ge=0)] = 0
    sequencing: Literal["common", "free"] = "common"
    variant: Literal["", "no-wait", "blocking"] = ""

    def draft(self, name: str) -> Draft:
        raise NotImplementedError

    def stream(self, purpose: str) -> Stream:
        """A stream for each kind of draw, so that one option leaves the other data alone."""
        return Stream(type(self).__name__, self.orders, self.seed, purpose)

    def due_dates(self, makespan: int) -> list[int]:
        """The scheme of Potts and Van Wassenhove, cut off at zero."""
        low = round(makespan * (1 - self.tightness - self.due_range / 2))
        high = round(makespan * (1 - self.tightness + self.due_range / 2))
        return [max(0, due) for due in self.stream("due").integers(low, high, self.orders).tolist()]

    def family_names(self) -> list[str] | None:
        return [f"F{number + 1}" for number in range(self.families)] or None

    def table_rows(self) -> NDArray[np.int64]:
        """Each order's row in the changeover tables."""
        if self.families:
            return self.stream("family").integers(0, self.families - 1, self.orders)
        return np.arange(self.orders)

    def order_families(self) -> list[str | None]:
        names = self.family_names()
        return [names[row] if names else None for row in self.table_rows()]
