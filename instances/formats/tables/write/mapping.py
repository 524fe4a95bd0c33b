"""A mapping as TOML, with the doubts about it and a few of each column's values as comments."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from shopbench.instances.errors import UNPRINTABLE, InputError, listing, printable
from shopbench.instances.formats.sheet import Sheet, text_of
from shopbench.instances.options import ROLES

from ..infer.doubts import Doubt
from ..mapping import ColumnMap, Mapping, SheetMap
from ..table import Column, table_of

_HEAD = (
    "How this file is read. Save it, mend what is wrong, and give it as --mapping FILE.toml.",
    f"A sheet's role is one of: {', '.join(ROLES)}, ignore.",
)
_WITHOUT_TIMES = ("weight", "quantity", "attribute", "family", "at-least", "at-most")
_WIDTH = 100
_ALIGNED = 44  # comments begin in this column where there is room


def mapping_text(
    sheets: Sequence[Sheet],
    mapping: Mapping,
    doubts: Sequence[Doubt],
    fault: InputError | None = None,
) -> str:
    lines = [line for text in _HEAD for line in _comment(text)]
    if fault:
        lines += _comment(f"DOUBT: the guess stopped here, so much below is ignored: {fault}")
    if mapping.operations:
        lines += ["", f"operations = {_toml(mapping.operations)}"]
    shown: set[tuple[str, ...]] = set()
    for sheet in sheets:
        spec = mapping.sheets[sheet.title]
        lines += ["", *_sheet(sheet, spec, [d for d in doubts if d.sheet is sheet], shown)]
    return "\n".join(lines) + "\n"


def _sheet(
    sheet: Sheet, spec: SheetMap, doubts: Sequence[Doubt], shown: set[tuple[str, ...]]
) -> Iterator[str]:
    """`shown` are the lists of roles that earlier sheets have explained."""
    name = f"sheets.{_key(sheet.title)}"
    yield f"[{name}]"
    for doubt in doubts:
        if doubt.column not in spec.columns:
            yield from _comment(f"DOUBT: {doubt.text}")
    fields = msgspec.to_builtins(msgspec.structs.replace(spec, columns={}, settings={}))
    if spec.role not in ("ignore", "settings"):
        fields = {"role": spec.role, "header": spec.header} | fields
    yield from (f"{key} = {_toml(value)}" for key, value in fields.items())
    if not spec.columns and not spec.settings:
        for row in sheet.top[:2]:
            yield printable(f"# {row}: {listing((text[:24] for text in row.texts()), 6)}")
    if spec.settings:
        yield f"\n[{name}.settings]"
        yield from (f"{_key(label)} = {_toml(key)}" for label, key in spec.settings.items())
    if spec.columns and spec.role != "ignore":
        yield f"\n[{name}.columns]"
        if ROLES[spec.role] not in shown:
            shown.add(ROLES[spec.role])
            yield from _comment(f"Roles: {', '.join(ROLES[spec.role])}, ignore.")
        rows = sheet.top if spec.role == "changeover-list" else None
        for column in table_of(sheet, spec, rows).columns:
            for doubt in doubts:
                if doubt.column == column.label:
                    yield from _comment(f"DOUBT: {doubt.text}")
            yield _column(column)


def _column(column: Column) -> str:
    spec: ColumnMap = column.spec
    if spec.role != "ignore" and spec.role not in _WITHOUT_TIMES:
        spec = msgspec.structs.replace(spec, unit=column.unit)
    fields = msgspec.to_builtins(spec)
    line = f"{_key(column.label)} = {_toml(fields if len(fields) > 1 else spec.role)}"
    samples = list(dict.fromkeys(text_of(cell)[:20] for cell in column.filled))[:3]
    return f"{line:<{_ALIGNED - 2}}  # {printable(' | '.join(samples)) or 'empty'}"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent="# ",
        subsequent_indent="#   ",
        break_on_hyphens=False,
    )


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _toml(text)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str):
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        return '"' + UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'
    return str(value).lower()
