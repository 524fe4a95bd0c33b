"""A baseline file: JSON with a line for each run, so that a diff shows what has moved."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import msgspec

from shopbench.instances import InputError
from shopbench.instances.output import atomic_write, to_json

FORMAT = "shopbench-baseline/1"


class RunRecord(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What one run reached."""

    solver: str
    instance: str
    fingerprint: str
    objective: Decimal
    iterations: int | None = None  # its budget
    threads: int = 1
    seed: int | None = None  # None for a deterministic solver
    proven: bool = False
    free_order: bool = False

    def __post_init__(self) -> None:
        if not self.objective.is_finite() or self.objective < 0:
            raise ValueError(f"{self.objective} is no objective")

    @property
    def problem(self) -> tuple[object, ...]:
        return self.instance, self.fingerprint, self.free_order

    @property
    def setting(self) -> tuple[object, ...]:
        """What the runs that differ only in their seeds have in common."""
        return self.solver, self.instance, self.fingerprint, self.iterations, self.threads

    @property
    def key(self) -> tuple[object, ...]:
        return *self.setting, self.seed


Mark = RunRecord  # its released name


class _Heading(msgspec.Struct):
    format: str


class _Baseline(_Heading):
    runs: list[RunRecord]


def read_baseline(path: Path) -> list[RunRecord]:
    try:
        text = path.read_bytes().decode("utf-8-sig")
        if (found := msgspec.json.decode(text, type=_Heading).format) != FORMAT:
            raise InputError(f"{path}: its format is {found!r}, and this shopbench reads {FORMAT}")
        return msgspec.json.decode(text, type=_Baseline).runs
    except FileNotFoundError:
        raise InputError(f"{path}: there is no baseline yet; write it with --update") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: not a baseline: {error}") from None


def refuse_other_file(path: Path) -> None:
    """A slip in --baseline must not cost a file. A baseline with merge conflicts may go."""
    content = path.read_bytes() if path.is_file() else b""
    if content.strip() and FORMAT.encode() not in content:
        raise InputError(f"{path}: not a baseline that this shopbench reads, so it stays as it is")


def write_baseline(path: Path, records: Sequence[RunRecord]) -> None:
    by_solver = sorted(records, key=lambda record: record.solver)
    lines = ",\n".join(f"  {to_json(record)}" for record in by_solver)
    atomic_write(path, f'{{"format": "{FORMAT}", "runs": [\n{lines}\n]}}\n')
