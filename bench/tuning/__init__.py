"""Choose a solver's parameters, by a factorial design or by a search over ranges."""

from .experiment import tune
from .record import Tuning, load_tuning

__all__ = ["Tuning", "load_tuning", "tune"]
