"""The published baselines, ranked beside our own searches."""

import pandas as pd

from shopbench.bench.report import figures, tables
from shopbench.bench.statistics import summary

from .page import LOOKS, Facts, Page, extent

CONTROL = "ig-rs"


def facts(page: Page) -> Facts:
    runs = page.runs("baselines")
    objectives = () if runs is None else runs.groupby("objective_name")
    return {"control": CONTROL, "rankings": [_ranking(page, str(k), own) for k, own in objectives]}


def _ranking(page: Page, objective: str, runs: pd.DataFrame) -> Facts:
    ranked = list(summary(runs)["solver"])
    searches = runs[~runs["solver"].str.startswith("neh")]  # its gaps would widen every interval
    milliseconds = 1000 * runs["time_limit"] / (runs["orders"] * runs["operations"])
    return extent(runs) | {
        "objective": objective,
        "ranked": ranked,
        "milliseconds": f"{milliseconds.max():g}",
        "arpd": tables.arpd(runs, ranked).render(),
        "tests": tables.pairs(runs, CONTROL).render(),
        "figure": page.figure(objective, figures.means(searches, LOOKS)),
    }
