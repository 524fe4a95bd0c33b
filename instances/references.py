"""Stored references, keyed by an instance's content.

Each file in `data/references` holds one JSON object a line: the fields of `Entry`.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal

import msgspec

from .errors import InputError
from .model import Instance
from .scaling import Number
from .schedule import Schedule

FOLDER = Path(__file__).parent / "data" / "references"

Status = Literal["optimal", "best-known"]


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
    schedule: Schedule | None = None  # for free order, which has no sequence

    def reference(self) -> Reference:
        bound = None if self.bound is None else _number(self.bound)
        return Reference(_number(self.objective), self.status, self.source, self.sequence, bound)


def reference_of(instance: Instance, free_order: bool = False) -> Reference | None:
    """The stored reference, whatever the instance is called. Free order has its own."""
    entry = _index().get((instance.fingerprint, free_order))
    return entry.reference() if entry else None


def read_entries(path: Path) -> list[Entry]:
    entries = []
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        try:
            entries += [msgspec.json.decode(line, type=Entry)] if line.strip() else []
        except msgspec.DecodeError as error:
            raise InputError(f"{path}: line {number}: {error}") from None
    return entries


def encode_entries(entries: Iterable[Entry]) -> bytes:
    fields = map(msgspec.structs.asdict, entries)
    given = ({key: value for key, value in one.items() if value is not None} for one in fields)
    return msgspec.json.Encoder(decimal_format="number").encode_lines(given)


@functools.cache
def _index() -> dict[tuple[str, bool], Entry]:
    """Where files disagree the lower objective wins, and then the proven one."""
    entries = [entry for path in sorted(FOLDER.glob("*.jsonl")) for entry in read_entries(path)]
    entries.sort(key=lambda entry: (-entry.objective, entry.status == "optimal"))
    return {(entry.fingerprint, entry.free_order): entry for entry in entries}


def _number(value: Decimal) -> Number:
    if value == value.to_integral_value():
        return int(value)
    return float(value) if Decimal(repr(float(value))) == value else value
