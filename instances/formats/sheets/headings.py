"""What a heading or a title says: a name, a unit, and the part that its column plays."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from . import vocabulary as known
from .labels import key_of, words_of

_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
# A lone letter other than h is more likely a name, as in `Oven D`.
_SUFFIX = re.compile(r"(.*?\S)(?:\s+in\s+|[\s_,/-]+|(?<=[a-z])(?=[A-Z]))(h|[^\W\d_]{2,})\.?")
_IN_TITLE = re.compile(r"(?i)[(\[]([^()\[\]]+)[)\]]|\b(?:in|units?:?)\s+([^\W\d]+)")
# Without `in` or brackets a unit opens or ends its title, and is no amount such as `24 hours`.
_BARE_IN_TITLE = re.compile(
    r"(?i)^(minutes|hours|seconds)\b|(?<![\d\s])\s*\b(minutes|mins?|hours|hrs|seconds|secs)\W*$"
)
_ABOUT_TIMES = re.compile(r"(?i)time|unit|dur|zeit|set.?up|change|clean|wash|from")
_DATE_PATTERN = re.compile(r"(?i)\s*\(?\b(dd?|mm?|tt|jj)([./-])(dd?|mm?)\2[yja]{2,4}\b.*")


class Role(NamedTuple):
    """What a column may hold other than times: a key of `ROLES`, and a tier there. 0 is surest."""

    name: str
    rank: int


@dataclass(frozen=True)
class Heading:
    text: str
    name: str  # without the unit
    unit: str | None = None
    #: What stands in brackets at the end, unless it is a unit of time.
    remark: str = ""
    day_first: bool | None = None

    @property
    def measures_other(self) -> bool:
        """As in `Weight (kg)` or `Price (€)`."""
        signs = any(unicodedata.category(char) == "Sc" or char in "%°" for char in self.text)
        return signs or key_of(self.remark) in known.OTHER_UNITS

    @property
    def is_rate(self) -> bool:
        """As in `Sew (min/pc)`."""
        unit, *per = re.split(r"/|\bper\b", self.remark.lower())
        return bool(known.unit_named(unit) and per and key_of(per[0]) not in ("order", "job"))

    @functools.cached_property
    def role(self) -> Role | None:
        words = words_of(re.split(r"[(\[（]", self.name)[0])
        if key_of(self.remark) in known.OTHER_UNITS:
            return None
        for stem in (words, _without_ending(words)):
            for role, tiers in known.ROLES.items():
                for rank, headings in enumerate(tiers):
                    if "".join(stem) in headings and self._fits(role, words[len(stem) :]):
                        return Role(role, rank if stem == words else max(rank, 1))
        return _role_in_phrase(set(words))

    def _fits(self, role: str, ending: Sequence[str]) -> bool:
        if role in ("due", "release"):
            return known.MOMENTS.issuperset(ending)
        return known.IDENTIFIERS.issuperset(ending) and not self.unit


def _role_in_phrase(words: set[str]) -> Role | None:
    """As in `Customer due date` or `Cost if late`."""
    if words & {"due", "deadline"} and not words & {"amount", "qty", "past"}:
        return Role("due", len(known.ROLES["due"]))
    if words & {"tardiness", "lateness", "late"} and words & {"cost", "weight"}:
        return Role("weight", known.PENALTY_RANK)
    return None


def _without_ending(words: tuple[str, ...]) -> tuple[str, ...]:
    while len(words) > 1 and words[-1] in known.IDENTIFIERS | known.MOMENTS:
        words = words[:-1]
    return words


@functools.lru_cache(maxsize=2**12)
def heading_of(text: str) -> Heading:
    if len(text) > 200:
        return Heading(text, text)
    plain = " ".join(text.translate(str.maketrans("（）［］", "()[]")).split())
    if pattern := _DATE_PATTERN.search(plain):
        return Heading(text, plain[: pattern.start()], day_first=pattern[1][0] not in "mM")
    if bracketed := _BRACKETS.fullmatch(plain):
        if unit := known.unit_named(bracketed[2]):
            return Heading(text, bracketed[1] or text, unit)
        return Heading(text, text, remark=bracketed[2])
    suffixed = _SUFFIX.fullmatch(plain)
    if suffixed and (unit := _spelt_out_unit(suffixed[2])):
        return Heading(text, suffixed[1], unit)
    return Heading(text, text, _spelt_out_unit(plain) if len(plain) > 3 else None)


def _spelt_out_unit(word: str) -> str | None:
    """Outside brackets, `second` and `week` have other meanings."""
    return None if key_of(word) in ("second", "week", "day", "ore") else known.unit_named(word)


def bare_name(text: str) -> str:
    """The same for an operation and for a column or sheet named after it, such as `Cut time`."""
    return "".join(word for word in words_of(text) if word not in known.FILLERS)


def unit_in_titles(texts: Sequence[str]) -> str | None:
    """As in `Processing times (min)`, `All times in hours` or `Changeover minutes`."""
    titles = [text[:200] for text in texts if _ABOUT_TIMES.search(text)]
    return _only_unit(_IN_TITLE, titles) or _only_unit(_BARE_IN_TITLE, titles)


def _only_unit(pattern: re.Pattern[str], titles: Sequence[str]) -> str | None:
    said = (a or b for title in titles for a, b in pattern.findall(title))
    units = {known.unit_named(word) for word in said} - {None}
    return units.pop() if len(units) == 1 else None
