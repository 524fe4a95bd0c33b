"""The tables of a tuning: a design's, from `Tuning.responses`, or a search's trials."""

import pandas as pd

from ..statistics import factorial
from ..tuning import Tuning
from .table import Table

_INDEX = "z.3f"


def of(tuning: Tuning, most: int | None = None) -> dict[str, Table]:
    """By name, with at most so many settings."""
    if tuning.trials:
        return {"trials": trials(tuning, most)}
    responses = tuning.responses
    analysis = {"main-effects": main_effects(responses), "anova": anova(responses)}
    return analysis | {"settings": settings(responses, most)}


def trials(tuning: Tuning, most: int | None = None) -> Table:
    """Best first. The baseline is always shown."""
    rows = [
        [number or "baseline", *map(trial.setting.get, tuning.factors), trial.gap]
        for number, trial in enumerate(tuning.trials)
    ]
    rows.sort(key=lambda row: (row[-1] is None, row[-1]))
    shown = [row for k, row in enumerate(rows) if k < (most or len(rows)) or row[0] == "baseline"]
    frame = pd.DataFrame(shown, columns=["Setting", *tuning.factors, "Mean gap"], dtype=object)
    note = "Gaps go to the best objective known before the search, the baseline's runs included."
    return Table(frame, {"Mean gap": "z,.2%"}, ("Setting",), note=note)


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
