"""The tables of flow-shop papers: a row for each size or other group, a column for each solver."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..statistics import deviations, scored
from ..statistics.basis import basis, case_note
from ..statistics.columns import SIZE
from ..statistics.deviations import PROBLEM
from ..tables import Bold
from .table import Table, heading

_INDEX = "0 is the best objective on an instance, be it a run's or the reference, and 1 the worst."


def arpd(
    runs: pd.DataFrame, solvers: Iterable[str] | None = None, by: str | Sequence[str] = SIZE
) -> Table:
    """In percent, with each row's best in bold. A cell says what sets it apart from the others."""
    runs = scored(runs)
    return _table(runs, deviations.arpd(runs, by), "arpd", solvers, basis(runs))


def rdi(
    runs: pd.DataFrame, solvers: Iterable[str] | None = None, by: str | Sequence[str] = SIZE
) -> Table:
    """The relative deviation index in the same layout. It is defined at a reference of zero too."""
    runs = scored(runs)
    case = case_note(runs)
    note = f"{_INDEX} {case}." if case else _INDEX
    return _table(runs, deviations.rdi(runs, by), "rdi", solvers, note)


def _table(
    runs: pd.DataFrame, exact: pd.DataFrame, measure: str, solvers: Iterable[str] | None, note: str
) -> Table:
    names = list(dict.fromkeys(solvers or runs["solver"].unique()))
    keys = list(exact.columns[len(PROBLEM) : list(exact).index("solver")])
    several = len(exact[PROBLEM].drop_duplicates()) > 1
    labels = ["Size"] if tuple(keys) in (SIZE, ()) else list(map(heading, keys))
    words = ["Objective"] * several + labels
    rows = []
    for key, own in exact.groupby([*PROBLEM, "overall", *keys], dropna=False):
        group = ["All", *[""] * (len(labels) - 1)] if key[2] else _group(key[3:], len(labels))
        cells = _cells(own, measure, names)
        rows.append([_problem(*key[:2])] * several + [*group, own["of"].iloc[0], *cells])
    frame = pd.DataFrame(rows, columns=[*words, "Instances", *names], dtype=object)
    kind = next(iter(runs["reference_kind"]), None)
    return Table(frame, {}, tuple(words), exact.assign(reference_kind=kind), note)


def _problem(objective: Any, free_order: Any) -> str:
    return str(objective).replace("_", " ") + " (non-permutation)" * bool(free_order)


def _group(values: Sequence[Any], columns: int) -> list[str]:
    texts = ["none" if pd.isna(value) else str(value).removesuffix(".0") for value in values]
    return texts if len(texts) == columns else [" × ".join(texts)]


def _cells(own: pd.DataFrame, measure: str, solvers: list[str]) -> list[str | None]:
    number = ("{:z,.2f}" if measure == "arpd" else "{:.3f}").format
    comparable = own[own["instances"] == own["of"]]
    least = number(comparable[measure].min()) if len(comparable) > 1 else None
    cells: dict[str, str] = {}
    for row in own.to_dict("records"):
        remarks = {
            f"on {row['instances']}": row["instances"] < row["of"],
            f"{row['failed']} failed": row["failed"],
            f"{row['over_budget']} over budget": row["over_budget"],
        }
        said = ", ".join(remark for remark, applies in remarks.items() if applies)
        text = number(row[measure]) + (f" ({said})" if said else "")
        is_best = number(row[measure]) == least and row["instances"] == row["of"]
        cells[row["solver"]] = Bold(text) if is_best else text
    return list(map(cells.get, solvers))
