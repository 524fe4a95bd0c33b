"""The outcome of a designed experiment or a search, which a store keeps beside its runs."""

from pathlib import Path
from typing import Literal

import msgspec
import pandas as pd

from shopbench.instances import InputError
from shopbench.instances.output import atomic_write, to_json

from ..statistics import factorial
from ..statistics.comparison import FEWEST_INSTANCES, LEVEL
from .design import Factors, settings_of

FILE_NAME = "tuning.json"


class Confirmation(msgspec.Struct, frozen=True):
    """The recommended setting against the baseline, on instances that were not tuned on."""

    instances: list[str]
    wins: int
    ties: int
    losses: int
    lead: float  # as in `pairwise`, and negative where the baseline is ahead
    p: float
    confirmed: bool


class Trial(msgspec.Struct, frozen=True):
    """A setting that a search over ranges has tried."""

    setting: dict[str, str]  # by factor
    gap: float | None  # the mean, to references that no trial moves; None if a run failed


class Tuning(msgspec.Struct, frozen=True):
    """Stores hold this as JSON, and `--json` prints it."""

    version: Literal[1, 2]  # 2 for a search, which older releases cannot read
    baseline: str
    recommended: str
    factors: Factors
    specs: list[str]  # of the settings: with the last factor changing fastest, or as tried
    instances: list[str]  # those tuned on
    fingerprints: list[str]
    rdi: list[list[float]]  # [instance][setting]
    runs: int
    failed: int
    confirmation: Confirmation | None  # None where the baseline is what is recommended
    trials: list[Trial] = []  # for each of `specs`, if ranges were searched

    @property
    def responses(self) -> pd.DataFrame:
        """The table that `statistics.factorial` and the effects plots take."""
        if self.trials:
            raise ValueError("a search over ranges is no factorial design; see its trials")
        return responses_of(self.factors, self.rdi)

    @property
    def finding(self) -> str:
        test = self.confirmation
        if test is None:
            return f"Keep {self.baseline}: no other setting is estimated to do better."
        count = len(test.instances)
        record = (
            f"it wins {test.wins}, ties {test.ties} and loses {test.losses} of {count} "
            f"held-back instances against {self.baseline}"
        )
        if test.confirmed:
            return f"Use {self.recommended}: {record} (p = {test.p:.2g})."
        if test.p < LEVEL:
            return f"Keep {self.baseline}: {self.recommended} tuned best, but {record}."
        doubt = "too few to tell" if count < FEWEST_INSTANCES else f"p = {test.p:.2g}"
        return f"{self.recommended} tuned best, but is not confirmed: {record} ({doubt})."

    def to_json(self) -> str:
        """The fields, and for other programs to read, the analysis that follows from them."""
        if self.trials:
            return to_json(self, indent=2)
        analysis = {
            "main_effects": factorial.main_effects(self.responses).to_dict("records"),
            "anova": factorial.anova(self.responses).to_dict("records"),
        }
        return to_json(msgspec.structs.asdict(self) | analysis, indent=2)

    def save(self, folder: Path) -> None:
        atomic_write(folder / FILE_NAME, self.to_json() + "\n")


def responses_of(factors: Factors, rdi: list[list[float]]) -> pd.DataFrame:
    settings = settings_of(factors)
    return pd.DataFrame(
        setting | {factorial.BLOCK: block, factorial.RESPONSE: value}
        for block, values in enumerate(rdi)
        for setting, value in zip(settings, values, strict=True)
    )


def load_tuning(folder: str | Path) -> Tuning | None:
    """The store's latest tuning, if it has one."""
    path = Path(folder) / FILE_NAME
    if not path.is_file():
        return None
    try:
        tuning = msgspec.json.decode(path.read_bytes(), type=Tuning)
    except msgspec.DecodeError as error:
        raise InputError(f"{path}: damaged, or from a newer shopbench: {error}") from None
    settings = tuning.trials or settings_of(tuning.factors)
    if {len(values) for values in tuning.rdi} != {len(settings)}:
        raise InputError(f"{path}: damaged: it does not hold a result for every setting")
    return tuning
