"""Readers and writers. A format is a file that defines a `Format`, and an entry in FORMATS."""

from pathlib import Path

from ..errors import InputError, suggestion
from . import cicirello, delimited, native, orlib, ruiz, taillard, workbook
from .base import Format, Source

#: In the order in which they are tried on a file's content.
FORMATS = (
    workbook.XLSX,
    native.JSON,
    cicirello.CICIRELLO,
    ruiz.RUIZ,
    taillard.TAILLARD,
    orlib.ORLIB,
    delimited.CSV,
)


def format_named(name: str) -> Format:
    for known in FORMATS:
        if name.lower() in (known.name, *known.aliases):
            return known
    raise InputError(f"unknown format {name!r}{suggestion(name, (f.name for f in FORMATS))}")


def format_by_content(source: Source) -> Format | None:
    return next((known for known in FORMATS if known.recognises(source)), None)


def format_by_suffix(path: Path) -> Format | None:
    return next((known for known in FORMATS if path.suffix.lower() in known.suffixes), None)
