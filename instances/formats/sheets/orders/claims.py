"""What a heading claims for its column, before the column's values are looked at."""

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from shopbench.instances.notation.labels import key_of, words_of

from .. import vocabulary as known
from ..headings import Heading, heading_of, joined_words
from . import words as said

_ONE_IS = re.compile(r"(?i)(?<![\d.-])1 ?(?:=|:|is\b|ist\b|-(?= ?[^\W\d])|(?= [^\W\d]))([^,;=\d]*)")
_LESS_IS = re.compile(r"(?i)\b(?:low(?:er|est)?|small(?:er|est)?)\b[^,;]*?(?:=|\bis\b|first)")


class Claim(NamedTuple):
    """A key of `ROLES`, and a tier there. 0 is the surest."""

    role: str
    tier: int


PRIORITY = Claim("weight", said.PRIORITY_TIER)
DEADLINE = Claim("due", said.DEADLINE_TIER)


@functools.lru_cache(maxsize=2**12)
def claim_of(heading: Heading) -> Claim | None:
    words, every = heading.words, set(words_of(heading.text))
    is_charge = every & said.CHARGES or heading.is_money
    is_penalty = (
        every & said.PENALTIES or (every & said.LATE and is_charge) or {"fine", "per"} <= every
    )
    if is_penalty and not every & {"total", "early", "earliness"}:
        return Claim("weight", said.PENALTY_TIER)
    if heading.measures or (heading.pace and not heading.is_money):
        return None
    for stem in _stems(words):
        for role, tiers in said.ROLES.items():
            for tier, headings in enumerate(tiers):
                if "".join(stem) in headings and _fits(heading, role, words[len(stem) :]):
                    return Claim(role, tier if stem == words else max(tier, 1))
    if len(key := key_of(heading.name)) == 2 and key[0] in said.LETTERS and key[1] in "ji":
        return Claim(said.LETTERS[key[0]], len(said.ROLES[said.LETTERS[key[0]]]))
    if {"due", "deadline"}.intersection(words) and not every & {"amount", "qty", "past"}:
        return Claim("due", len(said.ROLES["due"]))  # as in `Customer due date`
    if words and words[0] in said.ROLES["weight"][-1] and "1" in words:
        return PRIORITY  # as in `Priority 1-5`
    return None


def _stems(words: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The words, and then ever fewer, without those that may follow a role's name."""
    stems = [words]
    while len(stems[-1]) > 1 and stems[-1][-1] in said.IDENTIFIERS | said.MOMENTS | said.SYMBOLS:
        stems.append(stems[-1][:-1])
    return stems


def _fits(heading: Heading, role: str, ending: Iterable[str]) -> bool:
    ending = set(ending) - said.SYMBOLS
    if role in ("due", "release"):
        return said.MOMENTS.issuperset(ending)
    return said.IDENTIFIERS.issuperset(ending) and (not heading.unit or heading.is_money)


def unsupported(heading: Heading) -> str | None:
    """What the column asks for, if no plan here can honour it."""
    keys = {*map("".join, _stems(heading.words)), *{"must", "latest", "limit"} & {*heading.words}}
    return next((what for what, listed in said.UNSUPPORTED.items() if keys & listed), None)


def says_rank(heading: Heading, titles: Iterable[str]) -> bool:
    """Whether a smaller number is more urgent, by the heading or by a legend."""
    legends = [heading.text, *(title[:300] for title in titles if "prio" in title.lower())]
    for legend in legends:
        meaning = {word for found in _ONE_IS.findall(legend) for word in words_of(found)}
        if (meaning & said.TOP and not meaning & said.BOTTOM) or _LESS_IS.search(legend):
            return True
    return bool(said.RANKS.intersection(words_of(heading.text)))


def names_process(heading: Heading) -> bool:
    return not (said.PROCESSES | said.WAITS).isdisjoint(_verbs(heading.words))


def names_wait(name: str) -> bool:
    """A `Dryer` is a machine, and `Dry cleaning` is work."""
    words = [word for word in words_of(name) if not word.endswith("er") or word in said.WAITS]
    verbs = _verbs(words)
    return bool(verbs & said.WAITS) and not verbs & said.PROCESSES


def _verbs(words: Iterable[str]) -> set[str]:
    """The words, and what they may be made from: `cutting` from cut, `baker` from bake."""
    stems = {re.sub(r"(?<=..)(?:ing|ers?)$", "", word) for word in words}
    undoubled = {stem[:-1] for stem in stems if stem[-2:] == stem[-1:] * 2}
    return {*words, *stems, *undoubled, *(f"{stem}e" for stem in stems - {*words})}


def numbered(text: str, stems: frozenset[str]) -> str | None:
    """The number or letter in a name such as `M2`, `Machine 2` or `Job B`."""
    words = re.sub(r"(?<=\D)(?=\d)", " ", " ".join(heading_of(text).words)).split()
    is_mark = len(words) == 2 and (words[1].isdecimal() or len(words[1]) == 1 < len(words[0]))
    return words[1] if is_mark and words[0] in stems else None


def says_changeover(heading: Heading) -> bool:
    words = joined_words(heading.name)
    is_worded = "change" in words or "c/o" in heading.name.lower() or "".join(words) in ("sj", "si")
    return is_worded or bool(known.CHANGEOVER_WORDS.intersection(words))


def says_time(heading: Heading) -> bool:
    """As in `Cut (h)`, `Duration`, `pj` or `Machine 2`."""
    key = key_of(heading.name)
    return bool(
        heading.unit
        or heading.pace
        or known.TIME_WORDS.intersection(heading.words)
        or re.fullmatch(r"[pt][ij]{0,2}\d*", key)
        or numbered(heading.name, said.NUMBERED_MACHINES)
    )


def says_other(heading: Heading) -> bool:
    """Whether the heading is that of a quantity, a price, a code or a result."""
    words = heading.words
    key = "".join(words)
    if not words or heading.is_money or "%" in heading.text or "°" in heading.text:
        return bool(heading.text)
    if said.RESULTS.intersection([*words, key]) or key in said.RESULTS_ALONE | known.TOTALS:
        return True
    if heading.pace or (names_process(heading) and "shift" in words_of(heading.remark)):
        return bool(said.CHARGES.intersection(words) - {"rate"} or "price" in words)
    if heading.unit and heading.name != heading.text and not heading.text.endswith("(m)"):
        return False
    if heading.measures and not says_time(heading):  # `Fill cartons` may be work, `Fill (l)` not
        return bool(heading.remark) or not names_process(heading)
    if words[0] == "unnamed" or words[:2] in (("number", "of"), ("no", "of")):
        return True
    if words[0] in said.QUANTITIES[0] and not names_process(heading):
        return True
    last = words[-2] if len(words) > 1 and len(words[-1]) == 1 else words[-1]  # as in `Length m`
    last = last.rstrip("0123456789")
    is_listed = last in said.NOT_TIMES or key in said.NOT_TIMES | said.NOT_TIMES_ALONE
    return is_listed or last.endswith(said.NOT_TIMES_ENDINGS)
