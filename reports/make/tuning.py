"""Study 3: the designed experiment on tabu search, and what the genetic hybrid adds."""

import pandas as pd
from msgspec.structs import asdict

from shopbench.bench.report import figures, tuning_tables
from shopbench.bench.statistics import factorial
from shopbench.bench.statistics.comparison import LEVEL, duel
from shopbench.bench.tuning import Tuning, load_tuning
from shopbench.bench.wording import record
from shopbench.solvers.registry import solver_from

from .page import LOOKS, Facts, Page, extent, table
from .parts import DESIGN
from .solvers import gaps_by_size

_MOST_ORDERS = 200
_BEST_SETTINGS = 10
#: Each solver, and the simpler one that it should beat.
_DUELS = (
    ("memetic", "tabu"),
    ("tabu:moves=insert", "tabu"),
    ("memetic", "tabu:restarts=true"),
    ("tabu:moves=insert", "tabu:restarts=true"),
    ("memetic", "tabu:moves=insert"),
    ("memetic", "tabu-tuned"),
)


def facts(page: Page) -> Facts:
    tuning, runs = load_tuning(page.laboratory.tuning_folder), page.runs("heuristics")
    design = page.laboratory.record(DESIGN)
    return {
        "design": _design(page, tuning, design.time_limit) if tuning and design else None,
        "hybrid": None if runs is None else _hybrid(page, runs),
    }


def _design(page: Page, tuning: Tuning, seconds: float | None) -> Facts:
    responses = tuning.responses
    terms = factorial.anova(responses).query("term in @tuning.factors")
    return {
        "tuning": tuning,
        "seconds": f"{seconds:g}",
        "level": LEVEL,
        "factors": terms.sort_values("share", ascending=False).to_dict("records"),
        "overruled": _overruled(responses),
        "shipped": asdict(solver_from(tuning.recommended)) == asdict(solver_from("tabu-tuned")),
        "effects": tuning_tables.main_effects(responses).render(),
        "anova": tuning_tables.anova(responses).render(),
        "settings": tuning_tables.settings(responses, _BEST_SETTINGS).render(),
        "effects_figure": page.figure("effects", figures.main_effects(responses)),
        "interactions": page.figure("interactions", figures.interactions(responses)),
    }


def _overruled(responses: pd.DataFrame) -> list[str]:
    """The factors whose best level on average is not the one in the best setting."""
    best = factorial.settings(responses).iloc[0]
    levels = factorial.main_effects(responses).sort_values("mean").drop_duplicates("factor")
    pairs = zip(levels["factor"], levels["level"], strict=True)
    return [factor for factor, level in pairs if best[factor] != level]


def _hybrid(page: Page, runs: pd.DataFrame) -> Facts:
    entered = runs["solver"].isin({solver for pair in _DUELS for solver in pair})
    runs = runs[entered & (runs["orders"] <= _MOST_ORDERS)]
    duels = {pair: duel_row(runs, *pair) for pair in _DUELS if set(pair) <= set(runs["solver"])}
    return extent(runs) | {
        "duels": duels,
        "duel_table": table(duels.values(), {"Lead": "z.2%", "p": ".2g"}),
        "by_size": gaps_by_size(runs),
        "figure": page.figure("hybrid", figures.gap_by_size(runs, LOOKS)),
    }


def duel_row(runs: pd.DataFrame, solver: str, rival: str) -> Facts:
    both = runs[runs["solver"].isin([solver, rival])]
    test = duel(both, solver, rival)
    sizes = (own for _, own in both.groupby("orders") if own["solver"].nunique() == 2)
    leads = [duel(own, solver, rival).lead for own in sizes]
    better = "better" if test.ahead else "worse"
    return {
        "Solver": solver,
        "Against": rival,
        "Wins–ties–losses": record(test.wins, test.ties, test.losses),
        "Lead": test.lead,
        "Sizes with a lead": f"{sum(lead > 0 for lead in leads)} of {len(leads)}",
        "p": test.p,
        "Outcome": better if test.p < LEVEL else "not significantly different",
    }
