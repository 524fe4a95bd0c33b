"""The values in a `references.csv` beside a user's instances."""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import get_args

from .errors import InputError, located, notes_about, suggestion
from .formats.base import Source
from .formats.delimited import sheet_of
from .formats.sheets.grid import Row, key_of
from .formats.sheets.numbers import Notation, is_nothing
from .model import Instance
from .reading import file_errors
from .references import Reference, Status
from .scaling import Number, unscale

_NAME = "references.csv"


def references_beside(target: str | Path, instances: Iterable[Instance]) -> dict[str, Reference]:
    """By fingerprint, what the file lists as `instance,objective[,status][,source]`.

    `instances` were loaded from `target`. Each is looked up by its file's name, then by its own.
    """
    origins = [(instance, Path(instance.origin)) for instance in instances if instance.origin]
    is_inside = any(origin.parent == Path(target) for _, origin in origins)
    listed = _read((Path(target) if is_inside else Path(target).parent) / _NAME) if origins else {}
    found = {}
    for instance, origin in origins:
        file, mark, number = origin.name.rpartition("#")
        stem = Path(file).stem + mark + number if mark and number.isdecimal() else origin.stem
        if name := next((n for n in (origin.name, stem, instance.name) if n in listed), None):
            found[instance.fingerprint] = listed[name]
    return found


def _read(path: Path) -> dict[str, Reference]:
    if not path.is_file():
        return {}
    with file_errors(path), notes_about(path):
        sheet = sheet_of(Source(path))
        header, *rows = list(sheet.stream()) or [Row(1, [])]
        columns = {key_of(header.text(index)): index for index in range(len(header.cells))}
        if not {"instance", "objective"} <= columns.keys():
            raise InputError("expected the headings 'instance', 'objective' and 'status'")
        rows = [row for row in rows if not is_nothing(row.at(columns["objective"]))]
        cells = [row.at(columns["objective"]) for row in rows]
        series = Notation(sheet.semicolons).series(
            "", cells, None, lambda k: f"row {rows[k].number}"
        )
        listed = {}
        for row, value in zip(rows, series.values.tolist(), strict=True):
            texts = {key: row.text(index) for key, index in columns.items()}
            with located(f"row {row.number}"):
                if texts["instance"] in listed:
                    raise InputError(f"duplicate instance {texts['instance']!r}")
                status = _status(texts.get("status", ""))
            listed[texts["instance"]] = Reference(
                _exact(value), status, texts.get("source") or _NAME
            )
        return listed


def _exact(value: float | Decimal) -> Number:
    """An objective has at most the decimals of a time and a weight together."""
    return unscale(round(Decimal(str(value)) * 10**8), 10**8)


def _status(text: str) -> Status:
    known: tuple[Status, ...] = get_args(Status)
    for status in known:
        if key_of(text or "best-known") == key_of(status):
            return status
    raise InputError(f"unknown status {text!r}{suggestion(text, known)}")
