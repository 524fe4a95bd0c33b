"""Weekly shifts as people type them: `Mon-Fri 06:00-14:00`, `Sa, So 22-6`, `daily 8am to 4pm`."""

import itertools
import re
import unicodedata
from typing import NamedTuple

from ..errors import InputError

DAY = 24 * 60
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

#: Three or more letters from the beginning of one of these name the day.
_DAY_NAMES = (
    "mondays montags lundi lunes lunedi maandag",
    "tuesdays dienstags mardi martes martedi dinsdag",
    "wednesdays weds mittwochs mercredi miercoles mercoledi woensdag",
    "thursdays donnerstags jeudi jueves giovedi donderdag",
    "fridays freitags vendredi viernes venerdi vrijdag",
    "saturdays samstags sonnabend samedi sabado sabato zaterdag",
    "sundays sonntags dimanche domingo domenica zondag",
)
_SHORT_NAMES = {"m": 0, "mo": 0, "tu": 1, "di": 1, "w": 2, "we": 2, "mi": 2, "th": 3, "do": 3}
_SHORT_NAMES |= {"f": 4, "fr": 4, "sa": 5, "su": 6, "so": 6, "son": 6}
_GROUPS = {
    r"daily|every ?day|all days|all week|7 days|taglich|tous les jours|todos los dias": "mon-sun",
    r"week ?days?|work(?:ing)? ?days?|wochentags": "mon-fri",
    r"week-?ends?|wochenende": "sat-sun",
}
_ALL_DAY = r"\b(?:24 ?/ ?7|24x7|always|(?:a?round the clock)|all day|(?<![-\d:])24 ?(?:h|hours))\b"
_TO = r"\s*(?:-|\b(?:to|till|until|through|thru|bis|au|al|a|tot)\b)\s*"
_CLOCK = r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?)?(?: ?([ap])\.?m\b\.?| ?(?:h|hrs|uhr)\b)?"
_HOURS = re.compile(rf"(?:\b(?:from|von|de) )?(?<![\d:]){_CLOCK}{_TO}{_CLOCK}(?![\d:])")
_SEPARATORS = r"[\s,;:/&+.()]+|\b(?:and|und|et|y|on|every|from|von|du|de)\b"


class Shift(NamedTuple):
    """Work on each of `days` (Monday is 0), in minutes from that day's midnight."""

    days: tuple[int, ...]
    begin: int
    end: int  # past `DAY` for a night shift

    def __str__(self) -> str:
        end = self.end - DAY if self.end > DAY else self.end
        return f"{_days_text(self.days)} {_clock_text(self.begin)}-{_clock_text(end)}"


def parse_shifts(text: str) -> list[Shift]:
    """The shifts in a text. Hours without days take the days before them, or else every day."""
    try:
        return _shifts(_plain(text))
    except InputError as error:
        raise InputError(f"cannot read the shift {text[:60]!r}: {error}") from None


def parse_days(text: str) -> tuple[int, ...]:
    """The weekdays in a text such as `Mon-Wed, Sat` or `Sun to Thu`. Monday is 0."""
    plain = _plain(text)
    for words, meaning in _GROUPS.items():
        plain = re.sub(rf"\b(?:{words})\b", meaning, plain)
    days: set[int] = set()
    for part in filter(None, re.split(_SEPARATORS, re.sub(rf"\.?{_TO}", "-", plain))):
        first, *others = (_weekday(word) for word in part.split("-"))
        if len(others) == 1:
            days.update((first + k) % 7 for k in range((others[0] - first) % 7 + 1))
        else:  # one day, or a list such as Mon-Wed-Fri
            days.update([first, *others])
    return tuple(sorted(days))


def _plain(text: str) -> str:
    """Lower case, without accents, and with one kind of dash and of space."""
    if len(text) > 500:
        raise InputError("it is too long")
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.sub("[\u2010-\u2015\u2212~]|->", "-", "".join(letters).lower()).split())


def _shifts(text: str) -> list[Shift]:
    text = re.sub(r"\b(?:12 )?noon\b", "12pm", re.sub(r"\b(?:12 )?midnight\b", "12am", text))
    if not _HOURS.search(text):
        text = re.sub(_ALL_DAY, "00:00-24:00", text)
    if not (hours := list(_HOURS.finditer(text))):
        raise InputError("write its days and hours as in 'Mon-Fri 06:00-14:00'")
    *before, after = map(parse_days, _HOURS.sub("\n", text).split("\n"))
    if after and before[0]:
        raise InputError("its last days have no hours")
    # The days stand either all before their hours or all after them.
    step, stated = (-1, [*before[1:], after]) if after else (1, before)
    shifts, days = [], tuple(range(7))
    for own, found in zip(stated[::step], hours[::step], strict=True):
        days = own or days
        shifts.append(Shift(days, *_hours(found)))
    return shifts[::step]


def _weekday(word: str) -> int:
    if word in _SHORT_NAMES:
        return _SHORT_NAMES[word]
    fitting = [day for day, names in enumerate(_DAY_NAMES) if f" {word}" in f" {names}"]
    if len(word) < 3 or len(fitting) != 1:
        fault = f"{word!r} is not a day" if word else "a range of days lacks an end"
        raise InputError(f"{fault}; write days as in 'Mon-Fri' or 'Sat,Sun'")
    return fitting[0]


def _hours(found: re.Match[str]) -> tuple[int, int]:
    first, last = found.groups()[:3], found.groups()[3:]
    begin, end = _minutes(*first), _minutes(*last)
    if last[2] == "p" and not first[2] and first[0][0] != "0" and begin + DAY // 2 < end:
        begin += DAY // 2  # 1-5pm
    # 9-5 would be a shift of 20 hours, which is hardly what was meant.
    backwards = end < begin < 13 * 60 or (end == begin < 13 * 60 and not last[1])
    if backwards and not last[2] and last[0][0] != "0" and end > 0:
        raise InputError(
            f"does it end at {_clock_text(end + DAY // 2)} or at {_clock_text(end)} the next day? "
            "Write it that way"
        )
    if begin == DAY:
        raise InputError("it begins at 24:00; write 00:00 of the next day")
    return begin, end if end > begin else end + DAY


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    hours, minutes = int(hour), int(minute or 0)
    if minutes > 59 or hours * 60 + minutes > DAY or (half and hours > 12):
        raise InputError(f"{hour}:{minutes:02}{f' {half}m' if half else ''} is not a time of day")
    return (hours % 12 + 12 * (half == "p") if half else hours) * 60 + minutes


def _clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _days_text(days: tuple[int, ...]) -> str:
    """Three or more days in a row are a range, which may pass Sunday."""
    parts = []
    for first in [day for day in days if (day - 1) % 7 not in days] or [0]:
        week = [(first + k) % 7 for k in range(7)]
        run = [WEEKDAYS[day] for day in itertools.takewhile(days.__contains__, week)]
        parts.append(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(run))
    return ",".join(parts)
