"""A few good sequences that differ from each other, with crossover and mutation."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..runtime.kernels.arrays import Ints
from ..runtime.kernels.jit import kernel
from ..runtime.kernels.portable import Rng, below

_ALIKE = 0.15  # the share of orders with another successor, up to which two sequences are alike


class Member(NamedTuple):
    cost: int
    sequence: Ints
    successors: Ints


class Population:
    """The best sequences so far, of which no two are alike."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.members: list[Member] = []  # the cheapest first

    def add(self, sequence: Ints, cost: int) -> None:
        """Take a sequence in, unless one that is alike is as good.

        It displaces those that are alike, or else the worst.
        """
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

    def offspring(self, rng: Rng) -> Ints:
        """Cross the better of two members drawn at random with another."""
        size = len(self.members)
        one = min(draw(rng, size), draw(rng, size))
        other = (one + 1 + draw(rng, max(1, size - 1))) % size
        mother, father = (other, one) if draw(rng, 2) else (one, other)
        return crossed(rng, self.members[mother].sequence, self.members[father].sequence)


@kernel
def draw(rng: Rng, limit: int) -> int:
    """A random number from 0 to limit − 1, for callers that are not kernels."""
    return below(rng, limit)


def perturbed(rng: Rng, sequence: Iterable[int], moves: int, reach: int = 16) -> Ints:
    """Move some orders, each up to `reach` positions."""
    orders = list(sequence)
    for _ in range(moves):
        origin = draw(rng, len(orders))
        first, last = max(0, origin - reach), min(len(orders) - 1, origin + reach)
        orders.insert(first + draw(rng, last - first + 1), orders.pop(origin))
    return np.array(orders, np.int64)


def crossed(rng: Rng, mother: Ints, father: Ints) -> Ints:
    """The mother's sequence, with a stretch of it put in the father's order."""
    count = len(mother)
    length = (count + draw(rng, 2 * count) + 3) // 4  # from a quarter to three quarters
    first = min(max(draw(rng, count) - length // 2, 0), count - length)
    in_stretch = np.zeros(count, np.bool_)
    in_stretch[mother[first : first + length]] = True
    child = mother.copy()
    child[first : first + length] = father[in_stretch[father]]
    return child
