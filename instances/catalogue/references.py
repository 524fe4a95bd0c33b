"""Stored references, keyed by an instance's content.

Each file in `data/references` holds one JSON object a line: the fields of `Entry`. So does the
file of the references that the user has kept.
"""

import functools
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal

import msgspec
import platformdirs

from ..errors import InputError, file_errors
from ..model.instance import Instance
from ..model.scale import Number
from ..output import atomic_write
from ..schedule.schedule import Schedule

FOLDER = Path(__file__).parents[1] / "data" / "references"

Status = Literal["optimal", "best-known"]

_PUBLISHED = "published-"  # starts the name of each file of other people's values
_Line = tuple[Path, int, bytes]  # a file, a line's number there, and the line
_FINGERPRINT = re.compile(rb'"fingerprint": ?"(\w+)"')


@dataclass(frozen=True)
class Reference:
    """`objective` and `bound` are in the user's units; `sequence` holds positions of orders."""

    objective: Number
    status: Status
    source: str
    sequence: tuple[int, ...] | None = None
    bound: Number | None = None


class Entry(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A reference as stored. `instance` is a label for readers; the fingerprint is the key."""

    version: Literal[1] = 1
    instance: str
    fingerprint: str
    free_order: bool = False
    objective: Decimal
    status: Status
    bound: Decimal | None = None
    source: str
    bound_source: str | None = None  # where the bound is not from `source`
    sequence: tuple[int, ...] | None = None
    schedule: Schedule | None = None  # under free sequencing

    @property
    def rank(self) -> tuple[Decimal, bool]:
        """Of two entries for one problem, the one of lower rank says more."""
        return self.objective, self.status != "optimal"

    def reference(self) -> Reference:
        bound = None if self.bound is None else _number(self.bound)
        return Reference(_number(self.objective), self.status, self.source, self.sequence, bound)


def problem_key(instance: Instance) -> tuple[str, bool]:
    """An entry's `fingerprint` and `free_order`. The first is always that of common sequencing."""
    return instance.with_sequencing("common").fingerprint, instance.sequencing == "free"


def reference_of(instance: Instance) -> Reference | None:
    """The stored reference, whatever the instance is called."""
    entry = best_entry(*problem_key(instance))
    return entry.reference() if entry else None


def published_reference(instance: Instance) -> Reference | None:
    """The value in the literature, whatever we or the user have found since."""
    fingerprint, free_order = problem_key(instance)
    lines = _index(kept_file()).get(fingerprint.encode(), [])
    published = [line for line in lines if line[0].name.startswith(_PUBLISHED)]
    entry = _best_of(published, free_order)
    return entry.reference() if entry else None


def best_entry(fingerprint: str, free_order: bool = False) -> Entry | None:
    """Where files disagree the lower objective wins, and then the proven one."""
    return _best_of(_index(kept_file()).get(fingerprint.encode(), []), free_order)


def _best_of(lines: Iterable[_Line], free_order: bool) -> Entry | None:
    entries = [entry for line in lines if (entry := _decoded(*line)).free_order == free_order]
    return min(entries, key=lambda entry: entry.rank, default=None)


def kept_file() -> Path:
    """The user's own references. They outlast an upgrade."""
    return data_folder() / "references.jsonl"


def fetched_file(name: str) -> Path:
    """The published values that were matched to a set's instances when it was fetched."""
    return data_folder() / "sets" / f"published-{name}.jsonl"


def read_entries(path: Path) -> list[Entry]:
    """None, if there is no such file."""
    return [_decoded(*line) for line in _lines(path)]


def write_entries(path: Path, entries: Iterable[Entry]) -> None:
    atomic_write(path, encode_entries(entries))
    _index.cache_clear()


def encode_entries(entries: Iterable[Entry]) -> bytes:
    fields = map(msgspec.structs.asdict, entries)
    given = ({key: value for key, value in one.items() if value is not None} for one in fields)
    return msgspec.json.Encoder(decimal_format="number").encode_lines(given)


@functools.cache
def _index(kept: Path) -> dict[bytes, list[_Line]]:
    """Lines by fingerprint. A command needs few of the thousands, so none is decoded here."""
    index: dict[bytes, list[_Line]] = {}
    fetched = sorted(kept.parent.glob("sets/published-*.jsonl"))
    for path in (*sorted(FOLDER.glob("*.jsonl")), *fetched, kept):
        for line in _lines(path):
            if found := _FINGERPRINT.search(line[2]):
                index.setdefault(found[1], []).append(line)
    return index


def _lines(path: Path) -> list[_Line]:
    with file_errors(path):
        lines = path.read_bytes().splitlines() if os.path.isfile(path) else []  # noqa: PTH113
    return [(path, number, line) for number, line in enumerate(lines, 1) if line.strip()]


def _decoded(path: Path, number: int, line: bytes) -> Entry:
    try:
        return msgspec.json.decode(line, type=Entry)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(f"{path}: line {number}: {error}") from None


def _number(value: Decimal) -> Number:
    if value == value.to_integral_value():
        return int(value)
    return float(value) if Decimal(repr(float(value))) == value else value


def data_folder() -> Path:
    """The system's usual place, unless SHOPBENCH_DATA names another."""
    chosen = os.environ.get("SHOPBENCH_DATA") or platformdirs.user_data_dir("shopbench")
    return Path(chosen).expanduser().absolute()
