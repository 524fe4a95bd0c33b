"""Compare the labels that people type, forgiving case, accents, spacing and punctuation."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable

from ..errors import InputError, suggestion

SEPARATORS = (",", ";", "|", "+", "\n", "&", "/", " ")

_HUMP, _ASCII_WORD = re.compile("(?<=[a-z])(?=[A-Z])"), re.compile("[a-z0-9]+")
_PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\0\x1a\u200b\u2060\ufeff"


@functools.lru_cache(maxsize=2**14)
def trimmed(text: str) -> str:
    return text.strip(_PADDING).replace("\xa0", " ")


@functools.lru_cache(maxsize=2**14)
def folded(text: str) -> str:
    """The same for labels that differ only in letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@functools.lru_cache(maxsize=2**14)
def words_of(text: str) -> tuple[str, ...]:
    """A heading's words, without case, accents or punctuation: `dueDate_2` has due, date and 2."""
    spaced = _HUMP.sub(" ", text[:200]).replace("#", " no ")
    if spaced.isascii():
        return tuple(_ASCII_WORD.findall(spaced.lower()))
    parts = unicodedata.normalize("NFKD", folded(spaced).replace("đ", "d"))
    bare = "".join(char for char in parts if not "\u0300" <= char <= "\u036f")
    return tuple(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare)))


def key_of(text: str) -> str:
    return "".join(words_of(text))


def keys(listed: str) -> frozenset[str]:
    """The keys of a list of spellings with commas between them."""
    spellings = "".join(listed.split()).split(",")
    return frozenset(
        s if s.isascii() and s.isalnum() and s.islower() else key_of(s) for s in spellings
    )


@functools.lru_cache(maxsize=2**14)
def unpadded(label: str) -> str:
    """A spreadsheet turns 007 into 7 unless the cell is marked as text."""
    text = folded(label)
    return (text.lstrip("0") or "0") if text.isdecimal() else text


class Labels:
    """Finds a label as typed, or else by ever looser spellings, as long as only one fits."""

    def __init__(self, labels: Iterable[str], *looser: Callable[[str], str]) -> None:
        self.all = list(labels)
        self._spellings: list[Callable[[str], str]] = [str, folded, *looser]
        self._positions: list[dict[str, int | None]] = []
        for spelling in self._spellings:
            positions: dict[str, int | None] = {}
            for position, key in enumerate(map(spelling, self.all)):
                positions[key] = None if key in positions else position
            self._positions.append(positions)

    def find(self, label: str) -> int | None:
        for spelling, positions in zip(self._spellings, self._positions, strict=True):
            if (key := spelling(label)) and key in positions:
                return positions[key]
        return None

    def all_in(self, text: str, what: str) -> list[str]:
        """The labels in a list of them. `what` is their kind, for the message if one is unknown."""
        if text in self.all:
            return [text]
        # A label may hold a separator, so the first way of splitting that gives only labels wins.
        ways = [text.split(separator) for separator in SEPARATORS]
        for parts in (*ways, re.split(r"[,;|+&\n]|\band\b", text)):
            parts = [part.strip() for part in parts if part.strip()]
            found = [position for part in parts if (position := self.find(part)) is not None]
            if parts and len(found) == len(parts):
                return [self.all[position] for position in found]
        unknown = next((part for part in parts if self.find(part) is None), text)
        raise InputError(f"no {what} {unknown!r}{suggestion(unknown, self.all)}")
