"""Step curves, as frames with a column per solver. Every instance weighs the same in them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .scores import histories, per_instance, primal_gaps, scored

_STEPS = 300  # finer than a figure shows
_EARLIEST = 1e-4  # seconds


def convergence(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean primal gap, by seconds."""
    runs = scored(runs)
    grid = _time_grid(runs)
    gaps = np.empty((len(runs), len(grid)))
    for row, (history, best) in enumerate(zip(histories(runs), runs["best"], strict=True)):
        times, values = primal_gaps(history, best)
        gaps[row] = np.asarray(values)[np.searchsorted(times, grid, side="right") - 1]
    return _means(runs, gaps, grid)


def progress(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean gap to the reference, by the share of each run's time limit, or else the horizon.

    A solver's curve is NaN until half of its runs have a solution. The others count with their
    first, so that one slow start does not hide the curve. A failed run has its penalty.
    """
    runs = scored(runs)
    runs = runs[runs["target"] > 0]
    grid = np.linspace(0, 1, _STEPS + 1)
    limits = runs["time_limit"].astype(float).fillna(runs["horizon"])
    gaps, started = np.empty((2, len(runs), len(grid)))
    each = zip(histories(runs), limits, runs["target"], runs["charged"], strict=True)
    for row, (history, limit, target, final) in enumerate(each):
        seconds, values = np.array(history or [(0, final)], float).T
        found = np.searchsorted(np.minimum(seconds, limit), grid * limit, side="right")
        gaps[row], started[row] = values[np.maximum(found - 1, 0)] / target - 1, found > 0
    return _means(runs, gaps, grid).where(_means(runs, started, grid) >= 0.5)


def proofs(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of instances proven optimal, by seconds."""
    runs = scored(runs)
    grid = _time_grid(runs)
    taken = runs["runtime"].astype(float).where(runs["proven"] > 0).to_numpy()
    return _means(runs, taken[:, None] <= grid, grid)


def performance_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of instances within a factor of the best solver's objective (Dolan and Moré).

    No factor reaches an instance with a failed run, nor one where only others found zero.
    """
    cells = per_instance(runs)
    sound = cells["above_best"].where(cells["failed"] == 0)
    behind = sound - sound.groupby(cells["problem"]).transform("min")
    least = cells["charged"].where(behind == 0).groupby(cells["problem"]).transform("min")
    factors = (1 + (behind / least).where(behind != 0, 0)).to_numpy()
    grid = np.unique([1.0, *factors[np.isfinite(factors)]])
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, _STEPS).round().astype(int))]
    return _means(cells, factors[:, None] <= grid, grid)


def _time_grid(runs: pd.DataFrame) -> NDArray[np.float64]:
    firsts = [history[0][0] for history in histories(runs) if history]
    start = max(_EARLIEST, min(firsts, default=0) / 1.5)
    longest = runs.loc[~runs["failed"], "runtime"].astype(float).to_numpy().max(initial=0)
    return np.geomspace(start, max(10 * start, 1.1 * longest, runs["horizon"].max()), _STEPS)


def _means(
    rows: pd.DataFrame, values: NDArray[np.generic], grid: NDArray[np.float64]
) -> pd.DataFrame:
    frame = pd.DataFrame(values.astype(float), index=rows.index, columns=grid)
    seeds = frame.groupby([rows["solver"], rows["problem"]], sort=False).mean()
    return seeds.groupby(level="solver", sort=False).mean().T
