"""The timing rule as a CP-SAT model, with every variable hinted from a known schedule."""

import time
from itertools import pairwise, permutations

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from shopbench.instances import Instance, Schedule, check, earliest_schedule
from shopbench.instances.model.objectives import Property
from shopbench.instances.schedule.schedule import completions

from .engine import Done, Failed, Request, Send
from .left_shift import shifted_left
from .search import Values, search
from .total_order import DEPOT, Ordering
from .turns import Turn, Visit, changeovers, least_gaps, turns_of

# The linear relaxation of these disjunctions is too weak to repay its time, and so is probing.
_TUNING = """
    linearization_level: 0
    cp_model_probing_level: 0
    max_presolve_iterations: 1
    symmetry_level: 0
    subsolvers: ["no_lp", "quick_restart_no_lp", "core", "default_lp", "max_lp"]
"""


def work(request: Request, send: Send) -> Done | Failed:
    assert request.hint
    started = time.perf_counter()
    shop = ShopModel(request.instance, request.hint)
    return search(shop.model, shop.read, request, send, started, _TUNING)


class ShopModel:
    """The variables and constraints for one instance, under its sequencing."""

    def __init__(self, instance: Instance, hint: Schedule) -> None:
        self.model = CpModel()
        self._instance, self._hint = instance, hint
        self._hinted_cost = check(instance, hint)
        self._starts: dict[Visit, IntVar] = {}
        for order in range(len(instance.orders)):
            self._add_order(order)
        self._turns = [turns_of(instance, visits) for visits in hint.visits]
        self._orderings = self._add_free() if instance.sequencing == "free" else self._add_common()
        self._completions = completions(instance, hint)
        if instance.criterion.weighted:
            self._minimise_sum()
        else:
            self._minimise_maximum()

    def read(self, value: Values) -> Schedule:
        """The solution's order of work, with everything as early as that allows."""
        if self._instance.sequencing == "common":
            return earliest_schedule(self._instance, self._orderings[0].read(value))
        visits = tuple(
            tuple(turns[item].visits[0] for item in ordering.read(value))
            for turns, ordering in zip(self._turns, self._orderings, strict=True)
        )
        by_start = sorted(self._starts, key=lambda visit: value(self._starts[visit]))
        return shifted_left(self._instance, visits, by_start)

    def _add_order(self, position: int) -> None:
        order, deadline = self._instance.orders[position], self._deadline(position)
        for operation, earlier in enumerate(self._instance.predecessors(position)):
            if (hinted := self._hint.starts[position][operation]) is None:
                continue
            latest = deadline - (order.times[operation] or 0)
            start = self._starts[position, operation] = self._integer(order.release, latest, hinted)
            for predecessor in earlier:
                self.model.add(start >= self._end((position, predecessor)))

    def _deadline(self, position: int) -> int:
        """An order that completed later would alone cost more than the hint."""
        order, objective = self._instance.orders[position], self._instance.criterion
        horizon = self._instance.horizon
        if objective.order_cost(order, horizon) <= self._hinted_cost:
            return horizon
        excess = self._hinted_cost // objective.weight(order)  # zero for a step
        return (objective.threshold(order) or 0) + excess

    def _add_common(self) -> list[Ordering]:
        ordering = Ordering(self.model, self._hint.sequence or ())
        for turns in self._turns:
            self._add_machine(turns, ordering, [turn.order for turn in turns])
        count = len(self._instance.orders)
        if not any(sum(turn.work > 0 for turn in turns) == count for turns in self._turns):
            ordering.forbid_cycles()
        return [ordering]

    def _add_free(self) -> list[Ordering]:
        orderings = [Ordering(self.model, range(len(turns))) for turns in self._turns]
        for turns, ordering in zip(self._turns, orderings, strict=True):
            self._add_machine(turns, ordering, list(range(len(turns))))
            if not all(turn.work for turn in turns):
                ordering.forbid_cycles()
        return orderings

    def _add_machine(self, turns: list[Turn], ordering: Ordering, items: list[int]) -> None:
        """Any two turns keep their least gap, and direct neighbours their whole changeover.

        Where no detour is shorter than a changeover, the first implies the second.
        """
        if not turns:
            return
        direct = changeovers(self._instance, turns)
        gaps = least_gaps(direct, turns)
        starts = [self._starts[turn.visits[0]] for turn in turns]
        ends: list[LinearExprT] = [*(self._end(turn.visits[-1]) for turn in turns), 0]
        for i, turn in enumerate(turns):
            self.model.add(starts[i] >= gaps.item(-1, i))
            for earlier, later in pairwise(turn.visits):
                self.model.add(self._starts[later] >= self._end(earlier))
        for i, j in permutations(range(len(turns)), 2):
            apart = self.model.add(starts[j] >= ends[i] + gaps.item(i, j))
            apart.only_enforce_if(ordering.before[items[i], items[j]])
        nodes = [*items, DEPOT]
        for i, j in zip(*(direct > gaps).nonzero(), strict=True):
            if i != j:
                changed_over = self.model.add(starts[j] >= ends[i] + direct.item(i, j))
                changed_over.only_enforce_if(ordering.neighbours(items)[nodes[i], nodes[j]])
        self._add_no_overlap(turns)

    def _add_no_overlap(self, turns: list[Turn]) -> None:
        """Implied by the pairs, but it reasons on many visits at once, which gives bounds."""
        lengths = {visit: self._time(visit) for turn in turns for visit in turn.visits}
        self.model.add_no_overlap(
            self.model.new_fixed_size_interval_var(self._starts[visit], length, "")
            for visit, length in lengths.items()
            if length
        )

    def _minimise_maximum(self) -> None:
        orders, objective = self._instance.orders, self._instance.criterion
        least = objective.cost(orders, (order.release for order in orders))
        largest = self._integer(least, self._hinted_cost, self._hinted_cost)
        for visit in self._starts:
            if (threshold := objective.threshold(orders[visit[0]])) is not None:
                self.model.add(largest >= self._end(visit) - threshold)
        self.model.minimize(largest)

    def _minimise_sum(self) -> None:
        objective, penalties, weights = self._instance.criterion, [], []
        for position, order in enumerate(self._instance.orders):
            if objective.order_cost(order, self._deadline(position)):
                penalties.append(self._penalty(position, objective.threshold(order) or 0))
                weights.append(objective.weight(order))
        self.model.minimize(LinearExpr.weighted_sum(penalties, weights))

    def _penalty(self, position: int, threshold: int) -> IntVar:
        """How far the order completes past its threshold, or for a step whether it does."""
        order, penalty = self._instance.orders[position], self._instance.criterion.penalty
        times = order.release, self._deadline(position), self._completions[position]
        variable = self._integer(*(penalty.of(max(0, time - threshold)) for time in times))
        for operation, duration in enumerate(order.times):
            if duration is None:
                continue
            excess = self._end((position, operation)) - threshold
            if Property.STEP in penalty.properties:
                self.model.add(excess <= 0).only_enforce_if(~variable)
            else:
                self.model.add(variable >= excess)
        return variable

    def _integer(self, least: int, most: int, hint: int) -> IntVar:
        variable = self.model.new_int_var(least, most, "")
        self.model.add_hint(variable, hint)
        return variable

    def _time(self, visit: Visit) -> int:
        return self._instance.orders[visit[0]].times[visit[1]] or 0

    def _end(self, visit: Visit) -> LinearExprT:
        return self._starts[visit] + self._time(visit)
