"""The compiled cost of sequences, for people who write solvers in Python."""

import math
import operator
from collections.abc import Iterable
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
from numba import typeof

from shopbench.instances import InputError, Instance

from ..runtime.kernels.arrays import Ints
from .moves.batches import NO_FAULT, all_insertions, cost_of, costs_of, new_scratch
from .moves.timed import timed_sequence
from .timing.forms import SHOP, fastest_form, shop_of
from .timing.shop import NEVER

_POSITIONS = np.dtype(np.int64)


class Evaluator:
    """Sequences are positions in `instance.orders`, from 0. Costs are exact integers.

    `instance.to_objective` gives a cost in the user's units. Any fixed orders in a sequence must
    head it, in their order. One evaluator serves one thread.
    """

    def __init__(self, instance: Instance) -> None:
        if obstacle := SHOP.obstacle(instance):
            raise InputError(f"{instance.name}: the Evaluator cannot handle {obstacle}")
        self.instance = instance
        self._model = fastest_form(shop_of(instance), instance, math.inf)
        self._scratch = new_scratch(self._model, instance.fixed)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance,)

    def cost(self, sequence: Iterable[SupportsIndex]) -> int:
        """A partial sequence costs what its orders cost."""
        positions = self._positions(sequence, 1)
        cost: int = self._cost_of(self._model, self._scratch, positions)
        if cost < 0:
            raise self._refusal(positions)
        return cost

    def costs(self, sequences: Iterable[Iterable[SupportsIndex]]) -> Ints:
        """One for each row of a 2-D array."""
        rows = self._positions(sequences, 2)
        costs = np.empty(len(rows), np.int64)
        if (fault := costs_of(self._model, self._scratch, rows, costs)) != NO_FAULT:
            raise self._refusal(rows[fault], f"row {fault}: ")
        return costs

    def insertions(self, partial: Iterable[SupportsIndex], order: SupportsIndex) -> Ints:
        """The cost with `order` at each of the len(partial) + 1 places.

        A place that the fixed orders rule out costs 2**62, which is more than any sequence.
        """
        positions = self._positions(partial, 1)
        if not isinstance(order, int | np.integer) or not 0 <= order < len(self.instance.orders):
            raise self._refusal([order])
        costs = np.empty(len(positions) + 1, np.int64)
        if not self._insertions(self._model, self._scratch, self._timed, positions, order, costs):
            raise self._refusal([*positions, order])
        if self.instance.fixed:
            self._rule_out(positions, operator.index(order), costs)
        return costs

    # Calling a kernel's compiled version skips the look at each argument's type, which would take
    # longer than the work. `_positions` sees to the one type that can vary.
    @cached_property
    def _cost_of(self) -> Any:
        return self._compiled(cost_of, self._scratch, np.zeros(1, np.int64))

    @cached_property
    def _insertions(self) -> Any:
        array = np.zeros(1, np.int64)
        return self._compiled(all_insertions, self._scratch, self._timed, array, 0, array)

    @cached_property
    def _timed(self) -> Any:
        return timed_sequence(self._model, self.instance)

    def _compiled(self, kernel: Any, *arguments: object) -> Any:
        return kernel.compile(tuple(map(typeof, (self._model, *arguments))))

    def _positions(self, given: Any, dimensions: int) -> Ints:
        try:
            array = np.asarray(given, order="C")
            if array.dtype is _POSITIONS and array.ndim == dimensions:
                return array
            if not isinstance(given, np.ndarray | set | frozenset | str):
                array = np.array(list(given))  # it may be an iterator
        except (TypeError, ValueError):
            array = np.array(None)
        if array.size == 0 and array.ndim == 1:
            return np.zeros((0,) * dimensions, np.int64)
        if array.ndim != dimensions or (array.size and array.dtype.kind not in "iu"):
            wanted = "a list" if dimensions == 1 else "rows of equal length"
            hint = "; instance.sequence_of converts names" if array.dtype.kind == "U" else ""
            raise InputError(f"expected {wanted} of whole positions, not {given!r:.60}{hint}")
        return np.ascontiguousarray(array, np.int64)

    def _rule_out(self, partial: Ints, order: int, costs: Ints) -> None:
        fixed = self.instance.fixed
        ahead = fixed[: fixed.index(order)] if order in fixed else fixed
        first = sum(position in ahead for position in partial[: len(fixed)].tolist())
        costs[:first] = NEVER
        if order in fixed:
            costs[first + 1 :] = NEVER

    def _refusal(self, positions: Iterable[Any], place: str = "") -> InputError:
        count, seen = len(self.instance.orders), set()
        for position in positions:
            if not isinstance(position, int | np.integer) or not 0 <= position < count:
                shown = position if isinstance(position, np.integer) else repr(position)
                return InputError(f"{place}{shown} is no position from 0 to {count - 1}")
            if position in seen:
                return InputError(f"{place}position {position} is in the sequence twice")
            seen.add(position)
        fixed = ", ".join(map(str, self.instance.fixed))
        return InputError(f"{place}the fixed orders must head the sequence, in the order {fixed}")
