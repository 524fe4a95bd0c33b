"""The `shopbench/1` JSON format."""

import json
import re
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec

from ..errors import InputError, located
from ..model.builder import MAX_OPERATIONS, MAX_ORDERS, build
from ..model.draft import (
    UNLIMITED,
    Draft,
    MachineDraft,
    OperationDraft,
    OrderDraft,
    TableDraft,
    UnitDraft,
    draft_of,
)
from ..model.instance import Instance
from ..model.scale import Number
from ..notation.dates import moment_of
from ..output import atomic_write, to_json
from . import json_values as values
from .base import Format, Source

FORMAT = "shopbench/1"
FOREIGN_JSON = (
    f'this is another tool\'s JSON; ours has "format": "{FORMAT}", `operations` and `orders`, '
    "as `shopbench convert case10 example.json` shows"
)

_OWN_KEYS = re.compile(r'"shopbench/\d|"(?:times|matrix)"\s*:\s*\[')
_TIMES = re.compile(r'"times"\s*:\s*\[([^\]"]{0,4000})')
_FENCE = re.compile(r"\A\s*```\w*(.*)```\s*\Z", re.DOTALL)
_KINDS_OF_TIME = frozenset({int, float, Decimal, type(None), values.Pairs})
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789.", b"0000000000")


def loads(text: str, name: str = "instance") -> Instance:
    return build(_draft(text, name))


def restore(text: str) -> Instance:
    """The inverse of `dumps`, twice as fast as `loads` since it spares the advice for typists."""
    decoder = msgspec.json.Decoder(float_hook=Decimal if _has_long_numbers(text) else None)
    try:
        given = decoder.decode(text)
        del given["format"]
        tables, machines = given.get("changeovers", {}), given.get("machines", {})
        parts = {
            "operations": [OperationDraft(**keys) for keys in given["operations"]],
            "orders": [OrderDraft(**keys) for keys in given["orders"]],
            "changeovers": {name: TableDraft(**keys) for name, keys in tables.items()},
            "machines": {name: _restored_machine(**keys) for name, keys in machines.items()},
            "start": datetime.fromisoformat(given["start"]) if "start" in given else None,
        }
        return build(Draft(**given | parts))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"not as it was written: {error}") from None


def _restored_machine(units: Any = 1, **keys: Any) -> MachineDraft:
    named = [UnitDraft(**unit) for unit in units] if isinstance(units, list) else None
    return MachineDraft(named or units, **keys)


def dumps(instance: Instance) -> str:
    """One line for each operation, order and matrix row. Defaults are left out."""
    draft = draft_of(instance)
    stated = {
        "name": draft.name,
        "time_unit": draft.time_unit,
        "objective": draft.objective,
        "sequencing": None if draft.sequencing == "common" else draft.sequencing,
        "start": draft.start
        and draft.start.isoformat(" ", "seconds" if draft.start.second else "minutes"),
        "shifts": draft.shifts,
        "closed": draft.closed or None,
        "overtime": draft.overtime or None,
        "fixed": draft.fixed or None,
        "machines": {name: _stated(machine) for name, machine in draft.machines.items()} or None,
    }
    document: dict[str, object] = {
        "format": FORMAT,
        **{key: value for key, value in stated.items() if value is not None},
        "operations": [_stated(operation) for operation in draft.operations],
        "orders": [_stated(order) for order in draft.orders],
    }
    if draft.changeovers:
        document["changeovers"] = {key: _stated(t) for key, t in draft.changeovers.items()}
    return _laid_out(document, "") + "\n"


def _stated(
    part: OperationDraft | OrderDraft | TableDraft | MachineDraft | UnitDraft,
) -> dict[str, Any]:
    """The part's keys that are not at their default, with the long list last."""
    given = {
        field.name: value
        for field in fields(part)
        if (value := getattr(part, field.name)) not in (field.default, [])
    }
    if isinstance(given.get("units"), list):
        given["units"] = [*map(_stated, given["units"])]
    return dict(sorted(given.items(), key=lambda item: item[0] in ("times", "matrix")))


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [f"{inner}{to_json(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + to_json(item) for item in value) + f"\n{indent}]"
    return to_json(value)


def _draft(text: str, name: str) -> Draft:
    document = _parsed(text)
    if not isinstance(document, values.Pairs):
        raise InputError(f"expected a {FORMAT} object, not {values.described(document)}")
    # Another version may have other keys, so this comes before any complaint about those.
    if (stated := dict(document).get("format", FORMAT)) != FORMAT:
        raise InputError(f"format: expected {FORMAT!r}, not {values.described(stated)}")
    if dict(document).keys().isdisjoint(("format", "operations", "orders")):
        raise InputError(FOREIGN_JSON)
    given = values.record(document, _DOCUMENT, required=("format", "operations", "orders"))
    del given["format"]
    given["name"] = given.get("name") or name
    return Draft(**given)


def _parsed(text: str) -> object:
    text = text.lstrip("\ufeff")
    if fenced := _FENCE.match(text):
        text = fenced[1]
    real = Decimal if _has_long_numbers(text) else float
    try:
        return json.loads(text, object_pairs_hook=values.Pairs, parse_float=real)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_fault(error)}") from None
    except (ValueError, ArithmeticError):
        raise InputError("a number has too many digits") from None
    except RecursionError:
        raise InputError("its brackets are nested too deeply") from None


def _has_long_numbers(text: str) -> bool:
    """Floats are quicker than Decimals, and hold up to 15 digits exactly."""
    return b"0" * 17 in text.encode(errors="replace").translate(_DIGITS_TO_ZERO)


