"""The known formats. A new one is a file that defines a `Format`, and an entry here."""

import importlib
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, suggestion
from .base import Format, Source

#: Each format's module and its name there, in the order in which they are tried on content.
_FORMATS = (
    ("native", "JSON"),
    ("text", "TEXT"),
    ("tables.formats", "XLSX"),
    ("tables.formats", "CSV"),
)


def formats() -> Iterator[Format]:
    yield from _by_content()
    yield from importlib.import_module(".text", __package__).NAMED_LAYOUTS


def _by_content() -> Iterator[Format]:
    """Each is imported when its turn comes, so that most commands start without the tables."""
    for module, name in _FORMATS:
        yield getattr(importlib.import_module(f".{module}", __package__), name)


def format_named(name: str) -> Format:
    names: list[str] = []
    for known in formats():
        if name.lower() in (known.name, *known.aliases):
            return known
        names += [known.name, *known.aliases]
    raise InputError(f"unknown format {name!r}{suggestion(name, names)}")


def format_by_content(source: Source) -> Format | None:
    if source.path.is_dir():
        return format_named("csv")
    return next((known for known in _by_content() if known.recognises(source)), None)


def format_by_suffix(path: Path) -> Format | None:
    return next((known for known in formats() if path.suffix.lower() in known.suffixes), None)
