"""The known formats. A new one is a file that defines a `Format`, and an entry here."""

import importlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import InputError, suggestion
from .base import OLD_MARK, ZIP_MARK, Format, Source

_XLSX, _CSV = ("tables.formats", "XLSX"), ("tables.formats", "CSV")
#: Each format's module and its name there, in the order in which they are tried on content.
_FORMATS = (("native", "JSON"), ("text", "TEXT"), _XLSX, _CSV)


def formats() -> Iterator[Format]:
    yield from _by_content()
    yield from importlib.import_module(".text", __package__).NAMED_LAYOUTS


def _by_content(among: Sequence[tuple[str, str]] = _FORMATS) -> Iterator[Format]:
    """Each is imported when its turn comes, so that most commands start without the tables."""
    for module, name in among:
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
        return next(_by_content([_CSV]))
    among = [_XLSX] if source.first_bytes.startswith((ZIP_MARK, OLD_MARK)) else _FORMATS
    return next((known for known in _by_content(among) if known.recognises(source)), None)


def format_by_suffix(path: Path) -> Format | None:
    return next((known for known in formats() if path.suffix.lower() in known.suffixes), None)
