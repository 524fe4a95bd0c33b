"""Check the types and keys of parsed JSON, with messages for whoever typed it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from typing import Any

from ..errors import InputError, located, suggestion
from ..model.scale import Number

#: For each key of an object, the function that checks its value.
Keys = Mapping[str, Callable[[object], Any]]

_NUMBERS = frozenset({int, float, Decimal})  # compared by type, which leaves out bool


class Pairs(tuple[tuple[str, object], ...]):
    """An object as written. A dict would hide a key that stands twice."""


def described(value: object) -> str:
    if isinstance(value, Pairs | list):
        return "an object" if isinstance(value, Pairs) else "a list"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return f"the text {value[:40]!r}" if isinstance(value, str) else f"the number {value}"


def mapping(value: object) -> dict[str, object]:
    if not isinstance(value, Pairs):
        raise InputError(f"expected an object, not {described(value)}")
    found: dict[str, object] = {}
    for key, item in value:
        if key in found:
            raise InputError(f"duplicate key {key!r}")
        found[key] = item
    return found


def record(value: object, keys: Keys, required: Collection[str]) -> dict[str, Any]:
    """The object's checked values, without those that are null."""
    given = mapping(value)
    for key in given:
        if key not in keys:
            raise InputError(f"unknown key {key!r}{suggestion(key, keys)}")
    for key in required:
        if key not in given:
            raise InputError(f"the key {key!r} is missing")
    for key, item in given.items():
        with located(key):
            given[key] = keys[key](item)
    return {key: item for key, item in given.items() if item is not None}


def records(value: object, keys: Keys, required: Collection[str]) -> Iterator[dict[str, Any]]:
    for position, item in enumerate(_items(value), 1):
        name = dict(item).get("name") if isinstance(item, Pairs) else None
        with located(f"entry {position}" + (f" ({name!r})" if isinstance(name, str) else "")):
            checked = record(item, keys, required)
        yield checked


def optional(check: Callable[[object], Any]) -> Callable[[object], Any]:
    return lambda value: None if value is None else check(value)


def label(value: object) -> str:
    """A text. A whole number will do, as orders often go by one."""
    if type(value) not in (str, int):
        raise InputError(f"expected a text, not {described(value)}")
    if any("\ud800" <= char <= "\udfff" for char in str(value)):
        raise InputError(f"{value!r} is not valid Unicode")
    return str(value)


def labels(value: object) -> list[str]:
    return [label(item) for item in _items(value)]


def number(value: object) -> Number:
    if isinstance(value, bool) or not isinstance(value, Number):
        raise InputError(f"expected a number, not {described(value)}")
    return value


def numbers(value: object, allowed: frozenset[type] = _NUMBERS) -> list[Any]:
    items = _items(value)
    if not allowed.issuperset(map(type, items)):
        position, item = next(p for p in enumerate(items, 1) if type(p[1]) not in allowed)
        raise InputError(f"value {position}: expected a number, not {described(item)}")
    return items


def truth(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, not {described(value)}")
    return value


def matrix(value: object) -> list[list[Number]]:
    rows = _items(value)
    for position, row in enumerate(rows, 1):
        with located(f"row {position}"):
            numbers(row)
    return rows


def _items(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, not {described(value)}")
    return value
