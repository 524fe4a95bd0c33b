"""Machines in series, with a changeover matrix each."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from ...errors import InputError
from ...model.builder import MAX_OPERATIONS
from ...model.draft import Draft, OrderDraft, TableDraft, line_of
from .base import Generator

_MOST_VALUES = 2**27  # at two bytes or more each, the limit of 256 MB


class Line(Generator, frozen=True, kw_only=True):
    """Machines in series: times on 1 to 99, weights on 1 to 10, a changeover matrix each."""

    machines: Annotated[int, Meta(ge=1, le=MAX_OPERATIONS)] = 5
    #: Changeovers are uniform on 1 to this; the literature uses 9, 49, 99 and 124. 0: none.
    changeover: Annotated[int, Meta(ge=0, le=10**6)] = 49
    #: "window" follows tightness and due_range. "work" is the literature's rule:
    #: (the order's work + its mean changeovers) × (1 + 3u), with u uniform on 0 to 1.
    due_rule: Literal["window", "work"] = "window"

    def draft(self, name: str) -> Draft:
        if self.changeover and self.machines * (self.families or self.orders) ** 2 > _MOST_VALUES:
            raise InputError("the matrices would be too large for a file; set families")
        times = self.stream("time").integers(1, 99, self.orders, self.machines)
        operations = line_of([f"O{number + 1}" for number in range(self.machines)])
        size, rows = self.families or self.orders, self.table_rows()
        counts = np.bincount(rows, minlength=size)
        tables = {}
        changeover_sums = np.zeros(self.orders, np.int64)
        for number, operation in enumerate(operations if self.changeover else []):
            operation.changeover = f"S{number + 1}"
            matrix = self.stream(operation.changeover).integers(1, self.changeover, size, size)
            np.fill_diagonal(matrix, 0)
            tables[operation.changeover] = TableDraft(matrix, None, self.family_names())
            changeover_sums += (matrix @ counts)[rows]
        if self.due_rule == "work":
            work = times.sum(axis=1) + changeover_sums / max(1, self.orders - 1)
            stretch = 1 + 3 * self.stream("due").integers(0, 10**6, self.orders) / 10**6
            dues = np.rint(work * stretch).astype(np.int64).tolist()
        else:
            load = int(times.sum(axis=0).max()) + self.orders * self.changeover // 2
            dues = self.due_dates(load + int(times[:, 1:].sum()) // self.orders)
        weights = self.stream("weight").integers(1, 10, self.orders).tolist()
        orders = [
            OrderDraft(str(j + 1), times[j].tolist(), dues[j], weights[j], 0, family)
            for j, family in enumerate(self.order_families())
        ]
        return Draft(name, operations, orders, tables)
