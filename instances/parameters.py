"""Validate named parameters against the msgspec Struct that declares them."""

import math
import typing
from collections.abc import Mapping
from typing import Any, Literal, TypeVar

import msgspec

from .errors import InputError, suggestion

Declared = TypeVar("Declared", bound=msgspec.Struct)


def validated(kind: type[Declared], given: Mapping[str, object]) -> Declared:
    """Make a `kind` from values or from their text, such as "7" or "true"."""
    fields = {field.name: field for field in msgspec.structs.fields(kind)}
    values = {}
    for key, value in given.items():
        name = key.replace("-", "_")
        if name not in fields:
            hint = suggestion(name, fields) or "; it takes none"
            raise InputError(f"unknown parameter {key!r}{hint}")
        values[name] = _converted(name, value, fields[name].type)
    for field in fields.values():
        if field.required and field.name not in values:
            raise InputError(f"parameter {field.name!r} is required")
    return kind(**values)


def _converted(name: str, value: object, declared: Any) -> object:
    try:
        converted = msgspec.convert(value, declared, strict=False)
    except msgspec.ValidationError as error:
        cause = str(error).replace("`", "").replace(", got str", "").lower()
        if typing.get_origin(declared) is Literal:
            cause = f"no such choice{suggestion(str(value), map(str, typing.get_args(declared)))}"
        raise InputError(f"{name}={value!r}: {cause}") from None
    if isinstance(converted, float) and not math.isfinite(converted):
        raise InputError(f"{name}={value!r}: expected a finite number")
    return converted