def _fault(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not rest:
        return "the JSON ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    # From Python 3.13 the error points at the comma, and before that at the bracket.
    if (before.endswith(",") and rest[0] in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma before a closing bracket"
    return f"not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"


def _operations(value: object) -> list[OperationDraft]:
    keys = {
        "name": values.label,
        "after": values.optional(values.labels),
        "machine": values.optional(values.label),
        "changeover": values.optional(values.label),
        "max_wait": values.optional(values.number),
        "blocking": values.optional(values.truth),
        "pausable": values.optional(values.truth),
    }
    return [OperationDraft(**given) for given in values.records(value, keys, required=("name",))]


def _orders(value: object) -> list[OrderDraft]:
    keys = {
        "name": values.label,
        "times": _times,
        "due": values.optional(values.number),
        "weight": values.number,
        "release": values.number,
        "family": values.optional(values.label),
        "attributes": values.optional(_attributes),
    }
    return [OrderDraft(**given) for given in values.records(value, keys, ("name", "times"))]


def _times(value: object) -> list[Any]:
    times = values.numbers(value, _KINDS_OF_TIME)
    if values.Pairs not in map(type, times):
        return times
    return [
        _times_by_unit(position, time) if isinstance(time, values.Pairs) else time
        for position, time in enumerate(times, 1)
    ]


def _times_by_unit(position: int, value: object) -> dict[str, Number]:
    with located(f"value {position}"):
        given = values.mapping(value)
        return values.record(value, dict.fromkeys(given, values.optional(values.number)), ())


def _attributes(value: object) -> dict[str, str]:
    def text(item: object) -> str:
        return str(item) if isinstance(item, float | Decimal) else values.label(item)

    return values.record(value, dict.fromkeys(values.mapping(value), values.optional(text)), ())


def _changeovers(value: object) -> dict[str, TableDraft]:
    keys = {
        "matrix": values.matrix,
        "initial": values.optional(values.numbers),
        "families": values.optional(values.labels),
        "by": values.optional(values.label),
    }
    tables = {}
    for name, table in values.mapping(value).items():
        with located(repr(name)):
            tables[values.label(name)] = TableDraft(**values.record(table, keys, ("matrix",)))
    return tables


def _machines(value: object) -> dict[str, MachineDraft]:
    keys = {
        "units": values.optional(_units),
        "running": values.optional(_one_or_more),
        **_STATE_AND_HOURS,
    }
    machines = {}
    for name, machine in values.mapping(value).items():
        with located(repr(name)):
            machines[values.label(name)] = MachineDraft(**values.record(machine, keys, ()))
    return machines


def _units(value: object) -> object:
    if isinstance(value, list):
        keys = {"name": values.label, "running": values.optional(values.label), **_STATE_AND_HOURS}
        return [UnitDraft(**given) for given in values.records(value, keys, ("name",))]
    if value != UNLIMITED and (isinstance(value, bool) or not isinstance(value, Number)):
        raise InputError(
            f"expected a number, a list or {UNLIMITED!r}, not {values.described(value)}"
        )
    return value


def _shifts(value: object) -> list[str]:
    return values.labels([value] if isinstance(value, str) else value)


def _one_or_more(value: object) -> list[str]:
    return values.labels(value if isinstance(value, list) else [value])


def _start(value: object) -> datetime:
    return moment_of(values.label(value), None)


#: The keys of both a machine and a unit.
_STATE_AND_HOURS: values.Keys = {
    "ready": values.optional(values.number),
    "shifts": values.optional(_shifts),
    "closed": values.optional(values.matrix),
    "overtime": values.optional(values.matrix),
    "set_up_for": values.optional(values.label),
}
_DOCUMENT: values.Keys = {
    "format": values.label,
    "name": values.optional(values.label),
    "time_unit": values.optional(values.label),
    "objective": values.label,
    "sequencing": values.optional(values.label),
    "operations": _operations,
    "orders": _orders,
    "changeovers": values.optional(_changeovers),
    "start": values.optional(_start),
    "shifts": values.optional(_shifts),
    "closed": values.optional(values.matrix),
    "overtime": values.optional(values.matrix),
    "fixed": values.optional(values.labels),
    "machines": values.optional(_machines),
}


def _check_limits(source: Source) -> None:
    """Count orders and their times chunk by chunk, before a large file is parsed whole."""
    orders = names = 0
    with source.text() as file:
        while chunk := file.read(2**20):
            found = _TIMES.findall(chunk)
            orders += len(found)
            if orders > MAX_ORDERS:
                raise InputError(f"more orders than the limit of {MAX_ORDERS:,}")
            names += chunk.count('"name"')
            if names > 3 * MAX_ORDERS or any(t.count(",") >= MAX_OPERATIONS for t in found):
                raise InputError(f"more operations than the limit of {MAX_OPERATIONS}")


def _recognises(source: Source) -> bool:
    is_json = source.path.suffix.lower() == ".json" or re.match(r"\s*(```\w*\s*)?\{", source.head)
    return bool(is_json and _OWN_KEYS.search(source.head))


def _read(source: Source) -> list[Draft]:
    if source.size > 2**19:
        _check_limits(source)
    with source.text() as file:
        return [_draft(file.read(), source.name)]


def _write(instance: Instance, path: Path) -> None:
    atomic_write(path, dumps(instance))


JSON = Format("json", _recognises, _read, (".json",), _write, aliases=("shopbench", FORMAT))
