"""The tables of a designed experiment, from `Tuning.responses`."""

import pandas as pd

from ..statistics import factorial
from .table import Table

_INDEX = "z.3f"


def main_effects(responses: pd.DataFrame) -> Table:
    headings = ["Factor", "Level", "Mean RDI", "Effect", "± (95%)"]
    frame = factorial.main_effects(responses).set_axis(headings, axis=1)
    formats = {"Mean RDI": _INDEX, "Effect": "+z.3f", "± (95%)": _INDEX}
    return Table(frame, formats, ("Factor", "Level"))


def anova(responses: pd.DataFrame) -> Table:
    headings = ["Term", "df", "Sum of squares", "Error df", "F", "p", "Share"]
    frame = factorial.anova(responses).set_axis(headings, axis=1)
    formats = {"Sum of squares": ".3f", "F": ",.1f", "p": ".2g", "Share": ".1%"}
    return Table(frame, formats, ("Term",))


def settings(responses: pd.DataFrame, most: int | None = None) -> Table:
    """Best first."""
    factors = factorial.factors_of(responses)
    headings = [*factors, "Fitted RDI", "Observed RDI"]
    frame = factorial.settings(responses).set_axis(headings, axis=1)
    return Table(frame[:most], dict.fromkeys(headings[-2:], _INDEX), tuple(factors))
