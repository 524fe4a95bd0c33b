"""A total order in a CP-SAT model: of orders in the sequence, or of visits on a machine."""

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpModel, LiteralT

from .search import Values
from .variables import boolean, integer

#: The node before the first item and after the last.
DEPOT = -1


class Ordering:
    """One Boolean for each pair of items. Every variable is hinted from the order `hinted`."""

    def __init__(self, model: CpModel, hinted: Sequence[int]) -> None:
        self._model = model
        self._rank = {item: rank for rank, item in enumerate(hinted)}
        self._circuits: dict[frozenset[int], dict[tuple[int, int], LiteralT]] = {}
        self.before: dict[tuple[int, int], LiteralT] = {}
        for first, second in combinations(hinted, 2):
            literal = boolean(self._model, True)
            self.before[first, second], self.before[second, first] = literal, ~literal

    def put_first(self, items: Sequence[int]) -> None:
        """These go before all others, and in this order."""
        for turn, item in enumerate(items):
            for other in self._rank.keys() - items[: turn + 1]:
                self._model.add_bool_and(self.before[item, other])

    def forbid_cycles(self) -> None:
        """Needed unless time does it, on a machine where every item takes some."""
        ranks = {}
        for item, rank in self._rank.items():
            ranks[item] = integer(self._model, 0, len(self._rank) - 1, rank)
        for (first, second), literal in self.before.items():
            self._model.add(ranks[first] < ranks[second]).only_enforce_if(literal)

    def neighbours(self, items: Sequence[int]) -> dict[tuple[int, int], LiteralT]:
        """For two of `items`, whether the second is next among them after the first.

        A circuit whose arcs all go forward can only be the items in order. Machines that see
        the same items share one.
        """
        key = frozenset(items)
        if key not in self._circuits:
            self._circuits[key] = self._circuit(sorted(items, key=self._rank.__getitem__))
        return self._circuits[key]

    def read(self, value: Values) -> list[int]:
        ahead = dict.fromkeys(self._rank, 0)
        for first, second in combinations(self._rank, 2):
            ahead[second if value(self.before[first, second]) else first] += 1
        return sorted(ahead, key=ahead.__getitem__)

    def _circuit(self, hinted: list[int]) -> dict[tuple[int, int], LiteralT]:
        nodes = {item: node for node, item in enumerate([DEPOT, *hinted])}
        tour = set(pairwise([DEPOT, *hinted, DEPOT]))
        arcs: dict[tuple[int, int], LiteralT] = {
            pair: boolean(self._model, pair in tour) for pair in permutations(nodes, 2)
        }
        self._model.add_circuit([(nodes[a], nodes[b], arc) for (a, b), arc in arcs.items()])
        for pair in permutations(hinted, 2):
            self._model.add_implication(arcs[pair], self.before[pair])
        return arcs
