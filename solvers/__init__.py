"""Solvers, behind one interface."""

from typing import TYPE_CHECKING

from .api import evaluate, solve
from .core.result import Interrupted, Result, SolverError
from .core.run import Budget, Run
from .core.solver import Solver

if TYPE_CHECKING:
    from .free.evaluator import TaskEvaluator
    from .permutation.evaluator import Evaluator

__all__ = [
    "Budget",
    "Evaluator",
    "Interrupted",
    "Result",
    "Run",
    "Solver",
    "SolverError",
    "TaskEvaluator",
    "evaluate",
    "solve",
]


def __getattr__(name: str) -> object:
    """The evaluators need Numba, which is slow to import."""
    if name == "Evaluator":
        from .permutation.evaluator import Evaluator

        return Evaluator
    if name == "TaskEvaluator":
        from .free.evaluator import TaskEvaluator

        return TaskEvaluator
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
