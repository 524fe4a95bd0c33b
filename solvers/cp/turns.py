"""A machine's work as turns, and the least time that must pass between two of them."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance
from shopbench.instances.model.timing import changeover

Visit = tuple[int, int]  # order, operation


class Turn(NamedTuple):
    """Visits of one order that no other order comes between."""

    visits: tuple[Visit, ...]
    work: int

    @property
    def order(self) -> int:
        return self.visits[0][0]


def turns_of(instance: Instance, visits: Sequence[Visit], unit: int = 0) -> list[Turn]:
    """Under a common sequence an order's visits to a unit make one turn, else one each."""
    is_free = instance.sequencing == "free"
    groups = groupby(visits, key=lambda visit: visit if is_free else visit[0])
    return [
        Turn(own, sum(instance.orders[order].time_on(k, unit) or 0 for order, k in own))
        for own in (tuple(group) for _, group in groups)
    ]


def changeovers(instance: Instance, turns: Sequence[Turn], unit: int = 0) -> NDArray[np.int64]:
    """From turn (row) to turn (column). The last row is from the unit's first state."""
    previous = [*(turn.order for turn in turns), None]
    return np.array(
        [
            [changeover(instance, turn.visits[0][1], order, turn.order, unit) for turn in turns]
            for order in previous
        ],
        np.int64,
    )


def least_gaps(direct: NDArray[np.int64], turns: Sequence[Turn]) -> NDArray[np.int64]:
    """The shortest way from one turn's end to another's start, through any turns between."""
    gaps = direct.copy()
    for between, turn in enumerate(turns):
        np.minimum(gaps, gaps[:, [between]] + turn.work + gaps[between], out=gaps)
    return gaps
