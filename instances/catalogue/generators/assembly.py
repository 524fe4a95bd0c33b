"""The case's routing and style of data: three part lines that meet in an assembly."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from ...model.draft import Draft, OperationDraft, OrderDraft, TableDraft
from .base import Generator

_AFTER = {"O4": ["O1"], "O5": ["O2"], "O6": ["O3"], "O7": ["O5"], "O8": ["O4", "O6", "O7"]}


class Assembly(Generator, frozen=True, kw_only=True):
    """The case's eight operations, with one symmetric changeover table on the first three."""

    #: The longest changeover, in hours. Half of all are this long, a quarter are a fourth of it.
    changeover: Annotated[float, Meta(ge=0, le=1e6)] = 2.0

    def draft(self, name: str) -> Draft:
        # Draws are in hundredths of an hour. An order's lot size scales all of its times.
        lots = self.stream("lot").integers(20, 130, self.orders, 1)
        times = lots * self.stream("time").integers(400, 1600, self.orders, 8) // 100
        size = self.families or self.orders
        longest = round(self.changeover * 100)
        levels = np.array([0, longest // 4, longest, longest])
        upper = np.triu(levels[self.stream("changeover").integers(0, 3, size, size)], 1)
        load = int(times.sum(axis=0).max()) + self.orders * int(levels.sum()) // 4
        dues = self.due_dates((load + int(times.sum()) // (4 * self.orders)) // 100)
        weights = self.stream("weight").integers(40, 100, self.orders) / 20
        return Draft(
            name,
            [
                OperationDraft(op, _AFTER.get(op, []), None, None if op in _AFTER else "first")
                for op in (f"O{number}" for number in range(1, 9))
            ],
            [
                OrderDraft(str(j + 1), (times[j] / 100).tolist(), dues[j], weights.item(j), 0, kind)
                for j, kind in enumerate(self.order_families())
            ],
            {"first": TableDraft((upper + upper.T) / 100, None, self.family_names())},
            time_unit="h",
        )
