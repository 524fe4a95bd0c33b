"""Solvers, behind one interface."""

from typing import TYPE_CHECKING

from .api import evaluate, solve
from .core.result import Interrupted, Result, SolverError
from .core.run import Budget, Run
from .core.solver import Solver

if TYPE_CHECKING:
    from .permutation.evaluator import Evaluator

__all__ = [
    "Budget",
    "Evaluator",
    "Interrupted",
    "Result",
    "Run",
    "Solver",
    "SolverError",
    "evaluate",
    "solve",
]


def __getattr__(name: str) -> object:
    """The Evaluator needs Numba, which is slow to import."""
    if name != "Evaluator":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .permutation.evaluator import Evaluator

    return Evaluator
