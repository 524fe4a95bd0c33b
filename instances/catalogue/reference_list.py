"""A CSV file of known values: `instance,objective[,status][,source]`."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import get_args

from ..errors import InputError, located, notes_about, suggestion
from ..formats.base import Source
from ..formats.delimited.parsing import sheet_of
from ..formats.numbers import is_nothing
from ..formats.sheet import Row
from ..formats.tables.read.series import Notation
from ..model.instance import Instance
from ..model.scale import Number, unscale
from ..notation.labels import key_of
from .references import Reference, Status


def listed_references(path: Path, instances: Iterable[Instance]) -> dict[str, Reference]:
    """By fingerprint, what the file lists for the instances."""
    with notes_about(path):
        listed = _read(path)
    found = {}
    for instance in instances:
        if name := next((name for name in _names(instance) if name in listed), None):
            found[instance.fingerprint] = listed[name]
    return found


def _names(instance: Instance) -> tuple[str, ...]:
    """Its file's name, with and without the extension, and then its own."""
    origin = Path(instance.origin or "")
    file, mark, number = origin.name.rpartition("#")
    stem = Path(file).stem + mark + number if mark and number.isdecimal() else origin.stem
    return origin.name, stem, instance.name


def _read(path: Path) -> dict[str, Reference]:
    sheet = sheet_of(Source(path))
    stream = sheet.stream()
    columns = _columns(stream)
    rows = [row for row in stream if not is_nothing(row.at(columns["objective"]))]
    cells = [row.at(columns["objective"]) for row in rows]
    series = Notation(sheet.semicolons).series("", cells, None, lambda k: f"row {rows[k].number}")
    listed = {}
    for row, value in zip(rows, series.values.tolist(), strict=True):
        texts = {key: row.text(index) for key, index in columns.items()}
        with located(f"row {row.number}"):
            if texts["instance"] in listed:
                raise InputError(f"duplicate instance {texts['instance']!r}")
            status = _status(texts.get("status", ""))
        source = texts.get("source") or path.name
        listed[texts["instance"]] = Reference(_exact(value), status, source)
    return listed


def _columns(stream: Iterator[Row]) -> dict[str, int]:
    """Read past any titles and the header."""
    for row in stream:
        columns = {key_of(row.text(index)): index for index in range(len(row.cells))}
        if {"instance", "objective"} <= columns.keys():
            return columns
    raise InputError("expected the headings 'instance', 'objective' and 'status'")


def _exact(value: float | Decimal) -> Number:
    """An objective has at most the decimals of a time and a weight together."""
    return unscale(round(Decimal(str(value)) * 10**8), 10**8)


def _status(text: str) -> Status:
    known: tuple[Status, ...] = get_args(Status)
    for status in known:
        if key_of(text or "best-known") == key_of(status):
            return status
    raise InputError(f"unknown status {text!r}{suggestion(text, known)}")
