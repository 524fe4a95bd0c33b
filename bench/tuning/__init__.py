"""Designed experiments on a solver's parameters."""

from .experiment import tune
from .record import Tuning, load_tuning

__all__ = ["Tuning", "load_tuning", "tune"]
