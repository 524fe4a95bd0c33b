"""A few good sequences that differ from each other."""

from typing import NamedTuple

import numpy as np

from ..kernels.portable import Dice
from ..kernels.shop import Ints
from .shuffling import crossed, draw

_ALIKE = 0.15  # the share of orders with another successor, up to which two sequences are kin


class Member(NamedTuple):
    cost: int
    sequence: Ints
    successors: Ints


class Population:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.members: list[Member] = []  # the cheapest first

    def add(self, sequence: Ints, cost: int) -> None:
        """A newcomer displaces its worse kin, or else the worst of all. Better kin keep it out."""
        successors = np.full(len(sequence), -1)
        successors[sequence[:-1]] = sequence[1:]
        others = []
        for member in self.members:
            if np.count_nonzero(member.successors != successors) > _ALIKE * len(sequence):
                others.append(member)
            elif member.cost <= cost:
                return
        others.append(Member(cost, sequence.copy(), successors))
        self.members = sorted(others, key=lambda member: member.cost)[: self.capacity]

    def offspring(self, dice: Dice) -> Ints:
        """Cross the better of two members drawn at random with another."""
        size = len(self.members)
        one = min(draw(dice, size), draw(dice, size))
        parents = [one, (one + 1 + draw(dice, max(1, size - 1))) % size]
        mother, father = parents[:: 1 - 2 * draw(dice, 2)]
        return crossed(dice, self.members[mother].sequence, self.members[father].sequence)
