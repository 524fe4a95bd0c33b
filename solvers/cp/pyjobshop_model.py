"""Our problem in PyJobShop's terms: a job for each order, and a task for each visit."""

import time
from abc import ABC, abstractmethod
from itertools import pairwise, permutations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from shopbench.instances import Instance, Schedule, earliest_schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.schedule.queues import left_shifted

from .engine import Done, Failed, Request, Send
from .pyjobshop import TERMS
from .search import Values, search
from .turns import Turn, Visit, changeovers, turns_of

# PyJobShop ships no types.
Task: TypeAlias = Any
Machine: TypeAlias = Any


def work(request: Request, send: Send) -> Done | Failed:
    started, instance = time.perf_counter(), request.instance
    translation = Queues(instance) if instance.sequencing == "free" else OneSequence(instance)
    return search(translation.compiled.model, translation.read, request, send, started)


class Translation(ABC):
    """The jobs and the objective. The machines depend on the sequencing."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._model = instance, Model()
        self._tasks: dict[Visit, Task] = {}
        for order in range(len(instance.orders)):
            self._add_order(order)
        self._add_machines()
        properties = instance.criterion.properties
        term = next(term for needed, term in TERMS.items() if needed in properties)
        self._model.set_objective(**{term: 1})
        self.compiled = CPModel(self._model.data())
        self._number = {
            id(part): number
            for parts in (self._model.tasks, self._model.resources)
            for number, part in enumerate(parts)
        }

    @abstractmethod
    def read(self, value: Values) -> Schedule:
        """The solution, with everything as early as it can be."""

    @abstractmethod
    def _add_machines(self) -> None:
        """With the tasks' modes and the changeovers."""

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

    def _add_setups(self, machine: Machine, turns: list[Turn], needed: NDArray[np.int64]) -> None:
        for (i, earlier), (j, later) in permutations(enumerate(turns), 2):
            if needed[i, j]:
                pair = self._tasks[earlier.visits[-1]], self._tasks[later.visits[0]]
                self._model.add_setup_time(machine, *pair, needed.item(i, j))

    def _add_opening(
        self, machines: list[Machine], turns: list[Turn], needed: NDArray[np.int64]
    ) -> Task:
        """PyJobShop has no initial changeover, so a task at time 0 stands for the first state."""
        model, machine, opening = self._model, machines[0], self._instant(machines, latest_end=0)
        for turn, setup in zip(turns, needed.tolist(), strict=True):
            model.add_setup_time(machine, opening, self._tasks[turn.visits[0]], setup)
            model.add_setup_time(
                machine, self._tasks[turn.visits[-1]], opening, 1
            )  # so it is first
        return opening

    def _instant(self, machines: list[Machine], **window: int) -> Task:
        task = self._model.add_task(**window)
        self._model.add_mode(task, machines, 0)
        return task

    def _in_turn(self, machine: Machine, tasks: list[Task], value: Values) -> list[int]:
        """The positions in `tasks` of those that the machine does, in its order of work."""
        variables, resource = self.compiled.variables, self._number[id(machine)]
        positions = {self._number[id(task)]: k for k, task in enumerate(tasks)}
        circuit, spans = variables.sequence_vars[resource], variables.task_vars
        if circuit.is_active:  # times alone would not tell visits of no length apart
            following = {a: b for (a, b), arc in circuit.arcs.items() if value(arc)}
            path = [circuit.DUMMY]
            while following[path[-1]] != circuit.DUMMY:
                path.append(following[path[-1]])
        else:
            path = [k for k in positions if value(variables.assign_vars[k, resource].present)]
            path.sort(key=lambda task: value(spans[task].start + spans[task].end))
        return [positions[task] for task in path if task in positions]


class OneSequence(Translation):
    """The same-sequence constraint ties machines with one task for each job.

    A machine that is shared or skipped has not, so it gets a stand-in: a machine that each order's
    first visit also occupies, and that the orders which never come pass in no time.
    """

    def read(self, value: Values) -> Schedule:
        """The sequence is the order of work on the first machine."""
        tasks = self._leading[: len(self._instance.orders)]
        return earliest_schedule(self._instance, self._in_turn(self._leader, tasks, value))

    def _add_machines(self) -> None:
        instance = self._instance
        has_initial = any(table.initial.any() for table in instance.changeovers.values())
        (self._leader, self._leading), *others = [
            self._add_machine(turns_of(instance, visits), has_initial)
            for visits in earliest_schedule(instance, range(len(instance.orders))).visits
        ]
        for machine, tasks in others:
            self._model.add_same_sequence(self._leader, machine, self._leading, tasks)

    def _add_machine(self, turns: list[Turn], has_initial: bool) -> tuple[Machine, list[Task]]:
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
        needed = changeovers(self._instance, turns)
        if has_initial:
            tasks.append(self._add_opening(both, turns, needed[-1]))
        self._add_setups(machine, turns, needed)
        return tied, tasks


class Queues(Translation):
    """PyJobShop's hybrid flow shop: each unit is a machine, and a mode of the tasks it can do."""

    def read(self, value: Values) -> Schedule:
        instance, spans = self._instance, self.compiled.variables.task_vars
        starts = {
            visit: value(spans[self._number[id(task)]].start) for visit, task in self._tasks.items()
        }
        places = dict.fromkeys(starts, (0, 0))  # the unit, and the turn there
        for unit, machine, visits in self._units:
            queue = self._in_turn(machine, [self._tasks[visit] for visit in visits], value)
            places |= {visits[k]: (unit, turn) for turn, k in enumerate(queue)}
        orders, operations = range(len(instance.orders)), range(len(instance.operations))
        found = Schedule(
            None,
            tuple(tuple(starts.get((j, k)) for k in operations) for j in orders),
            tuple(
                tuple(sorted(self._visits(m), key=lambda visit: (starts[visit], places[visit])))
                for m in range(len(instance.machines))
            ),
            tuple(tuple(places.get((j, k), (0, 0))[0] for k in operations) for j in orders)
            if Feature.UNITS in instance.features
            else None,
        )
        return left_shifted(instance, found) or found

    def _visits(self, machine: int) -> list[Visit]:
        return [visit for visit in self._tasks if self._instance.machine_of[visit[1]] == machine]

    def _add_machines(self) -> None:
        instance = self._instance
        self._units: list[tuple[int, Machine, list[Visit]]] = []
        for number, resource in enumerate(instance.resources):
            visits = self._visits(number)
            if resource.units is None:
                self._add_modes(self._model.add_renewable(0), visits, 0)  # they demand none of it
            for unit in range(resource.units or 0):
                if own := [visit for visit in visits if unit in instance.units_for(*visit)]:
                    self._add_unit(unit, own, resource.unit(unit).ready)

    def _add_unit(self, unit: int, visits: list[Visit], ready: int) -> None:
        machine, turns = self._model.add_machine(), turns_of(self._instance, visits, unit)
        needed = changeovers(self._instance, turns, unit)
        self._add_modes(machine, visits, unit)
        self._add_setups(machine, turns, needed)
        if ready or needed[-1].any():
            self._add_opening([machine], turns, ready + needed[-1])
        self._units.append((unit, machine, visits))

    def _add_modes(self, machine: Machine, visits: list[Visit], unit: int) -> None:
        for order, operation in visits:
            duration = self._instance.orders[order].time_on(operation, unit)
            self._model.add_mode(self._tasks[order, operation], machine, duration)
