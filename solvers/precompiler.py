"""`shopbench compile`: run each part of the solvers on small shops of every kind."""

import queue
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from itertools import product
from typing import Any

import numpy as np
import psutil

from shopbench.instances import InputError, Instance, generate
from shopbench.instances.errors import log
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import OperationDraft, as_variant, draft_of
from shopbench.instances.model.objectives import CHANGEOVER_TIME, OBJECTIVES

from .api import solve
from .core.result import SolverError
from .core.run import Budget, Run
from .free.evaluator import TaskEvaluator
from .free.hybrid.search import is_hybrid, search_hybrid
from .permutation.allowance import Allowance
from .permutation.beam.search import beam_for
from .permutation.evaluator import Evaluator
from .permutation.problem import Problem
from .permutation.timing.shop import NEVER
from .runtime.compiler.folders import cache_root, is_writable
from .runtime.compiler.helpers import Reply, Task, start_helper
from .runtime.processes import MEGABYTE, Channel, Lost, cores
from .runtime.threads import Workers

_MEMORY_EACH = 600 * MEGABYTE
_MOST_JOBS = 8  # more would only wait for the longest kernel

_PLANT: dict[str, Any] = {"shifts": "Mon-Fri 06:00-22:00", "parallel": 1}
_STRETCHES = (2**15, 2**30)  # factors on the times, after which costs and then times take 64 bits
_FORBIDDEN = 2**52  # a changeover that nobody wants, beyond the branch and bound's numbers
_FREE_ORDERS = 14  # too many for `auto` to leave a free shop to CP-SAT


