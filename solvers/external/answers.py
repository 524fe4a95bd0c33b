"""Take in what a user's solver answers. It is timed here, and none of its claims is believed."""

import math
import numbers
import struct
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from operator import itemgetter
from typing import Any

import numpy as np

from shopbench.instances import CheckError, InputError, Instance, check, earliest_schedule
from shopbench.instances.model.instance import Order
from shopbench.instances.schedule.file import schedule_of

from ..core.result import Result
from ..core.run import Budget, Run
from ..runtime import clock

_DEFAULT_SECONDS = 1.0
_FLOAT_ERROR = 1e-9  # relative; far above what a sum of doubles loses
_PLAIN_OPERATIONS = 20_000  # plain Python times and checks so many in about 0.1 s


class AnswerError(Exception):
    """The answer is malformed or untrue."""


def time_limit(budget: Budget, counts_iterations: bool) -> float | None:
    """A solver that would otherwise have nothing to stop it is given a short time."""
    if budget.time_limit is None and (budget.iterations is None or not counts_iterations):
        return _DEFAULT_SECONDS
    return budget.time_limit


class Answers:
    """Takes in a run's answers. The best of them goes through the checker when the run ends."""

    def __init__(self, run: Run) -> None:
        self._run, self._instance = run, run.instance
        self._quick: QuickCost | None = None
        self._may_compile = True

    def expect(self, count: float) -> None:
        """Change to compiled timing, unless plain Python would be done before that is loaded."""
        operations = count * len(self._instance.orders) * len(self._instance.operations)
        if operations > _PLAIN_OPERATIONS and self._may_compile:
            self._may_compile = False
            with clock.paused(), suppress(InputError):  # then plain Python goes on
                self._quick = QuickCost(self._instance)

    def accept(self, answer: object, seconds: float) -> None:
        """Offer a sequence, a Result, or a mapping with `sequence` or `tasks` and perhaps claims.

        It was given at `seconds` on the run's clock.
        """
        run, instance = self._run, self._instance
        fields = _fields(answer)
        if fields is not None and fields.get("sequence") is None and "tasks" in fields:
            return self._accept_tasks(fields, seconds)
        given = answer if fields is None else fields["sequence"]
        sequence, cost = None, self._quick.of(given) if self._quick else None
        if cost is None:
            sequence = _positions(instance, given)
            cost = self._cost(sequence)
        if fields is not None:
            self._take_claims(fields, cost)
        if run.cost is None or cost < run.cost:
            run.offer(sequence or _positions(instance, given), cost, seconds)

    def _accept_tasks(self, fields: Mapping[Any, Any], seconds: float) -> None:
        try:
            schedule = schedule_of(self._instance, fields["tasks"])
            cost = check(self._instance, schedule)
        except (InputError, CheckError) as error:
            raise AnswerError(f"its tasks: {error}") from None
        self._take_claims(fields, cost)
        self._run.offer_schedule(schedule, cost, seconds)

    def _take_claims(self, fields: Mapping[Any, Any], cost: int) -> None:
        if fields.get("objective") is not None:
            _verify(self._instance, fields["objective"], cost)
        self._run.iterations = _count(fields, "iterations", self._run.iterations)
        self._run.evaluations = _count(fields, "evaluations", self._run.evaluations)

    def _cost(self, sequence: tuple[int, ...]) -> int:
        cost = self._quick.of(sequence) if self._quick else None
        if cost is not None:
            return cost
        return check(self._instance, earliest_schedule(self._instance, sequence))


def is_answer(fields: Mapping[Any, Any]) -> bool:
    """A count of tasks, as a log may have it, is none."""
    return "sequence" in fields or isinstance(fields.get("tasks"), Iterable)


def _fields(answer: object) -> Mapping[Any, Any] | None:
    """None for what can only be a sequence."""
    if type(answer) is list or not isinstance(answer, (dict, Result, Mapping)):
        return None
    if isinstance(answer, Result):
        return {"sequence": answer.sequence} if answer.sequence else {"tasks": answer.tasks}
    if not is_answer(answer):
        raise AnswerError("its answer has no 'sequence' and no 'tasks'")
    return answer


def _positions(instance: Instance, sequence: object) -> tuple[int, ...]:
    if isinstance(sequence, str | bytes | set | frozenset) or not isinstance(sequence, Iterable):
        raise AnswerError(f"expected a list of orders, but it gave {sequence!r:.60}")
    try:
        return instance.sequence_of([_name(instance, order) for order in sequence])
    except InputError as error:
        raise AnswerError(f"its {error}") from None


def _name(instance: Instance, order: object) -> str:
    if isinstance(order, str):
        return order
    if isinstance(order, Order):
        return order.name
    if isinstance(order, bool) or not isinstance(order, numbers.Integral):
        hint = (
            "; to say more, give a mapping with 'sequence'" if isinstance(order, Iterable) else ""
        )
        raise AnswerError(f"its sequence holds {order!r:.60}, which is not an order{hint}")
    if not 0 <= int(order) < len(instance.orders):
        raise AnswerError(
            f"its sequence holds {order}, but numbers are positions from 0 to "
            f"{len(instance.orders) - 1}; give names as strings"
        )
    return instance.orders[int(order)].name


def _verify(instance: Instance, claimed: object, cost: int) -> None:
    actual = instance.to_objective(cost)
    if type(claimed) in (int, float) and claimed == actual:
        return
    if isinstance(claimed, bool) or not isinstance(claimed, numbers.Real | Decimal):
        raise AnswerError(f"its objective {claimed!r:.60} is not a number")
    if isinstance(claimed, numbers.Integral) and isinstance(actual, int):
        agrees = int(claimed) == actual or (actual > 2**53 and _close(float(claimed), actual))
    else:
        agrees = _close(float(claimed), actual)
    if not agrees:
        hint = "; instance.to_objective converts a cost" if claimed == cost else ""
        raise AnswerError(f"it claims {claimed}, but its sequence gives {actual}{hint}")


def _close(claimed: float, actual: float | Decimal) -> bool:
    return math.isclose(claimed, actual, rel_tol=_FLOAT_ERROR, abs_tol=_FLOAT_ERROR)


def _count(fields: Mapping[Any, Any], key: str, earlier: int | None) -> int | None:
    value = fields.get(key)
    if value is None:
        return earlier
    if not isinstance(value, numbers.Real) or not 0 <= float(value) < 2**63:
        raise AnswerError(f"its count of {key} is {value!r:.60}")
    return int(float(value))


class QuickCost:
    def __init__(self, instance: Instance) -> None:
        from ..permutation.evaluator import (
            Evaluator,  # it imports Numba, which a plain function need not wait for
        )

        self._cost = Evaluator(instance).cost
        self._cost(())  # its first call loads it
        self._by_name = {order.name: position for position, order in enumerate(instance.orders)}
        self._positions = np.zeros(len(instance.orders), np.int64)
        # Several times as fast as NumPy at reading a list, and it refuses one of another length.
        self._pack: Any = struct.Struct(f"{len(instance.orders)}q").pack_into

    def of(self, orders: Any) -> int | None:
        """None for an unusual form, and for any fault. A closer look then tells which."""
        if type(orders) is np.ndarray:
            orders = orders.tolist()
        if type(orders) not in (list, tuple) or len(orders) < 2:
            return None
        try:
            if type(orders[0]) is Order:
                orders = [order.name for order in orders]
            if type(orders[0]) is str:
                orders = itemgetter(*orders)(self._by_name)
            self._pack(self._positions, 0, *orders)
            return self._cost(self._positions)
        except (AttributeError, KeyError, TypeError, struct.error, InputError):
            return None
