"""Fit names of any length and script into a figure."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import accumulate, takewhile

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font, LoadFlags

from shopbench.instances.output import printable

FONT = "DejaVu Sans"  # it comes with Matplotlib
SIZE = 9.0
_FOREIGN_WIDTH = 1.15  # in ems: more than an ideograph takes
_WORD = re.compile(r"\d+(?:[.,]\d+)*|[^\W\d_]+|.", re.DOTALL)


def width_of(text: str, size: float = SIZE) -> float:
    """The width of a line in points."""
    return size * sum(map(_advance, text))


def shortened(text: str, points: float, size: float = SIZE) -> str:
    """One harmless line within `points`. It loses its middle, since names differ at the ends."""
    text = printable(text).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")  # not XML
    line, kept = text, min(len(text) // 2, int(points))
    while kept and width_of(line, size) > points:
        line = f"{text[:kept]}…{text[-kept:]}"
        kept -= 1
    return line


def labels_of(names: Iterable[str], points: float, lines: int = 1) -> list[str]:
    """Labels of at most `lines` lines that still tell the names apart."""
    names = list(names)
    labels = [_wrapped(name, points, lines) for name in names]
    bearers = Counter(label for label, _ in set(zip(labels, names, strict=True)))
    return [
        label if bearers[label] == 1 else _wrapped(f"{name} [{number}]", points, lines)
        for number, (label, name) in enumerate(zip(labels, names, strict=True), 1)
    ]


def tags_of(names: Sequence[str]) -> list[str]:
    """The names without the words that all begin or end with: 41 and 57 for SO-41/a and SO-57/a."""
    words = [_WORD.findall(name) for name in names]
    head, tail = _shared(words), _shared(own[::-1] for own in words)
    tags = ["".join(own[head : len(own) - tail]).strip() for own in words]
    return tags if all(tags) else list(names)


def fonts_for(text: str) -> tuple[list[str], set[str]]:
    """The installed font families that `text` needs, and the characters that none of them has."""
    families = [FONT]
    lacking = {c for c in text if unicodedata.category(c)[0] != "C" and not _has(_font(), c)}
    for entry in _installed_fonts() if lacking else ():
        if entry.style != "normal" or entry.name.startswith(("Last Resort", "cm", "STIX")):
            continue
        try:
            font = FT2Font(entry.fname)
        except (OSError, RuntimeError):  # removed since Matplotlib listed it
            continue
        if font.scalable and (found := {c for c in lacking if _has(font, c)}):
            families.append(entry.name)
            lacking -= found
        if not lacking:
            break
    return families, lacking


def _shared(names: Iterable[list[str]]) -> int:
    """The number of words that all names begin with."""
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))


def _installed_fonts() -> list[font_manager.FontEntry]:
    """Matplotlib lists them once for good, and so misses the font that a warning made one add."""
    manager = font_manager.fontManager
    listed = {entry.fname for entry in manager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError):  # damaged, or of bitmaps
            manager.addfont(path)
    return manager.ttflist


def _wrapped(name: str, points: float, lines: int) -> str:
    """Break after a space, comma or colon where there is one in reach, else anywhere."""
    rest, done = printable(name), list[str]()
    while len(done) < lines - 1 and width_of(rest) > points:
        fits = sum(width * SIZE <= points for width in accumulate(map(_advance, rest)))
        gap = max(rest.rfind(mark, 0, fits) for mark in " ,:") + 1
        end = gap if gap > fits / 2 else fits
        done.append(rest[:end].rstrip())
        rest = rest[end:]
    return "\n".join(shortened(line, points) for line in [*done, rest])


@cache
def _font() -> FT2Font:
    return FT2Font(font_manager.findfont(FONT))


def _has(font: FT2Font, character: str) -> bool:
    return font.get_char_index(ord(character)) != 0


@cache
def _advance(character: str) -> float:
    font = _font()
    if not _has(font, character):
        return _FOREIGN_WIDTH
    return font.load_char(ord(character), LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM
