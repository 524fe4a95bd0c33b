"""The parts that the heuristic solvers are made of."""

from .portfolio import improve

__all__ = ["improve"]
