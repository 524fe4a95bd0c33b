"""What a heading or a title says: a name, a unit, and whether it counts by the piece."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .labels import key_of, words_of
from .time_units import UNITS, unit_named
from .vocabulary import known, meanings

#: Stands as a unit for minutes that are written as in 20:30.
MINUTES_SECONDS = "mm:ss"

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
_CLOCK_PATTERN = re.compile(
    r"(?i)(.*?)[\s_]*[(\[]?\b(?:(m(?:m|in)?:s(?:s|ec)?)|hh?:mm(?::ss)?)[)\]]?"
)
_RATIO = re.compile(
    r"(?i)(?:\b(?P<above>[^\W\d]\w*)\.? ?)?"
    r"(?P<per>/|\b(?:per|pro|je|par|por)\b|(?<= )(?:a|p\.)(?= ))"
    r" ?(?P<count>[1-9]\d{0,2}(?:[,.' ]?\d{3})*)? ?(?P<below>[^\W\d]\w*)?\.?$"
)
#: Names for a time per piece or a rate. The garment trade's standard minutes come first.
_PACE_NAMES = {
    r"(?-i:SAM|sam)s?|smvs?|std\.? min(?:ute)?s?|standard minutes?": ("min", False),
    r"(?:unit|piece) ?time|st(?:ü|ue)ckzeit|temps unitaire|tiempo unitario|each": (None, False),
    r"pph|uph": ("h", True),
}


@dataclass(frozen=True)
class Pace:
    """A time for `count` of a measure, or as a rate, how many of it are made in a unit of time."""

    is_rate: bool = False
    measure: str = "pieces"
    count: float = 1


@dataclass(frozen=True)
class Heading:
    text: str
    name: str  # without the unit
    unit: str | None = None
    #: What stands in brackets at the end, unless it is a unit of time.
    remark: str = ""
    day_first: bool | None = None
    pace: Pace | None = None
    #: Whether its time is for one batch, which may or may not be the whole order.
    is_per_batch: bool = False

    @functools.cached_property
    def key(self) -> str:
        return "".join(self.words)

    @functools.cached_property
    def words(self) -> tuple[str, ...]:
        """Those of the name, up to any bracket."""
        return words_of(re.split(r"[(\[（]", self.name)[0])

    @functools.cached_property
    def measures(self) -> set[str]:
        """The units other than of time, as in `Weight (kg)` or `Net kg`. `Oven L` has none."""
        # Before another word, a thing such as `Carton` or `Page` may be what is worked on.
        words = [word for word in self.words if word in ("kg", "lb", "lbs", "mm", "cm", "pcs")]
        words += [word for word in self.words[-1:] if len(word) > 2 and word not in known("things")]
        words += self.words[:1] if self.words[:1] and self.words[0].endswith("s") else ()
        remark = words_of(self.remark)[:1] if len(words_of(self.remark)) < 3 else ()
        return {
            meanings("measures")[word] for word in (*words, *remark) if word in known("measures")
        }

    @functools.cached_property
    def is_money(self) -> bool:
        said = known("currencies").intersection(words_of(self.text)) - {"cad", "sek"}
        return bool(said) or any(unicodedata.category(char) == "Sc" for char in self.text)


@functools.lru_cache(maxsize=2**12)
def heading_of(text: str) -> Heading:
    if len(text) > 200:
        return Heading(text, text)
    plain = " ".join(text.translate(str.maketrans("（）［］²³", "()[]23")).split())
    if pattern := _DATE_PATTERN.search(plain):
        return Heading(text, plain[: pattern.start()], day_first=pattern[1][0] not in "mM")
    if clock := _CLOCK_PATTERN.fullmatch(plain):
        named = Heading(text, clock[1] or text, MINUTES_SECONDS if clock[2] else "h")
        return _paced(named, clock[1]) or named
    if bracketed := _BRACKETS.fullmatch(plain):
        name, remark = bracketed.groups()
        if unit := unit_named(remark):
            named = Heading(text, name or text, unit)
            return _paced(named, name) or named
        if inside := _paced(Heading(text, text), remark, is_unit=True):
            return replace(inside, name=name or text)
        return Heading(text, text, remark=remark)
    if paced := _paced(Heading(text, text), _with_slash(plain)):
        return paced
    suffixed = _SUFFIX.fullmatch(plain)
    if suffixed and (unit := _spelt_out_unit(suffixed[2])):
        named = Heading(text, suffixed[1], unit)
        return _paced(named, suffixed[1]) or named
    return Heading(text, text, _spelt_out_unit(plain) if len(plain) > 3 else None)


def _with_slash(plain: str) -> str:
    """A program's heading has no room for one: `fill_rate_kg_hr`, `Cut Min Pc`."""
    *name, above, below = ["", "", *re.split("[_ ]", plain)]
    if "_" not in plain and len(name) < 3:  # `Units hours` has no name before them
        return plain
    is_rate = key_of(above) in known("measures") and key_of(below) in UNITS
    is_per_piece = key_of(above) in UNITS and key_of(below) in known("measures")
    return f"{' '.join(name)} {above}/{below}".strip() if is_rate or is_per_piece else plain


