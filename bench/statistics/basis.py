"""What a table of gaps measures against and what it leaves out, in words."""

import pandas as pd

from ..wording import CASE_NOTE, counted, listed
from .scores import scored

_MOST_SOURCES = 3
_REMARKS = "(;|, as listed).*"
_REFERENCES = {
    "best": "the best objective known, these runs included",
    "published": "the published values",
    "given": "the table's own references",
    "found": "the best objective in the table",
}


def basis(runs: pd.DataFrame) -> str:
    """A few sentences, for the foot of a table."""
    case = case_note(runs)
    return f"{gap_basis(runs)} {case}." if case else gap_basis(runs)


def gap_basis(runs: pd.DataFrame) -> str:
    runs = scored(runs)
    problems = runs.groupby("problem")[["target", "reference", "published"]].first().astype(float)
    kind, targets = next(iter(runs["reference_kind"]), "best"), problems["target"]
    text = f"Gaps go to {_REFERENCES.get(kind, kind)}"
    if kind == "published" and (sources := _sources(runs)):
        text += f" ({sources})"
    if kind == "given" and (lacking := problems["reference"].isna().sum()):
        text += f", and to its best objective on the {counted(lacking, 'instance')} without one"
    if kind == "best" and (lower := (targets < problems["published"]).sum()):
        text += f", which is below the published value on {counted(lower, 'instance')}"
    causes = {
        "with a reference of zero": (targets == 0).sum(),
        "with a negative reference": (targets < 0).sum(),
        "without a reference": targets.isna().sum(),
    }
    left_out = [f"{counted(count, 'instance')} {why}" for why, count in causes.items() if count]
    return f"{text}. They leave out {listed(left_out)}." if left_out else f"{text}."


def case_note(runs: pd.DataFrame) -> str:
    return f"case10 is {CASE_NOTE}" if runs["instance"].eq("case10").any() else ""


def short_sources(runs: pd.DataFrame) -> "pd.Series[str]":
    """Of the references, without their remarks. The instances' table as CSV has them in full."""
    return runs["reference_source"].dropna().astype(str).str.replace(_REMARKS, "", regex=True)


def _sources(runs: pd.DataFrame) -> str:
    sources = list(short_sources(runs.drop_duplicates("problem")).value_counts().index)
    more = len(sources) - _MOST_SOURCES
    return "; ".join(sources[:_MOST_SOURCES] + [f"{more} more"] * (more > 0))
