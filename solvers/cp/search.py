"""Run CP-SAT on a model, and send each solution and bound as it comes."""

import math
import time
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from shopbench.instances import Schedule, check

from .engine import Bound, Done, Failed, Found, Request, Send

#: The value of a variable or a literal in a solution.
Values = Callable[[Any], int]

_DETERMINISTIC_SECONDS = 0.001  # in an iteration; CP-SAT counts work in these, not by a clock
_WINDING_UP = 0.02  # the share of the time that is left to CP-SAT for stopping by itself
_FLOATS_ARE_EXACT_BELOW = 2**53


def search(
    model: cp_model.CpModel,
    read: Callable[[Values], Schedule],
    request: Request,
    send: Send,
    started: float,
    tuning: str = "",
) -> Done | Failed:
    """Minimise a model whose objective is the cost. Building it began at `started`."""
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(tuning)
    for key, value in _limits(request, started).items():
        setattr(solver.parameters, key, value)
    solver.best_bound_callback = lambda bound: send(Bound(whole_bound(bound)))
    status = solver.solve(model, _Reporter(read, request, send))
    if status == cp_model.INFEASIBLE:
        return Failed("it calls the instance infeasible, though every sequence is a solution")
    if status == cp_model.MODEL_INVALID:
        if "overflow" in (fault := model.validate()) or "int64" in fault:
            return Done(warning="the numbers are too large for CP-SAT, which was not run")
        return Failed(f"it refuses the model: {fault}")
    if status == cp_model.OPTIMAL:
        send(Bound(_exact_objective(model, solver)))
    else:
        send(Bound(whole_bound(solver.best_objective_bound)))
    iterations = math.ceil(solver.deterministic_time / _DETERMINISTIC_SECONDS)
    return Done(min(iterations, request.iterations or iterations))


def whole_bound(bound: float) -> int:
    """CP-SAT's bound as an integer that is still a bound, however the float was rounded."""
    if not 0 < bound < math.inf:
        return 0
    return round(bound) if bound < _FLOATS_ARE_EXACT_BELOW else int(bound - 4 * math.ulp(bound))


def _limits(request: Request, started: float) -> dict[str, object]:
    left = request.seconds * (1 - _WINDING_UP) - (time.perf_counter() - started)
    limits: dict[str, object] = {
        "max_time_in_seconds": max(0.0, left),
        "num_workers": request.threads,
        "random_seed": request.seed % 2**31,
        "catch_sigint_signal": False,
        "absolute_gap_limit": 0.0,  # it compares floats, and would stop early on large costs
    }
    if request.iterations is not None:  # only a single worker repeats itself
        limits["max_deterministic_time"] = request.iterations * _DETERMINISTIC_SECONDS
        limits["num_workers"] = 1
    return limits


def _exact_objective(model: cp_model.CpModel, solver: cp_model.CpSolver) -> int:
    objective, values = model.proto.objective, solver.response_proto.solution
    terms = zip(objective.vars, objective.coeffs, strict=True)
    return int(objective.offset) + sum(int(weight * values[index]) for index, weight in terms)


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, read: Callable[[Values], Schedule], request: Request, send: Send) -> None:
        super().__init__()
        self._read, self._instance, self._send = read, request.instance, send

    def on_solution_callback(self) -> None:
        try:
            schedule = self._read(self.value)
            self._send(Found(schedule, check(self._instance, schedule)))
        except Exception as error:  # it must not unwind through CP-SAT's threads
            self._send(Failed(f"its solution failed the check: {error}"))
