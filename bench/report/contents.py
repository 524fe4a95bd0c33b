"""What a report on a store holds."""

from collections.abc import Callable
from functools import cached_property

import pandas as pd
from matplotlib.figure import Figure

from shopbench.instances.errors import InputError, listing

from ..drawing.colours import Look, looks_of
from ..runner.stored_runs import StoredRuns
from ..statistics import scored
from ..tuning import Tuning
from . import figures, tables, tuning_tables
from .finding import finding
from .table import Table

MOST_DRAWN = 15  # solvers: the best ones
_BREAKDOWNS = {"by-size": "orders", "by-family": "family", "by-objective": "objective_name"}


class Contents:
    """`runs` are all that are compared, and `main` those of them that solve the same problem.

    A tuning's many settings are not compared here, since its own analysis does that better.
    """

    def __init__(self, archive: StoredRuns, tuning: Tuning | None) -> None:
        self.archive, self.tuning = archive, tuning
        self.every = scored(archive.runs.assign(stored=archive.runs.index))
        compared = self.every[~_in_design(archive.runs, tuning).to_numpy()]
        self.runs = compared if len(compared) else self.every
        free = self.runs["free_order"]
        self.main = self.runs if free.all() else self.runs[~free]

    @cached_property
    def shared(self) -> int:
        """The number of instances that every solver ran."""
        entrants = self.main.groupby("problem")["solver"].nunique()
        return int((entrants == self.main["solver"].nunique()).sum())

    @cached_property
    def tables(self) -> dict[str, Table]:
        """By the name of their files. A table that would say nothing is left out."""
        main, aside = self.main, self.runs.drop(self.main.index)
        made = {"ranking": tables.ranking(main), "measures": tables.measures(main)}
        solvers = list(made["ranking"].frame["Solver"][:MOST_DRAWN])
        if len(aside):
            made["free-order"] = tables.ranking(aside)
        ranked = [*made["ranking"].frame["Solver"], *aside["solver"].unique()]
        made["arpd"] = tables.arpd(self.runs, ranked)
        for name, column in _BREAKDOWNS.items():
            if main[column].nunique() > 1:
                made[name] = tables.breakdown(main, column)
        made["pairs"] = tables.pairs(main)
        made["instances"] = tables.instances(self.runs, [*solvers, *aside["solver"].unique()])
        made["failures"] = tables.failures(self.every)
        made["overruns"] = tables.overruns(self.every)
        if self.tuning:
            responses = self.tuning.responses
            made["main-effects"] = tuning_tables.main_effects(responses)
            made["anova"] = tuning_tables.anova(responses)
            made["settings"] = tuning_tables.settings(responses)
        return {name: table for name, table in made.items() if len(table.frame)}

    def table(self, name: str) -> Table:
        if name not in self.tables:
            raise InputError(f"these runs have no table {name!r}, only {listing(self.tables, 20)}")
        return self.tables[name]

    @property
    def finding(self) -> str:
        return finding(self.tables["ranking"].data, self._pairs, self.shared)

    @cached_property
    def looks(self) -> dict[str, Look]:
        """Of the solvers that are drawn, in the order of the ranking."""
        return looks_of(self.tables["ranking"].frame["Solver"][:MOST_DRAWN])

    def figures(self) -> dict[str, Figure]:
        """By name. A figure that would be empty is left out."""
        drawn = self.main[self.main["solver"].isin(self.looks)]
        wanted: dict[Callable[[pd.DataFrame, dict[str, Look]], Figure], bool] = {
            figures.gap_distribution: True,
            figures.gap_by_size: drawn["orders"].nunique() > 1,
            figures.convergence: True,
            figures.performance_profile: len(self.looks) > 1,
            figures.proofs: bool(drawn["proven"].any()),
        }
        made = {}
        if not drawn["failed"].all():
            made = {draw.__name__: draw(drawn, self.looks) for draw in wanted if wanted[draw]}
        if len(self._pairs):
            made["significance"] = figures.significance(drawn, self.looks, self._pairs)
        if self.tuning:
            made["main_effects"] = figures.main_effects(self.tuning.responses)
            if len(self.tuning.factors) > 1:
                made["interactions"] = figures.interactions(self.tuning.responses)
        return made

    @property
    def _pairs(self) -> pd.DataFrame:
        if "pairs" in self.tables:
            return self.tables["pairs"].data
        return pd.DataFrame(columns=["solver", "rival", "p_holm"])


def _in_design(runs: pd.DataFrame, tuning: Tuning | None) -> "pd.Series[bool]":
    """A store knows a setting by its latest name, which may be the baseline's."""
    specs = [*tuning.specs, tuning.baseline] if tuning else []
    tuned = tuning.fingerprints if tuning else []
    return runs["solver"].isin(specs) & runs["fingerprint"].isin(tuned)
