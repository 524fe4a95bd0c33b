"""What a heading claims for its column, before the column's values are looked at."""

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from shopbench.instances.notation.headings import Heading, heading_of, joined_words
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.notation.vocabulary import known, meanings, tiers

#: The roles that a heading alone may claim.
CLAIMED = ("order", "due", "weight", "release", "family", "status", "fixed", "batch", "base")
#: The lists of words with which no heading of times ends.
NO_TIMES = ("no-times.last-words", "identifiers", "quantities", "extents", "ranks")
_NAME_ENDINGS = ("identifiers", "moments", "symbols")

_ONE_IS = re.compile(r"(?i)(?<![\d.-])1 ?(?:=|:|is\b|ist\b|-(?= ?[^\W\d])|(?= [^\W\d]))([^,;=\d]*)")
_LESS_IS = re.compile(r"(?i)\b(?:low(?:er|est)?|small(?:er|est)?)\b[^,;]*?(?:=|\bis\b|first)")


class Claim(NamedTuple):
    """A role, and the place of the heading in that role's list of words. 0 is the surest."""

    role: str
    tier: int


DEADLINE, PENALTY, PRIORITY = Claim("due", 2), Claim("weight", 2), Claim("weight", 3)
#: A tick under `Done`, and a heading such as `Phase` that could be about something else.
TICKED_STATUS, VAGUE_STATUS = Claim("status", 2), Claim("status", 3)
_LEAST_SURE = 9


@functools.lru_cache(maxsize=2**12)
def claim_of(heading: Heading) -> Claim | None:
    words, every = heading.words, set(words_of(heading.text))
    is_late_fee = every & known("late") and (every & known("charges") or heading.is_money)
    is_penalty = every & known("penalties") or is_late_fee or {"fine", "per"} <= every
    if is_penalty and not every & {"total", "early", "earliness"}:
        return PENALTY
    if heading.key in known("roles.batch") and not heading.unit:
        return Claim("batch", 0)
    if heading.measures or (heading.pace and not heading.is_money):
        return None
    for stem in _stems(words):
        for role in CLAIMED:
            for tier, headings in enumerate(tiers(f"roles.{role}")):
                if "".join(stem) in headings and _fits(heading, role, words[len(stem) :]):
                    return Claim(role, tier if stem == words else max(tier, 1))
    key = key_of(heading.name)
    if key[1:] in ("j", "i") and key[0] in known("letters"):
        return Claim(meanings("letters")[key[0]], _LEAST_SURE)
    if {"due", "deadline"}.intersection(words) and not every & {"amount", "qty", "past"}:
        return Claim("due", _LEAST_SURE)  # as in `Customer due date`
    if words and words[0] in tiers("roles.weight")[PRIORITY.tier] and "1" in words:
        return PRIORITY  # as in `Priority 1-5`
    return None


def claimed_role(text: str) -> str | None:
    return claim.role if (claim := claim_of(heading_of(text))) else None


