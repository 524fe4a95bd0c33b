"""The runs that a report is on: those of stores, of files of results, or of a DataFrame."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from shopbench.instances import InputError

from ..runner.rows import check_reference
from ..runner.store.database import FILE_NAME
from ..runner.stored_runs import StoredRuns, load_stored
from ..statistics import scored
from ..tuning import Tuning, load_tuning
from .results_file import read_results

Sources = str | Path | Sequence[str | Path] | pd.DataFrame


class Results(NamedTuple):
    runs: pd.DataFrame  # those of the stores come first
    stored: StoredRuns | None = None
    tuning: Tuning | None = None


def paths_of(sources: Sources) -> list[Path]:
    if isinstance(sources, pd.DataFrame):
        return []
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else list(map(Path, sources))
    if not paths:
        raise InputError("name a store to report on")
    return paths


def folder_of(path: Path) -> Path:
    return path.parent if path.is_file() else path


def results_of(sources: Sources, reference: str | None = None) -> Results:
    """With the tuning of the first store that has one.

    Without `reference`, a store's gaps go to the best objective known, and a table's to its own
    references. A table beside a store shares the instances whose names it uses.
    """
    check_reference(reference or "best")
    paths = paths_of(sources)
    stores = [path for path in paths if not _is_table(path)]
    frames = [read_results(path) for path in paths if path not in stores]
    frames += [sources] if isinstance(sources, pd.DataFrame) else []
    stored = load_stored(*stores, reference=reference or "best") if stores else None
    runs = pd.concat([stored.runs, *frames] if stored else frames, ignore_index=True)
    if frames and (reference or stored):
        runs = _measured_against(runs, reference or "best")
    if reference == "published" and runs["reference"].isna().all():
        raise InputError("none of these instances has a published value; use --reference best")
    tunings = (load_tuning(folder_of(store)) for store in stores)
    return Results(runs, stored, next(filter(None, tunings), None))


def _is_table(path: Path) -> bool:
    is_named_so = path.suffix.lower() in (".csv", ".tsv") and not path.is_dir()
    return is_named_so or (path.is_file() and path.name != FILE_NAME)


def _measured_against(runs: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A table's published values are its column of that name, or else its references."""
    if kind == "published":
        values = runs.get("published", runs.get("reference"))
    else:
        values = scored(runs)["best"]
    return runs.assign(reference=values, reference_kind=kind)
