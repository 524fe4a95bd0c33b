"""Our problem in PyJobShop's terms: a job for each order, and a task for each visit.

Its same-sequence constraint ties machines with one task for each job. A machine that is shared
or skipped has not, so it gets a stand-in: a machine that each order's first visit also occupies,
and that the orders which never come pass in no time.
"""

import time
from itertools import pairwise, permutations
from typing import Any, TypeAlias

from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from shopbench.instances import Instance, Schedule, earliest_schedule

from .engine import Done, Failed, Request, Send
from .pyjobshop import TERMS
from .search import Values, search
from .turns import Turn, Visit, changeovers, turns_of

# PyJobShop ships no types.
Task: TypeAlias = Any
Machine: TypeAlias = Any


def work(request: Request, send: Send) -> Done | Failed:
    started = time.perf_counter()
    translation = Translation(request.instance)
    return search(translation.compiled.model, translation.read, request, send, started)


class Translation:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._model = instance, Model()
        self._tasks: dict[Visit, Task] = {}
        self._has_initial = any(table.initial.any() for table in instance.changeovers.values())
        for order in range(len(instance.orders)):
            self._add_order(order)
        all_visits = earliest_schedule(instance, range(len(instance.orders))).visits
        (leader, leading), *others = [
            self._add_machine(turns_of(instance, visits)) for visits in all_visits
        ]
        for machine, tasks in others:
            self._model.add_same_sequence(leader, machine, leading, tasks)
        properties = instance.criterion.properties
        term = next(term for needed, term in TERMS.items() if needed in properties)
        self._model.set_objective(**{term: 1})
        self.compiled = CPModel(self._model.data())
        numbers = {id(task): number for number, task in enumerate(self._model.tasks)}
        self._leading = [numbers[id(task)] for task in leading[: len(instance.orders)]]
        self._leader = [id(machine) for machine in self._model.resources].index(id(leader))

    def read(self, value: Values) -> Schedule:
        """The sequence is the order of work on the first machine."""
        variables = self.compiled.variables
        circuit = variables.sequence_vars[self._leader]
        if circuit.is_active:  # times alone would not tell visits of no length apart
            following = {a: b for (a, b), arc in circuit.arcs.items() if value(arc)}
            path = [circuit.DUMMY]
            while following[path[-1]] != circuit.DUMMY:
                path.append(following[path[-1]])
        else:
            spans = variables.task_vars
            path = sorted(
                self._leading, key=lambda task: value(spans[task].start + spans[task].end)
            )
        orders = {task: order for order, task in enumerate(self._leading)}
        return earliest_schedule(self._instance, [orders[task] for task in path if task in orders])

    def _add_order(self, position: int) -> None:
        model, order = self._model, self._instance.orders[position]
        objective = self._instance.criterion
        weight, due = objective.weight(order), objective.threshold(order) or 0
        job = model.add_job(weight, order.release, due_date=min(due, self._instance.horizon))
        for operation, earlier in enumerate(self._instance.predecessors(position)):
            if order.times[operation] is not None:
                task = self._tasks[position, operation] = model.add_task(job)
                for predecessor in earlier:
                    model.add_end_before_start(self._tasks[position, predecessor], task)
        if all(duration is None for duration in order.times):
            model.add_mode(model.add_task(job), model.add_machine(), 0)

    def _add_machine(self, turns: list[Turn]) -> tuple[Machine, list[Task]]:
        """Return the machine or its stand-in, with each order's task there and any opening one."""
        model, orders = self._model, self._instance.orders
        machine = model.add_machine()
        plain = len(turns) == len(orders) and all(len(turn.visits) == 1 for turn in turns)
        tied = machine if plain else model.add_machine()
        both = [machine] if plain else [machine, tied]
        for turn in turns:
            for visit in turn.visits:
                duration = orders[turn.order].times[visit[1]]
                occupied = both if visit == turn.visits[0] else [machine]
                model.add_mode(self._tasks[visit], occupied, duration)
            for earlier, later in pairwise(turn.visits):
                model.add_consecutive(self._tasks[earlier], self._tasks[later])
        firsts = {turn.order: self._tasks[turn.visits[0]] for turn in turns}
        tasks = [
            firsts[order] if order in firsts else self._instant([tied])
            for order in range(len(orders))
        ]
        opening = [self._instant(both, latest_end=0)] if self._has_initial else []
        self._add_changeovers(machine, turns, opening)
        return tied, tasks + opening

    def _add_changeovers(self, machine: Machine, turns: list[Turn], opening: list[Task]) -> None:
        """PyJobShop has no initial changeover, so a task at time 0 stands for the initial state."""
        needed = changeovers(self._instance, turns)
        firsts = [self._tasks[turn.visits[0]] for turn in turns]
        lasts = [self._tasks[turn.visits[-1]] for turn in turns]
        for i, j in permutations(range(len(turns)), 2):
            if needed[i, j]:
                self._model.add_setup_time(machine, lasts[i], firsts[j], needed.item(i, j))
        for task in opening:
            for j in range(len(turns)):
                self._model.add_setup_time(machine, task, firsts[j], needed.item(-1, j))
                self._model.add_setup_time(machine, lasts[j], task, 1)  # nothing goes before it

    def _instant(self, machines: list[Machine], **window: int) -> Task:
        task = self._model.add_task(**window)
        self._model.add_mode(task, machines, 0)
        return task
