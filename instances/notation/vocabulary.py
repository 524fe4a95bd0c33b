"""The words that planners use, which `data/words.toml` lists by their meaning."""

import functools
import tomllib
from pathlib import Path
from typing import Any

from .labels import keys


@functools.cache
def known(*names: str) -> frozenset[str]:
    """The keys of all the words under these names, such as `totals` or `sheets.orders`."""
    return frozenset().union(*(_keys(_entry(name)) for name in names))


@functools.cache
def tiers(name: str) -> list[frozenset[str]]:
    """Those of a list, from the surest to the least sure."""
    return [keys(spellings) for spellings in _entry(name)]


@functools.cache
def meanings(name: str) -> dict[str, str]:
    """For each word in a table, the name of its entry there."""
    return {key: meaning for meaning, entry in _entry(name).items() for key in _keys(entry)}


def _keys(entry: str | list[str] | dict[str, Any]) -> frozenset[str]:
    if isinstance(entry, str):
        return keys(entry)
    return frozenset().union(*map(_keys, entry.values() if isinstance(entry, dict) else entry))


def _entry(name: str) -> Any:
    return functools.reduce(dict.__getitem__, name.split("."), _words())


@functools.cache
def _words() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / "words.toml").read_text("utf-8"))
