"""Study 2: the paper's search against proven optima, all heuristics, and proofs."""

import pandas as pd

from shopbench.bench.drawing.colours import Look
from shopbench.bench.report import figures, tables
from shopbench.bench.statistics import friedman, summary

from . import proofs
from .page import LOOKS, Facts, Page, extent, table


def facts(page: Page) -> Facts:
    optima, heuristics = page.runs("optima"), page.runs("heuristics")
    return proofs.facts(page) | {
        "optima": None if optima is None else _optima(page, optima),
        "heuristics": None if heuristics is None else _heuristics(page, heuristics),
    }


def gaps_by_size(runs: pd.DataFrame) -> str:
    """A row per solver, best first, with its mean gap at each size."""
    gaps = summary(runs, "orders").set_index(["solver", "orders"])["mean_gap"].unstack()
    headings = [f"{size} orders" for size in gaps.columns]
    rows = (
        {"Solver": solver} | dict(zip(headings, gaps.loc[solver], strict=True))
        for solver in summary(runs)["solver"]
    )
    return table(rows, dict.fromkeys(headings, ",.2%"))


def _optima(page: Page, runs: pd.DataFrame) -> Facts:
    proven = runs[runs["reference_status"] == "optimal"]
    tabu = proven[proven["solver"] == "tabu"]
    sizes = summary(tabu, "orders")
    rows = (
        {
            "Orders": size["orders"],
            "Instances": size["instances"],
            "Optimal": size["at_optimum"],
            "Mean gap": size["mean_gap"],
            "Median gap": size["median_gap"],
            "Worst gap": tabu[tabu["orders"] == size["orders"]]["gap"].max(),
            "With an optimum of zero": size["zero_reference_runs"],
        }
        for size in sizes.to_dict("records")
    )
    shares = dict.fromkeys(("Optimal", "Mean gap", "Median gap", "Worst gap"), ",.1%")
    return extent(proven) | {
        "unproven": runs["fingerprint"].nunique() - proven["fingerprint"].nunique(),
        "tabu": summary(tabu).iloc[0],
        "smallest": sizes.iloc[0],
        "largest": sizes.iloc[-1],
        "by_size": table(rows, shares),
        "ranking": tables.ranking(proven).render(),
        "figure": page.figure("optima", figures.gap_distribution(proven, _ranked_looks(proven))),
    }


def _heuristics(page: Page, runs: pd.DataFrame) -> Facts:
    looks = _ranked_looks(runs)
    return extent(runs) | {
        "ranked": summary(runs).to_dict("records"),
        "friedman": friedman(runs),
        "ranking": tables.ranking(runs).render(),
        "by_size": gaps_by_size(runs),
        "sizes": page.figure("sizes", figures.gap_by_size(runs, looks)),
        "convergence": page.figure("convergence", figures.convergence(runs, looks)),
        "significance": page.figure("significance", figures.significance(runs, looks)),
    }


def _ranked_looks(runs: pd.DataFrame) -> dict[str, Look]:
    """So that a figure lists the solvers as the table beside it does."""
    return {solver: LOOKS[solver] for solver in summary(runs)["solver"] if solver in LOOKS}
