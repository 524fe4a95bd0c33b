"""Dispatch rules. Ties go to the earlier listed order."""

from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta

from shopbench.instances.model.objectives import OBJECTIVES, Objective

from ..runtime.kernels.arrays import Floats, Ints
from .dispatch import APPARENT_COST, CRITICAL_RATIO, MODIFIED_DUE_DATE, SLACK, Priority, dispatch
from .problem import CompiledSolver, Problem
from .timing.forms import capped
from .timing.shop import Shop, mean_changeovers, total_work

_TARDINESS = OBJECTIVES["weighted_tardiness"]
_OPERATIONS_PER_CALL = 200_000  # about a millisecond


class Rule(CompiledSolver, frozen=True):
    def sequence(self, problem: Problem) -> Ints:
        raise NotImplementedError

    def goal(self, objective: Objective) -> Objective:
        """The objective whose dates and weights the rule goes by."""
        return _TARDINESS

    def solve(self, problem: Problem) -> None:
        problem.offer(self.sequence(problem))


class Edd(Rule, frozen=True):
    """Earliest due date first."""

    def sequence(self, problem: Problem) -> Ints:
        dues = [order.due for order in problem.unfixed_orders]
        return np.array(
            sorted(range(len(dues)), key=lambda j: (dues[j] is None, dues[j])), np.int64
        )


class Spt(Rule, frozen=True):
    """Shortest total processing time first."""

    def sequence(self, problem: Problem) -> Ints:
        return np.argsort(total_work(problem.shop), kind="stable")


class Lpt(Rule, frozen=True):
    """Longest total processing time first."""

    def sequence(self, problem: Problem) -> Ints:
        return np.argsort(-total_work(problem.shop), kind="stable")


class Wspt(Rule, frozen=True):
    """Least total processing time per unit of weight first."""

    def sequence(self, problem: Problem) -> Ints:
        weight = np.array([order.weight for order in problem.unfixed_orders])
        ratio = np.where(weight > 0, total_work(problem.shop) / np.maximum(weight, 1), np.inf)
        return np.argsort(ratio, kind="stable")


class DynamicRule(Rule, frozen=True):
    """Tries each waiting order next. If time runs out, the rest follow by due date."""

    rule: ClassVar[int]

    def scales(self, shop: Shop) -> Floats:
        return np.ones(2)

    def sequence(self, problem: Problem) -> Ints:
        shop, count, priority = problem.shop, problem.count, self._priority(problem)
        sequence = np.arange(count, dtype=np.int64)
        fronts = np.tile(shop.first_front, (2, 1))
        step = max(1, _OPERATIONS_PER_CALL // shop.times.size)
        for first in range(0, count, step):
            if first and problem.run.remaining == 0:
                waiting = sequence[first:]
                waiting[:] = waiting[np.argsort(priority.due[waiting], kind="stable")]
                break
            dispatch(shop, priority, sequence, fronts, first, min(count, first + step))
        return sequence

    def _priority(self, problem: Problem) -> Priority:
        shop, orders, goal = (
            problem.shop,
            problem.unfixed_orders,
            self.goal(problem.instance.criterion),
        )
        return Priority(
            self.rule,
            capped([goal.threshold(order) for order in orders], problem.instance.horizon),
            np.array([goal.weight(order) for order in orders], np.int64),
            self.scales(shop),
            shop.plant.unit_start if shop.plant else np.arange(shop.machines + 1),
        )


class WeightedRule(DynamicRule, frozen=True):
    def goal(self, objective: Objective) -> Objective:
        """So for flow time every order counts as due at its release."""
        return objective if objective.weighted else _TARDINESS


class Slack(DynamicRule, frozen=True):
    """Least slack first: due date minus completion if it went next."""

    rule: ClassVar[int] = SLACK


class Cr(DynamicRule, frozen=True):
    """Least critical ratio first: time until due over time until done."""

    rule: ClassVar[int] = CRITICAL_RATIO


class Wmdd(WeightedRule, frozen=True):
    """Weighted modified due date: the later of done and due, per unit of weight."""

    rule: ClassVar[int] = MODIFIED_DUE_DATE


class Atcs(WeightedRule, frozen=True):
    """Apparent tardiness cost with changeovers (Lee, Bhaskaran and Pinedo 1997)."""

    rule: ClassVar[int] = APPARENT_COST

    #: How far ahead slack counts, in mean operation times.
    k1: Annotated[float, Meta(gt=0)] = 3.0
    #: How little a changeover counts, in mean changeovers.
    k2: Annotated[float, Meta(gt=0)] = 0.7

    def scales(self, shop: Shop) -> Floats:
        mean_time = int(total_work(shop).sum()) / (len(shop.due) * shop.machines)
        mean_changeover = int(mean_changeovers(shop).sum())
        return np.array([self.k1 * max(mean_time, 1), self.k2 * max(mean_changeover, 1)])


def insertion_order(problem: Problem) -> Ints:
    """The order in which NEH takes them. Each is the usual choice for its objective."""
    objective = problem.instance.criterion
    rule = Edd() if objective.uses_due_dates else Wspt() if objective.weighted else Lpt()
    return rule.sequence(problem)
