"""The problem as a CP-SAT model: how units take their visits in turn, and the objective."""

import time
from collections import defaultdict
from itertools import pairwise, permutations

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr, LiteralT

from shopbench.instances import Instance, Schedule, check, earliest_schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import CHANGEOVER_TIME, Property
from shopbench.instances.model.plant import Unit
from shopbench.instances.schedule.queues import left_shifted
from shopbench.instances.schedule.schedule import completions

from .engine import Done, Failed, Request, Send
from .search import Values, search
from .total_order import DEPOT, Ordering
from .turns import Turn, Visit, changeovers, least_gaps, turns_of
from .variables import Variables, boolean, integer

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
    """The variables and constraints for one instance, under its sequencing.

    A unit whose visits are certain puts them in a total order. Under common sequencing all units
    share one. A unit that is one of several choices has a circuit through the visits that it gets.
    """

    def __init__(self, instance: Instance, hint: Schedule) -> None:
        self.model = CpModel()
        self._instance, self._hint = instance, hint
        self._hinted_cost, self._completions = check(instance, hint), completions(instance, hint)
        deadlines = [*map(self._deadline, range(len(instance.orders)))]
        self._times = Variables(self.model, instance, hint, deadlines)
        self._orderings: list[tuple[list[Turn], Ordering]] = []
        self._circuits: list[tuple[list[Turn], dict[tuple[int, int], LiteralT]]] = []
        #: Where they are the objective: whether each changeover takes place, and its length.
        self._changeovers: list[tuple[LiteralT, int]] = []

        candidates: dict[tuple[int, int], list[Visit]] = defaultdict(list)  # in the hint's turn
        for machine, visits in enumerate(hint.visits):
            for visit in visits if instance.resources[machine].units else ():
                for unit in self._times.on_unit[visit]:
                    candidates[machine, unit].append(visit)
        turns = {place: turns_of(instance, own, place[1]) for place, own in candidates.items()}
        if instance.sequencing == "common":
            self._add_sequence(turns)
        else:
            self._add_queues(turns)
        if instance.criterion is CHANGEOVER_TIME:
            self.model.minimize(sum(length * taken for taken, length in self._changeovers))
        elif instance.criterion.weighted:
            self._minimise_sum()
        else:
            self._minimise_maximum()

    def read(self, value: Values) -> Schedule:
        """The solution's units and queues, with everything as early as those allow."""
        instance = self._instance
        if instance.sequencing == "common":
            return earliest_schedule(instance, self._sequence.read(value))
        queues = [[turns[k] for k in ordering.read(value)] for turns, ordering in self._orderings]
        queues += [[turns[k] for k in _tour(arcs, value)] for turns, arcs in self._circuits]
        turn_of = {turn.visits[0]: k for queue in queues for k, turn in enumerate(queue)}
        starts = {visit: value(moment.time) for visit, moment in self._times.start.items()}
        units = {
            visit: next(unit for unit, conditions in choices.items() if all(map(value, conditions)))
            for visit, choices in self._times.on_unit.items()
        }
        orders, operations = range(len(instance.orders)), range(len(instance.operations))
        found = Schedule(
            None,
            tuple(tuple(starts.get((j, k)) for k in operations) for j in orders),
            tuple(
                tuple(sorted(visits, key=lambda visit: (starts[visit], turn_of.get(visit, 0))))
                for visits in self._hint.visits
            ),
            tuple(tuple(units.get((j, k), 0) for k in operations) for j in orders)
            if Feature.UNITS in instance.features
            else None,
        )
        return left_shifted(instance, found) or found

    def _deadline(self, position: int) -> int:
        """An order that completed later would alone cost more than the hint."""
        order, objective = self._instance.orders[position], self._instance.criterion
        horizon = self._instance.horizon
        if objective.order_cost(order, horizon) <= self._hinted_cost:
            return horizon
        excess = self._hinted_cost // objective.weight(order)  # zero for a step
        return (objective.threshold(order) or 0) + excess

    def _add_sequence(self, by_unit: dict[tuple[int, int], list[Turn]]) -> None:
        self._sequence = Ordering(self.model, self._hint.sequence or ())
        self._sequence.put_first(self._instance.fixed)
        for place, turns in by_unit.items():
            self._add_in_order(*place, turns, self._sequence, [turn.order for turn in turns])
        count = len(self._instance.orders)
        if not any(sum(turn.work > 0 for turn in turns) == count for turns in by_unit.values()):
            self._sequence.forbid_cycles()

    def _add_queues(self, by_unit: dict[tuple[int, int], list[Turn]]) -> None:
        for (machine, unit), turns in by_unit.items():
            if any(self._times.on_unit[turn.visits[0]][unit] for turn in turns):
                self._add_optional(machine, unit, turns)
                continue
            ordering, items = Ordering(self.model, range(len(turns))), list(range(len(turns)))
            fixed = [k for k in items if self._precedence(turns[k])[0] < len(self._instance.fixed)]
            ordering.put_first(sorted(fixed, key=lambda k: self._precedence(turns[k])))
            self._add_in_order(machine, unit, turns, ordering, items)
            if not all(turn.work for turn in turns):
                ordering.forbid_cycles()
            self._orderings.append((turns, ordering))
        for machine, resource in enumerate(self._instance.resources):
            if (resource.units or 1) > 1 and self._instance.has_equal_units(machine):
                self._add_capacity(machine)

    def _precedence(self, turn: Turn) -> tuple[int, int]:
        """No turn goes before one for which this is lower. So running and fixed ones come first."""
        fixed, (order, operation) = self._instance.fixed, turn.visits[0]
        if (order, operation) in self._instance.running:
            return -1, 0
        return (fixed.index(order), operation) if order in fixed else (len(fixed), 0)

    def _add_in_order(
        self, machine: int, number: int, turns: list[Turn], ordering: Ordering, items: list[int]
    ) -> None:
        """Any two turns keep their least gap, and direct neighbours their whole changeover.

        Where no detour is shorter than a changeover, the first implies the second.
        """
        unit = self._instance.resources[machine].unit(number)
        direct = changeovers(self._instance, turns, number)
        gaps = least_gaps(direct, turns)
        for i, turn in enumerate(turns):
            self._keep_apart(unit, None, turn.visits[0], gaps.item(-1, i), [])
            for earlier, later in pairwise(turn.visits):
                self._keep_apart(unit, earlier, later, 0, [])
        lasts, nodes = [*(turn.visits[-1] for turn in turns), None], [*items, DEPOT]
        for i, j in permutations(range(len(turns)), 2):
            before = ordering.before[items[i], items[j]]
            self._keep_apart(unit, lasts[i], turns[j].visits[0], gaps.item(i, j), [before])
        for i, j in zip(*(direct > gaps).nonzero(), strict=True):
            if i != j:
                adjacent = ordering.neighbours(items)[nodes[i], nodes[j]]
                self._keep_apart(unit, lasts[i], turns[j].visits[0], direct.item(i, j), [adjacent])
        if self._instance.criterion is CHANGEOVER_TIME:
            for i, j in zip(*direct.nonzero(), strict=True):
                if i != j:
                    adjacent = ordering.neighbours(items)[nodes[i], nodes[j]]
                    self._changeovers.append((adjacent, direct.item(i, j)))
        self._add_no_overlap(unit, number, turns)

    def _add_optional(self, machine: int, number: int, turns: list[Turn]) -> None:
        unit = self._instance.resources[machine].unit(number)
        direct, visits = changeovers(self._instance, turns, number), [t.visits[0] for t in turns]
        conditions = [self._times.on_unit[visit][number] for visit in visits]
        for visit, own in zip(visits, conditions, strict=True):
            self._keep_apart(unit, None, visit, 0, own)
        self._add_no_overlap(unit, number, turns)
        instance = self._instance
        is_held = instance.fixed or instance.running or any(instance.blocks(k) for _, k in visits)
        if not (direct.any() or is_held) and all(turn.work for turn in turns):
            return  # then it is enough that they do not overlap

        hinted = [k for k, visit in enumerate(visits) if self._hint.unit_of(*visit) == number]
        tour = set(pairwise([DEPOT, *hinted, DEPOT]))
        arcs: dict[tuple[int, int], LiteralT] = {}
        for i, j in [*permutations([DEPOT, *range(len(turns))], 2), (DEPOT, DEPOT)]:
            if DEPOT in (i, j) or self._precedence(turns[i]) <= self._precedence(turns[j]):
                arcs[i, j] = boolean(self.model, (i, j) in tour)
                if j != DEPOT:
                    earlier = None if i == DEPOT else visits[i]
                    self._keep_apart(unit, earlier, visits[j], direct.item(i, j), [arcs[i, j]])
                    self._changeovers.append((arcs[i, j], direct.item(i, j)))
        absent = [(k + 1, k + 1, ~chosen) for k, own in enumerate(conditions) for chosen in own]
        self.model.add_circuit([*((i + 1, j + 1, arc) for (i, j), arc in arcs.items()), *absent])
        for own in conditions:  # the depot stays by itself only on an idle unit
            self.model.add_bool_and(~arcs[DEPOT, DEPOT]).only_enforce_if(own)
        self._circuits.append((turns, arcs))

    def _keep_apart(
        self, unit: Unit, earlier: Visit | None, later: Visit, gap: int, conditions: list[LiteralT]
    ) -> None:
        """The unit is open for `gap` between them. None stands for its being ready."""
        start, calendar = self._times.start[later], unit.calendar
        free: LinearExpr | int = unit.ready
        opened: LinearExpr | int = unit.open_time(0, unit.ready)
        if earlier is not None:
            departure = self._times.departure[earlier]
            free, opened = departure.time, departure.open_time(calendar)
        self.model.add(start.open_time(calendar) >= opened + gap).only_enforce_if(conditions)
        if calendar and not gap:  # open time stands still while it is closed
            self.model.add(start.time >= free).only_enforce_if(conditions)

    def _add_no_overlap(self, unit: Unit, number: int, turns: list[Turn]) -> None:
        """It reasons on many visits at once, which gives bounds. Work takes up open time."""
        intervals = []
        for visit in (visit for turn in turns for visit in turn.visits):
            if length := self._times.time(visit, number):
                start = self._times.start[visit].open_time(unit.calendar)
                intervals.append(self._interval(start, length, self._times.on_unit[visit][number]))
        self.model.add_no_overlap(intervals)

    def _interval(self, start: LinearExpr, length: int, conditions: list[LiteralT]) -> IntervalVar:
        if conditions:
            return self.model.new_optional_fixed_size_interval_var(start, length, conditions[0], "")
        return self.model.new_fixed_size_interval_var(start, length, "")

    def _add_capacity(self, machine: int) -> None:
        """Implied by the units, but it gives bounds before any unit is chosen."""
        resource = self._instance.resources[machine]
        intervals = [
            self.model.new_fixed_size_interval_var(
                self._times.start[visit].open_time(resource.unit(0).calendar), length, ""
            )
            for visit in self._hint.visits[machine]
            if (length := self._times.time(visit, 0))
        ]
        self.model.add_cumulative(intervals, [1] * len(intervals), resource.units or 1)

    def _minimise_maximum(self) -> None:
        orders, objective = self._instance.orders, self._instance.criterion
        least = objective.cost(orders, (order.release for order in orders))
        largest = integer(self.model, least, self._hinted_cost, self._hinted_cost)
        for visit in self._times.end:
            if (threshold := objective.threshold(orders[visit[0]])) is not None:
                self.model.add(largest >= self._times.end[visit].time - threshold)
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
        variable = integer(self.model, *(penalty.of(max(0, time - threshold)) for time in times))
        for operation, duration in enumerate(order.times):
            if duration is None:
                continue
            excess = self._times.end[position, operation].time - threshold
            if Property.STEP in penalty.properties:
                self.model.add(excess <= 0).only_enforce_if(~variable)
            else:
                self.model.add(variable >= excess)
        return variable


def _tour(arcs: dict[tuple[int, int], LiteralT], value: Values) -> list[int]:
    following = {i: j for (i, j), arc in arcs.items() if value(arc)}
    tour = [following[DEPOT]]
    while tour[-1] != DEPOT:
        tour.append(following[tour[-1]])
    return tour[:-1]
