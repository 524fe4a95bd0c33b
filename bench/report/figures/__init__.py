"""The report's figures. Each is a function of a DataFrame, and `save_figure` writes it.

Solvers are coloured in their order in the runs. To keep the colours over several sets of runs,
pass each figure the same `looks_of(solvers)`.
"""

from ...drawing.colours import looks_of
from ...drawing.figures import one_column, save_figure
from .curves import convergence, convergence_by_budget, performance_profile, proofs
from .effects import interactions, main_effects, trials
from .gaps import gap_by_size, gap_distribution
from .mean_plots import means, means_by
from .significance import significance

__all__ = [
    "convergence",
    "convergence_by_budget",
    "gap_by_size",
    "gap_distribution",
    "interactions",
    "looks_of",
    "main_effects",
    "means",
    "means_by",
    "one_column",
    "performance_profile",
    "proofs",
    "save_figure",
    "significance",
    "trials",
]
