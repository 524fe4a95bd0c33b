"""Statistics on a DataFrame of runs, or any with `instance`, `solver` and `objective`.

The instance is the unit: seeds are averaged first. Objectives are never pooled.
"""

from .comparison import Friedman, friedman, pairwise
from .deviations import arpd, rdi
from .intervals import means
from .scores import per_instance, scored
from .summaries import summary

__all__ = [
    "Friedman",
    "arpd",
    "friedman",
    "means",
    "pairwise",
    "per_instance",
    "rdi",
    "scored",
    "summary",
]
