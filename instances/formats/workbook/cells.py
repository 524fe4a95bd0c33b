"""A cell's value, by its type and its number format."""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from ..sheets.sheet import Cell, Unusable
from ..sheets.vocabulary import unit_named

# The built-in formats of ECMA-376, part 1, 18.8.30, with the East Asian ones.
_DATES = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)}
_DURATIONS = {*range(18, 22), *range(32, 36), 45, 46, 47}
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NOT_CALCULATED = Unusable(
    "its formula has no stored value; open the workbook in a spreadsheet and save it again"
)


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def text_in(item: Element) -> str:
    """A string's pieces, without its phonetic guide."""
    runs = (part for part in item if tag_of(part) in ("t", "r"))
    pieces = (piece for run in runs for piece in run.iter() if tag_of(piece) == "t")
    return _unescaped("".join(piece.text or "" for piece in pieces))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@dataclass
class Book:
    """What a workbook's cells refer to."""

    unread_strings: Iterator[str]
    number_formats: list[str]
    origin: datetime
    _strings: list[str] = field(default_factory=list)

    def value(self, cell: Element) -> Cell:
        kind = cell.get("t", "n")
        parts = {tag_of(child): child for child in cell}
        if "is" in parts:
            return text_in(parts["is"])
        text = parts["v"].text if "v" in parts else None
        if not text:
            is_empty_text = kind == "str" and "v" in parts
            return _NOT_CALCULATED if "f" in parts and not is_empty_text else ""
        match kind:
            case "n":
                shown = self.converter(cell.get("s"))
                return shown(float(text)) if shown else float(text)
            case "s":
                return self._string(int(text))
            case "b":
                return "TRUE" if text in ("1", "true") else "FALSE"
            case "e":
                return Unusable(f"it holds the error {text}")
            case "d":
                return text.removeprefix("T")
        return _unescaped(text)

    def converter(self, style: str | bytes | None) -> Callable[[float], Cell] | None:
        """Turns a stored number into what the style shows, unless that is a plain number."""
        index = int(style or 0)
        code = self.number_formats[index] if index < len(self.number_formats) else ""
        return _converter(code, self.origin)

    def _string(self, index: int) -> str:
        while len(self._strings) <= index:
            if (text := next(self.unread_strings, None)) is None:
                raise ValueError("a text is missing")
            self._strings.append(text)
        return self._strings[index]


@functools.lru_cache(maxsize=256)
def _converter(code: str, origin: datetime) -> Callable[[float], Cell] | None:
    builtin = int(code.removeprefix("builtin:")) if code.startswith("builtin:") else None
    positive = "" if builtin is not None else code.split(";")[0].lower()
    fields = _LITERALS.sub("", positive).replace("general", "0").strip()
    is_number = bool(re.search(r"[0#?]", re.sub(r"s\]?\.0+", "s", fields)))
    if builtin in _DATES or (not is_number and re.search(r"y|d.*mmm|mmm|d\W+m|m\W+d", fields)):
        return lambda days: _from_days(days, origin)
    if builtin in _DURATIONS or (not is_number and re.search(r"[hms]", fields)):
        return lambda days: _from_days(days, None)
    if not is_number and "d" in fields:
        return lambda days: _from_days(days, origin)
    literal = "".join(re.findall(r'"([^"]*)"', positive) + re.findall(r"\\(.)", positive))
    if unit := unit_named(literal):
        return lambda number: f"{number:.12f} {unit}"
    if re.fullmatch("00+", positive):  # shows 7 as 007
        return lambda number: f"{number:0{len(positive)}.0f}" if number.is_integer() else number
    return None


def _from_days(days: float, origin: datetime | None) -> Cell:
    """A date, or without an origin a duration. Days cannot hold 14:20 exactly, so it is rounded."""
    try:
        span = timedelta(milliseconds=round(days * 86_400_000))
        if origin is None and days > 10_000:
            return Unusable("it shows a time of day but holds a date too; format it as a date")
        return span if origin is None or 0 <= days < 1 else origin + span
    except (OverflowError, ValueError):
        return Unusable(f"{days:g} is formatted as a date, but is not one")
