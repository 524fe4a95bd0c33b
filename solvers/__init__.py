"""Solvers, behind one interface."""

from .base import Solver
from .result import Result
from .run import Budget, Run
from .solving import Interrupted, SolverError, evaluate, solve

__all__ = ["Budget", "Interrupted", "Result", "Run", "Solver", "SolverError", "evaluate", "solve"]
