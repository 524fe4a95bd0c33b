"""The exact solver. docs/exact.md gives each bound and dominance rule with its proof."""

from .solver import Exact, prove, usual_effort

__all__ = ["Exact", "prove", "usual_effort"]