def _spelt_out_unit(word: str) -> str | None:
    """Outside brackets, `second` and `week` have other meanings."""
    return None if key_of(word) in known("ambiguous-units") else unit_named(word)


def _paced(heading: Heading, said: str, is_unit: bool = False) -> Heading | None:
    """The heading with what `said` tells of a quantity. `is_unit`: it stood in brackets."""
    said = said.replace("_", " ")

    def result(rest: str, unit: str | None, pace: Pace | None) -> Heading:
        name = re.sub(r"(?i)\bin$", "", rest.strip()).strip(" ,:-") or heading.text
        return replace(heading, name=name, unit=heading.unit or unit, pace=pace)

    for spelling, (unit, is_rate) in _PACE_NAMES.items():
        if found := re.search(rf"(?i)\b(?:{spelling})\b", said):
            rest = said[: found.start()] + said[found.end() :]
            inner = _paced(heading, rest) or heading_of(rest.strip())
            unit = unit_named(rest) or unit
            return result(inner.name, inner.unit or unit, inner.pace or Pace(is_rate))
    if not (ratio := _RATIO.search(said)) or not (ratio["below"] or ratio["count"]):
        return None
    above, below = key_of(ratio["above"] or ""), key_of(ratio["below"] or "pc")
    count = float(re.sub(r"\D", "", ratio["count"] or "1"))
    rest, is_worded = said[: ratio.start()], is_unit or ratio["per"] != "/"
    upper, lower = (UNITS.get(word) if word != "m" else None for word in (above, below))
    if lower and not upper:  # `Cut / min` only gives a unit
        is_counted = above in known("measures") or is_unit or (is_worded and above.endswith("s"))
        pace = Pace(True, _measure(above or "pc"), count)
        return result(rest, lower, pace) if is_counted else None
    if lower or not (upper or (is_worded and below in known("measures", "whole-order"))):
        return None
    name = rest if upper else said[: ratio.start("per")]
    if not upper and above in known("measures"):  # kg per piece
        return None
    if below in known("whole-order"):
        return replace(result(name, upper, None), is_per_batch=below in known("batches"))
    return result(name, upper, Pace(False, _measure(below), count))


def _measure(word: str) -> str:
    return meanings("measures").get(word, word)


def bare_name(text: str) -> str:
    """The same for an operation and for a column or sheet named after it, such as `Cut time`."""
    return "".join(
        word for word in joined_words(text) if word not in known("changeovers", "times", "fillers")
    )


def joined_words(text: str) -> list[str]:
    """Its words, with `set-up`, `make ready` and their like as one."""
    words: list[str] = []
    for word in words_of(text):
        if words and words[-1] + word in known("changeovers", "cleaning"):
            word = words.pop() + word
        words.append(word)
    return words


def bare_title(title: str) -> str:
    """Like `bare_name`, for a sheet such as `Setup cut (min)` or `Cleaning cut`."""
    words = joined_words(heading_of(title).name)
    return bare_name(" ".join(word for word in words if word not in known("cleaning")))


def pace_in_titles(texts: Sequence[str]) -> Heading | None:
    """As in `Minutes per piece` or `Times (min/pc)`, over columns that say nothing themselves."""
    return next((heading for heading in map(heading_of, texts) if heading.pace), None)


def unit_in_titles(texts: Sequence[str]) -> str | None:
    """As in `Processing times (min)`, `All times in hours` or `Changeover minutes`."""
    titles = [text[:200] for text in texts if _ABOUT_TIMES.search(text)]
    return _only_unit(_IN_TITLE, titles) or _only_unit(_BARE_IN_TITLE, titles)


def _only_unit(pattern: re.Pattern[str], titles: Sequence[str]) -> str | None:
    said = (a or b for title in titles for a, b in pattern.findall(title))
    units = {unit_named(word) for word in said} - {None}
    return units.pop() if len(units) == 1 else None
