"""Dispatch rules. Ties go to the earlier listed order."""

from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta

from .base import Solver
from .kernels.dispatch import APPARENT_COST, CRITICAL_RATIO, MODIFIED_DUE_DATE, SLACK, dispatch
from .kernels.shop import Floats, Ints, Shop, shop_of
from .kernels.timing import empty_front, sequence_cost
from .run import Run

_OPERATIONS_PER_CALL = 200_000  # about a millisecond


class Rule(Solver, frozen=True):
    def sequence(self, shop: Shop, run: Run) -> Ints:
        raise NotImplementedError

    def search(self, run: Run) -> None:
        shop = shop_of(run.instance)
        sequence = self.sequence(shop, run)
        run.offer(sequence, sequence_cost(shop, sequence))


class Edd(Rule, frozen=True):
    """Earliest due date first."""

    def sequence(self, shop: Shop, run: Run) -> Ints:
        dues = [order.due for order in run.instance.orders]
        return np.array(
            sorted(range(len(dues)), key=lambda j: (dues[j] is None, dues[j])), np.int64
        )


class Spt(Rule, frozen=True):
    """Shortest total processing time first."""

    def sequence(self, shop: Shop, run: Run) -> Ints:
        return np.argsort(total_work(shop), kind="stable")


class Lpt(Rule, frozen=True):
    """Longest total processing time first."""

    def sequence(self, shop: Shop, run: Run) -> Ints:
        return np.argsort(-total_work(shop), kind="stable")


class Wspt(Rule, frozen=True):
    """Least total processing time per unit of weight first."""

    def sequence(self, shop: Shop, run: Run) -> Ints:
        weight = np.array([order.weight for order in run.instance.orders])
        ratio = np.where(weight > 0, total_work(shop) / np.maximum(weight, 1), np.inf)
        return np.argsort(ratio, kind="stable")


class DynamicRule(Rule, frozen=True):
    """Tries each waiting order next. If time runs out, the rest follow by due date."""

    rule: ClassVar[int]

    def scales(self, shop: Shop) -> Floats:
        return np.ones(2)

    def sequence(self, shop: Shop, run: Run) -> Ints:
        count, scales = len(shop.due), self.scales(shop)
        sequence = np.arange(count, dtype=np.int64)
        fronts = np.tile(empty_front(shop), (2, 1))
        step = max(1, _OPERATIONS_PER_CALL // shop.times.size)
        for first in range(0, count, step):
            if first and run.remaining == 0:
                waiting = sequence[first:]
                waiting[:] = waiting[np.argsort(shop.due[waiting], kind="stable")]
                break
            dispatch(shop, self.rule, scales, sequence, fronts, first, min(count, first + step))
        return sequence


class Slack(DynamicRule, frozen=True):
    """Least slack first: due date minus completion if it went next."""

    rule: ClassVar[int] = SLACK


class Cr(DynamicRule, frozen=True):
    """Least critical ratio first: time until due over time until done."""

    rule: ClassVar[int] = CRITICAL_RATIO


class Wmdd(DynamicRule, frozen=True):
    """Weighted modified due date: the later of done and due, per unit of weight."""

    rule: ClassVar[int] = MODIFIED_DUE_DATE


class Atcs(DynamicRule, frozen=True):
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


def total_work(shop: Shop) -> Ints:
    work: Ints = np.maximum(shop.times, 0).sum(axis=1)
    return work


def mean_changeovers(shop: Shop) -> Ints:
    """Each operation's mean changeover, over a fixed sample of pairs of different orders."""
    count = len(shop.due)
    first = np.arange(256) % count
    second = (first + 1 + np.arange(256) * 7919 // 13 % max(1, count - 1)) % count
    mean: Ints = (shop.changeovers[shop.row[first] + shop.column[second]] / 256).sum(axis=0)
    return np.rint(mean).astype(np.int64)
