"""What a report holds."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import pandas as pd
from matplotlib.figure import Figure

from shopbench.instances.errors import InputError, listing

from ..drawing.colours import Look, looks_of
from ..statistics import Friedman, friedman, scored
from ..statistics.basis import case_note
from ..statistics.columns import SIZE, grouping
from ..tuning import Tuning
from . import figures, tables, tuning_tables
from .finding import finding
from .sources import Results
from .table import Table, heading

MOST_DRAWN = 15  # solvers: the best ones
_BREAKDOWNS = {"by-size": "orders", "by-family": "family", "by-objective": "objective_name"}


class Contents:
    """`runs` are all that are compared, and `main` those of them that solve the same problem.

    A tuning's many settings are not compared here, since its own analysis does that better.
    """

    def __init__(
        self, results: Results, by: Sequence[str] = (), control: str | None = None
    ) -> None:
        self.stored, self.tuning, self.control = results.stored, results.tuning, control
        self.every = scored(results.runs)
        self._by = {name: grouping(self.every, name) for name in by}
        compared = self.every[~_in_design(results.runs, self.tuning).to_numpy()]
        self.runs = compared if len(compared) else self.every
        free = self.runs["free_order"]
        self.main = self.runs if free.all() else self.runs[~free]
        #: The runs of `main` by objective. A lone objective goes without a name.
        self.parts = {str(name): own for name, own in self.main.groupby("objective_name")}
        if len(self.parts) == 1:
            self.parts = {"": self.main}

    @property
    def shared(self) -> int:
        """The number of instances that every solver of their objective ran."""
        return sum(map(_shared, self.parts.values()))

    @cached_property
    def tables(self) -> dict[str, Table]:
        """By the name of their files. A table that would say nothing is left out."""
        main, aside = self.main, self.runs.drop(self.main.index)
        made = {"ranking": tables.ranking(main), "measures": tables.measures(main)}
        ranked, others = made["ranking"].data["solver"].unique(), aside["solver"].unique()
        for name, table in (("arpd", tables.arpd), ("rdi", tables.rdi)):
            made[name] = table(self.runs, [*ranked, *others], list(self._by) or SIZE)
        if len(aside):
            made["free-order"] = tables.ranking(aside)
        for name, column in _BREAKDOWNS.items():
            if main[column].nunique() > 1:
                made[name] = tables.breakdown(main, column)
        made |= {f"by-{_slug(name)}": tables.breakdown(main, name) for name in self._by}
        if len(ranked) > 1:
            made["means"], made["means-rdi"] = tables.means(main), tables.means(main, "rdi")
        made["pairs"] = tables.pairs(main)
        if self.control is not None:
            made["control"] = tables.pairs(self.runs, self.control)
        made["instances"] = tables.instances(self.runs, [*ranked[:MOST_DRAWN], *others])
        made["failures"] = tables.failures(self.every)
        made["overruns"] = tables.overruns(self.every)
        if self.tuning:
            made |= tuning_tables.of(self.tuning)
        return {name: table for name, table in made.items() if len(table.frame)}

    def table(self, name: str) -> Table:
        if name == "control" and self.control is None:
            raise InputError("the table 'control' needs --control SOLVER")
        if name not in self.tables:
            raise InputError(f"these runs have no table {name!r}, only {listing(self.tables, 20)}")
        return self.tables[name]

    @property
    def finding(self) -> str:
        sentences = []
        for name, runs in self.parts.items():
            text = finding(self._rows("ranking", name), self._rows("pairs", name), _shared(runs))
            sentences.append(f"{heading(name)}: {text}" if name else text)
        return " ".join(sentences)

    @property
    def case_note(self) -> str:
        return case_note(self.every)

    @property
    def friedman(self) -> dict[str, Friedman]:
        """By objective."""
        return {name: test for name, runs in self.parts.items() if (test := friedman(runs))}

    @cached_property
    def looks(self) -> dict[str, Look]:
        """Of the solvers that are drawn, in the order of the ranking."""
        return looks_of(self.tables["ranking"].data["solver"].unique()[:MOST_DRAWN])

    def figures(self) -> dict[str, Figure]:
        """By name, and after a hyphen by objective. One that would be empty is left out."""
        made = {}
        for objective, runs in self.parts.items():
            for name, figure in self._figures(objective, runs):
                made[f"{name}-{_slug(objective)}" if objective else name] = figure
        if self.tuning and self.tuning.trials:
            made["trials"] = figures.trials(self.tuning)
        elif self.tuning:
            made["main_effects"] = figures.main_effects(self.tuning.responses)
            if len(self.tuning.factors) > 1:
                made["interactions"] = figures.interactions(self.tuning.responses)
        return made

    def _figures(self, objective: str, runs: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
        drawn, looks = runs[runs["solver"].isin(self.looks)], self.looks
        if len(pairs := self._rows("pairs", objective)) and len(drawn):
            yield "significance", figures.significance(drawn, looks, pairs)
        if drawn["failed"].all():
            return
        has_gaps, is_traced = (drawn["target"] > 0).any(), drawn["history"].notna().all()
        for name, table in (("means", "means"), ("means_rdi", "means-rdi")):
            if len(self._rows(table, objective)):
                yield name, figures.means(runs, looks, "rpd" if name == "means" else "rdi")
        for name in self._by if has_gaps else ():
            yield f"means_by_{_slug(name)}", figures.means_by(drawn, name, looks)
        wanted = {
            figures.gap_distribution: drawn["target"].ge(0).any(),
            figures.gap_by_size: drawn.loc[drawn["target"] >= 0, "orders"].nunique() > 1,
            figures.convergence: is_traced,
            figures.convergence_by_budget: is_traced and has_gaps,
            figures.performance_profile: len(looks) > 1 and drawn["best"].ge(0).all(),
            figures.proofs: drawn["proven"].any() and drawn["runtime"].notna().all(),
        }
        yield from ((draw.__name__, draw(drawn, looks)) for draw in wanted if wanted[draw])

    def _rows(self, table: str, objective: str) -> pd.DataFrame:
        if table not in self.tables:
            return pd.DataFrame(columns=["solver", "rival", "p_holm"])
        rows = self.tables[table].data
        return rows[rows["objective_name"] == objective] if len(self.parts) > 1 else rows


def _shared(runs: pd.DataFrame) -> int:
    entrants = runs.groupby("problem")["solver"].nunique()
    return int((entrants == runs["solver"].nunique()).sum())


def _slug(name: str) -> str:
    """A user's word as a part of a file's name."""
    return re.sub(r"\W+", "_", name)[:60]


def _in_design(runs: pd.DataFrame, tuning: Tuning | None) -> "pd.Series[bool]":
    """A store knows a setting by its latest name, which may be the baseline's."""
    if tuning is None:
        return pd.Series(False, runs.index)
    is_setting = runs["solver"].isin([*tuning.specs, tuning.baseline])
    return is_setting & runs["fingerprint"].isin(tuning.fingerprints)