def compile_everything(jobs: int | None = None) -> int:
    """Return how many tasks found a kernel missing. By default it takes the cores there are."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    if not is_writable(cache_root()):
        raise InputError(f"cannot write to {cache_root()}; NUMBA_CACHE_DIR names another folder")
    room = max(1, psutil.virtual_memory().available // _MEMORY_EACH)
    tasks = _tasks(list(_FREE_PARTS), free_samples()) | _tasks(list(_SEQUENCE_PARTS), samples())
    return _compile(tasks, jobs or min(cores(), room, _MOST_JOBS))


def compile_parts(parts: Sequence[str], kinds: Mapping[str, Sequence[Instance]], jobs: int) -> int:
    return _compile(_tasks(parts, kinds), jobs)


def _tasks(parts: Sequence[str], kinds: Mapping[str, Sequence[Instance]]) -> dict[str, Task]:
    return {f"{part} for {kind}": Task(part, kinds[kind]) for kind in kinds for part in parts}


def _compile(tasks: Mapping[str, Task], jobs: int) -> int:
    idle: queue.SimpleQueue[Channel[Reply]] = queue.SimpleQueue()

    def done(task: Task) -> Reply:
        helper = idle.get()
        try:
            helper.send(task)
            return helper.wait()
        except Lost as error:
            return Reply(0, f"compiling {task.part} failed: {error}")
        finally:
            idle.put(helper)

    missing, jobs = 0, min(jobs, len(tasks))
    with ThreadPoolExecutor(jobs) as threads, ExitStack() as helpers:  # the helpers end first
        for _ in range(jobs):
            idle.put(helper := start_helper())
            helpers.callback(helper.close)
        labels = {threads.submit(done, task): label for label, task in tasks.items()}
        for number, future in enumerate(as_completed(labels), 1):
            if (reply := future.result()).fault:
                raise SolverError(reply.fault)
            if reply.compiled:
                missing += 1
                log.info(f"{number} of {len(tasks)}: compiled {labels[future]}")
    return missing


def _solving(
    *specs: str, iterations: int = 2, threads: int | None = None
) -> Callable[[Instance], None]:
    def call(instance: Instance) -> None:
        for spec in specs:
            solve(instance, spec, iterations=iterations, threads=threads)

    return call


def _beam(instance: Instance) -> None:
    problem = Problem(Run(instance, Budget(), seed=1, threads=1), reducing=True)
    if beam := beam_for(problem, Workers(1)):
        beam.learn(np.arange(problem.count), NEVER)
        next(beam.build(2, Allowance(problem.run)))


def _evaluator(instance: Instance) -> None:
    evaluator, sequence = Evaluator(instance), range(len(instance.orders))
    evaluator.cost(sequence)
    evaluator.costs([sequence])
    evaluator.insertions(sequence[:-1], sequence[-1])


def _second_phases(instance: Instance) -> None:
    """The plan to go on from is a poor one, so that there are moves to undo."""
    solve(instance, "edd", iterations=8, then=CHANGEOVER_TIME.name)
    solve(instance, "edd", iterations=8, from_plan={"tasks": solve(instance, "lpt").tasks})


def _hybrid(instance: Instance) -> None:
    if is_hybrid(instance):
        search_hybrid(Run(instance, Budget(iterations=100), seed=1, threads=1))


def _task_evaluator(instance: Instance) -> None:
    visits = product(range(len(instance.orders)), range(len(instance.operations)))
    rows = [(*visit, unit) for visit in visits for unit in instance.units_for(*visit)[:1]]
    TaskEvaluator(instance).tasks(rows)


#: Roughly by the time they take, longest first.
_SEQUENCE_PARTS: dict[str, Callable[[Instance], None]] = {
    "proof": _solving("exact:start=edd", iterations=100, threads=2),
    "greedy": _solving("neh", "neh-ff", "ig", "ig-rs"),
    "tabu": _solving("tabu", "tabu:moves=swap", "tabu:moves=insert", "tabu-tuned", "memetic"),
    "evaluator": _evaluator,
    "beam": _beam,
    "second phase": _second_phases,
    "rules": _solving("atcs", "wmdd", "slack", "cr"),
    "auto": _solving("auto", iterations=30),
}
_FREE_PARTS: dict[str, Callable[[Instance], None]] = {
    "annealing": _solving("auto", iterations=30),
    "second phase": _second_phases,
    "two lists": _hybrid,
    "dispatching": _solving("atcs"),
    "task evaluator": _task_evaluator,
}
PARTS = _SEQUENCE_PARTS | _FREE_PARTS


def samples() -> dict[str, list[Instance]]:
    """Small instances that between them make every kernel compile, by the kind of shop."""
    kinds = {
        "lines": [*_lines(), *_lines(machines=2), *_lines(changeover=0)],
        "single machines": [*_lines(machines=1), *_lines(machines=1, changeover=0)],
        "shops with skips": _lines(skips=0.2),
        "plants": _lines(**_PLANT),
        "plants with unequal units": _lines(parallel=1, unequal=0.3),
        "plants with rules between operations": _variants("blocking", _lines(**_PLANT)),
        "no-wait lines": _variants("no-wait", _lines()),
        "blocking lines": _variants("blocking", [*_lines(), *_lines(changeover=0)]),
    }
    # Kernels compile apart for times that do not fit 32 bits. Methods differ in where that begins.
    stretched = {
        f"{kind} with long times": [_stretched(one, by) for one in instances for by in _STRETCHES]
        for kind, instances in kinds.items()
    }
    return kinds | stretched | {"lines with forbidden changeovers": [_with_forbidden_changeovers()]}


def free_samples() -> dict[str, list[Instance]]:
    """The annealing compiles apart for calendars, for shared machines and for prices.

    Times that take 64 bits go the way of shared machines, and changeovers as an objective are
    prices.
    """
    options: dict[str, Any] = {"orders": _FREE_ORDERS, "tightness": 0.7, "sequencing": "free"}
    lines, plants = (
        [
            generate("line", objective=objective, **options | further)
            for objective in ("weighted_tardiness", "makespan", CHANGEOVER_TIME.name)
        ]
        for further in (dict[str, Any](), _PLANT | {"unequal": 0.3})
    )
    hybrid = generate("line", objective="makespan", changeover=0, parallel=5, **options)
    return {
        "free lines": lines,
        "free plants": plants,
        "free lines with a shared machine": [*map(_with_a_shared_machine, lines)],
        "free plants with a shared machine": [*map(_with_a_shared_machine, plants)],
        "hybrid flow shops": [hybrid],
    }


def _lines(**options: Any) -> list[Instance]:
    """For each objective, one that is enumerated and one that is large enough for every bound."""
    return [
        generate("line", orders=orders, tightness=0.7, objective=objective, **options)
        for objective in OBJECTIVES
        for orders in (6, 22)
    ]


def _variants(name: str, lines: list[Instance]) -> list[Instance]:
    return [build(as_variant(draft_of(line), name)) for line in lines]


def _stretched(instance: Instance, factor: int) -> Instance:
    draft = draft_of(instance)

    def longer(time: Any) -> Any:
        if isinstance(time, Mapping):
            return {unit: longer(own) for unit, own in time.items()}
        return time * factor if isinstance(time, int) else time

    for order in draft.orders:
        order.times = [*map(longer, order.times)]
        order.due = order.due and order.due * factor
    return build(draft)


def _with_a_shared_machine(line: Instance) -> Instance:
    """The last operation's machine does one more."""
    draft = draft_of(line)
    last = draft.operations[-1]
    last.machine = last.machine or last.name
    draft.operations = [*draft.operations, OperationDraft("again", [last.name], last.machine)]
    for order in draft.orders:
        order.times = [*order.times, order.times[-1]]
    return build(draft)


def _with_forbidden_changeovers() -> Instance:
    """Its changeovers take 64 bits, but its times and its good schedules do not."""
    draft = draft_of(generate("line", orders=16, machines=2, objective="makespan"))
    for table in draft.changeovers.values():
        table.matrix = [
            [_FORBIDDEN if i != j and (i + j) % 4 == 0 else time for j, time in enumerate(row)]
            for i, row in enumerate(table.matrix)
        ]
    return build(draft)
