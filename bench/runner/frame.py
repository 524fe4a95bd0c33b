"""Rows as a DataFrame, without losing a digit."""

from collections.abc import Sequence
from decimal import Decimal

import pandas as pd

from .rows import Row

_OBJECTIVES = (
    "objective",
    "bound",
    "reference",
    "excess",
    "late_objective",
    "reference_bound",
    "published",
)
_TYPES = {
    **dict.fromkeys(("runtime", "time_to_best", "gap", "gap_to_bound", "time_limit"), "float64"),
    **dict.fromkeys(("iterations", "evaluations", "iteration_limit", "peak_memory"), "Int64"),
    **dict.fromkeys(("sequence", "history", "error", "reference_status"), "object"),
    **dict.fromkeys(("late_sequence", "time_unit", "tasks", "reference_source"), "object"),
    **dict.fromkeys(("setup_ratio", "tightness", "due_range"), "float64"),
}


def frame_of(rows: Sequence[Row]) -> pd.DataFrame:
    """Objectives are floats, unless one is too long for that. Then they are Python's numbers."""
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    too_long = any(_is_too_long(value) for name in _OBJECTIVES for value in set(columns[name]))
    types = _TYPES | dict.fromkeys(_OBJECTIVES, "object" if too_long else "float64")
    return pd.DataFrame(
        {name: pd.Series(values, dtype=types.get(name)) for name, values in columns.items()}
    )


def _is_too_long(value: object) -> bool:
    return isinstance(value, Decimal) or (isinstance(value, int) and value >= 2**53)
