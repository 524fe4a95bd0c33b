"""Take in what a user's solver answers. It is timed here, and none of its claims is believed."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from shopbench.instances import InputError, Instance, check, earliest_schedule
from shopbench.instances.model import Order

from ..result import Result
from ..run import Budget, Run

_DEFAULT_SECONDS = 1.0
_FLOAT_ERROR = 1e-9  # relative; far above what a sum of doubles loses


class AnswerError(Exception):
    """The answer is malformed or untrue."""


def time_limit(budget: Budget, counts_iterations: bool) -> float | None:
    """A solver that would otherwise have nothing to stop it is given a short time."""
    if budget.time_limit is None and (budget.iterations is None or not counts_iterations):
        return _DEFAULT_SECONDS
    return budget.time_limit


def accept(run: Run, answer: object) -> None:
    """Offer a sequence, a Result, or a mapping with `sequence` and perhaps claims to verify."""
    if isinstance(answer, Result):
        answer = answer.sequence
    fields = answer if isinstance(answer, Mapping) else {"sequence": answer}
    if "sequence" not in fields:
        raise AnswerError("its answer has no 'sequence'")
    instance = run.instance
    sequence = _positions(instance, fields["sequence"])
    cost = check(instance, earliest_schedule(instance, sequence))
    if fields.get("objective") is not None:
        _verify(instance, fields["objective"], cost)
    run.iterations = _count(fields, "iterations", run.iterations)
    run.evaluations = _count(fields, "evaluations", run.evaluations)
    run.offer(sequence, cost)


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