def _stems(words: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The words, and then ever fewer, without those that may follow a role's name."""
    stems = [words]
    while len(stems[-1]) > 1 and stems[-1][-1] in known(*_NAME_ENDINGS):
        stems.append(stems[-1][:-1])
    return stems


def _fits(heading: Heading, role: str, ending: Iterable[str]) -> bool:
    ending = set(ending) - known("symbols")
    if role in ("due", "release"):
        return ending <= known("moments")
    return ending <= known("identifiers") and (not heading.unit or heading.is_money)


def is_headed(heading: Heading, *lists: str) -> bool:
    """Whether it is one of those words, perhaps as in `Machine ID` or `Step description`."""
    words = heading.words
    is_named = len(words) > 1 and words[-1] in known("identifiers") | {"description"}
    return heading.key in known(*lists) or (is_named and "".join(words[:-1]) in known(*lists))


def limit_in(heading: Heading) -> str | None:
    """What the column asks for, if no plan can keep that for single orders."""
    keys = [*map("".join, _stems(heading.words)), *{"must", "latest", "limit"} & {*heading.words}]
    return next((meanings("limits")[key] for key in keys if key in known("limits")), None)


def says_record(heading: Heading) -> bool:
    """As in `Actual time` or `Created on`."""
    return not known("records").isdisjoint((*words_of(heading.text), heading.key))


def says_rank(heading: Heading, titles: Iterable[str]) -> bool:
    """Whether a smaller number is more urgent, by the heading or by a legend."""
    legends = [heading.text, *(title[:300] for title in titles if "prio" in title.lower())]
    for legend in legends:
        meaning = {word for found in _ONE_IS.findall(legend) for word in words_of(found)}
        if (meaning & known("top") and not meaning & known("bottom")) or _LESS_IS.search(legend):
            return True
    return bool(known("ranks").intersection(words_of(heading.text)))


def names_process(heading: Heading) -> bool:
    return not known("processes", "waits").isdisjoint(_verbs(heading.words))


def names_wait(name: str) -> bool:
    """A `Dryer` is a machine, and `Dry cleaning` is work."""
    words = [word for word in words_of(name) if not word.endswith("er") or word in known("waits")]
    verbs = _verbs(words)
    return bool(verbs & known("waits")) and not verbs & known("processes")


def _verbs(words: Iterable[str]) -> set[str]:
    """The words, and what they may be made from: `cutting` from cut, `baker` from bake."""
    stems = {re.sub(r"(?<=..)(?:ing|ers?)$", "", word) for word in words}
    undoubled = {stem[:-1] for stem in stems if stem[-2:] == stem[-1:] * 2}
    return {*words, *stems, *undoubled, *(f"{stem}e" for stem in stems - {*words})}


def numbered(text: str, kind: str) -> str | None:
    """The number or letter in a name such as `M2`, `Machine 2` or `Job B`."""
    words = re.sub(r"(?<=\D)(?=\d)", " ", " ".join(heading_of(text).words)).split()
    is_mark = len(words) == 2 and (words[1].isdecimal() or len(words[1]) == 1 < len(words[0]))
    return words[1] if is_mark and words[0] in known(f"numbered-{kind}") else None


def says_changeover(heading: Heading) -> bool:
    words = joined_words(heading.name)
    is_worded = "change" in words or "c/o" in heading.name.lower() or "".join(words) in ("sj", "si")
    is_worded |= words[-2:] in (["est", "set"], ["std", "set"])  # as in `EstSetHours`
    return is_worded or bool(known("changeovers").intersection(words))


def says_time(heading: Heading) -> bool:
    """As in `Cut (h)`, `Duration`, `pj` or `Machine 2`."""
    key = key_of(heading.name)
    return bool(
        heading.unit
        or heading.pace
        or known("times").intersection(heading.words)
        or re.fullmatch(r"[pt][ij]{0,2}\d*|[pb]t\d*", key)
        or numbered(heading.name, "machines")
    )


def says_other(heading: Heading) -> bool:
    """Whether the heading is that of a quantity, a price, a code, a limit or a result."""
    words, key = heading.words, heading.key
    if not words or heading.is_money or "%" in heading.text or "°" in heading.text:
        return bool(heading.text)
    if known("no-times.results").intersection([*words, key]) or limit_in(heading):
        return True
    if key in known("totals") or (key in known("no-times.alone") and not heading.unit):
        return True
    if heading.pace or (names_process(heading) and "shift" in words_of(heading.remark)):
        return bool(known("charges").intersection(words) - {"rate"} or "price" in words)
    if heading.unit and heading.name != heading.text and not heading.text.endswith("(m)"):
        return False
    if heading.measures and not says_time(heading):  # `Fill cartons` may be work, `Fill (l)` not
        return bool(heading.remark) or not names_process(heading)
    if words[0] == "unnamed" or words[:2] in (("number", "of"), ("no", "of")):
        return True
    if words[0] in known("quantities.sure") and not names_process(heading):
        return True
    last = words[-2] if len(words) > 1 and len(words[-1]) == 1 else words[-1]  # as in `Length m`
    last = last.rstrip("0123456789")
    is_listed = last in known(*NO_TIMES) or key in known(*NO_TIMES, "products", "components")
    return is_listed or last.endswith(tuple(known("no-times.endings")))
