"""Dates and times of day, as people type them or as the cells of a sheet hold them."""

import functools
import re
import unicodedata
from collections.abc import Hashable, Iterable
from datetime import date, datetime, timedelta, timezone
from typing import NamedTuple

from ..errors import InputError, located
from .labels import key_of, trimmed

#: Spreadsheets store a date as the days since this one.
DAY_ZERO = datetime(1899, 12, 30)

_MONTHS = (
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_TIME = (
    r"(?:(?:,? |t)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?|(?= ?[ap]m))"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|[-+]\d\d(?::?\d\d)?)?)?"
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?::(?P<second>\d\d))?)?"
    r" ?(?:(?P<half>[ap])\.?m?\.?|h|hrs|uhr)?"
)
_ISO_TIME = re.compile(r"pt(\d\d?)h(\d\d?)m0+(?:\.0+)?s")
_NAMED_TIMES = {"noon": "12:00", "midnight": "24:00", "eod": "24:00"}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SPELLINGS = [  # compiled when they are first used, as most commands read no date
    _WEEKDAY + day + _TIME
    for day in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?" + _YEAR,  # with points, the day is always first
        r"(?P<day>\d\d?)(?P<either>[-/])(?P<month>\d\d?)[-/]" + _YEAR,
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[^\W\d]{3,})\.?,?[-/ ]?" + _YEAR,
        r"(?P<month>[^\W\d]{3,})\.?[- ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[- ]" + _YEAR,
    )
]


class _Parts(NamedTuple):
    year: int
    month: int
    day: int
    #: Day and month could be the other way round.
    either: bool
    time: timedelta | None
    offset: timedelta | None


def is_date(cell: Hashable) -> bool:
    return isinstance(cell, date) or _parts(cell) is not None


def has_time_of_day(cell: Hashable) -> bool:
    return isinstance(cell, datetime) or bool((parts := _parts(cell)) and parts.time is not None)


def is_time_of_day(cell: Hashable) -> bool:
    """A bare number is none, since it could as well be a span of time."""
    try:
        time_of_day(cell)
    except InputError:
        return False
    return not _text(cell).replace(".", "").isdecimal()


def time_of_day(cell: Hashable) -> timedelta:
    """As in `14:30`, `14.30`, `1430`, `14h30`, `2:30 pm`, `14` or `24:00`."""
    since = cell if isinstance(cell, timedelta) else None
    text = f"{cell:.2f}" if isinstance(cell, float) and cell % 1 else _text(cell).lower()
    text = _NAMED_TIMES.get(text, text)
    if since is None and (iso := _ISO_TIME.fullmatch(text)):
        text = f"{iso[1]}:{iso[2]:0>2}"
    if since is None and not text.startswith("0.") and (found := _CLOCK.fullmatch(text)):
        since = _time(found)
    if since is None or not timedelta(0) <= since <= timedelta(days=1):
        raise InputError(f"{_text(cell)[:40]!r} is not a time of day; write it as 14:30")
    return since


def lacks_year(cell: Hashable) -> bool:
    """As in `4-Mar`, which is how a spreadsheet saves a date that was typed without one."""
    text = _text(cell)
    return any(map(str.isalpha, text)) and is_date(f"{text} 2000")


def day_comes_first(cells: Iterable[Hashable]) -> bool | None:
    """What dates such as 25/03/2026 show of the others, if they agree."""
    unsure = [parts for parts in map(_parts, cells) if parts and parts.either]
    shown = {parts.day > 12 for parts in unsure if max(parts.day, parts.month) > 12}
    return shown.pop() if len(shown) == 1 else None


def moment_of(cell: Hashable, day_first: bool | None) -> datetime:
    """A date without a time of day stands for its first moment."""
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text = _text(cell)
    if (parts := _parts(cell)) is None:
        raise InputError(f"{text[:40]!r} is not a date; write it as 2026-03-02 or 2026-03-02 14:00")
    day, month = parts.day, parts.month
    if parts.either and day_first is None and day != month and max(day, month) <= 12:
        raise InputError(
            f"{text!r} is ambiguous: day or month first? Write it as "
            f"{parts.year}-{month:02}-{day:02} or {parts.year}-{day:02}-{month:02}"
        )
    if parts.either and (month > 12 if day_first is None else not day_first):
        day, month = month, day
    try:
        zone = None if parts.offset is None else timezone(parts.offset)
        return datetime(parts.year, month, day, tzinfo=zone) + (parts.time or timedelta(0))
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not in the calendar") from None


def start_of(given: str | date) -> datetime:
    """The moment that --start names."""
    if isinstance(given, datetime):
        return given
    with located("--start"):
        return moment_of(str(given), None)


def hours_from(start: datetime, moment: datetime) -> float:
    if (start.tzinfo is None) != (moment.tzinfo is None):
        raise InputError("either both this date and --start have a time zone, or neither")
    return (moment - start) / timedelta(hours=1)


@functools.lru_cache(maxsize=2**12)
def _parts(cell: Hashable) -> _Parts | None:
    if not isinstance(cell, str) or not 6 <= len(cell) <= 80:
        return None
    text = " ".join(unicodedata.normalize("NFKC", _text(cell)).lower().split())
    found = next(filter(None, (re.fullmatch(spelling, text) for spelling in _SPELLINGS)), None)
    if not found or (month := _month(found["month"])) is None or (time := _time(found)) is None:
        return None
    year = int(found["year"]) + 2000 * (len(found["year"]) == 2)
    either = "either" in found.groupdict()
    stated = time if found["hour"] else None
    return _Parts(year, month, int(found["day"]), either, stated, _offset(found["zone"]))


def _month(word: str) -> int | None:
    if word.isdecimal():
        return int(word)
    fitting = [k for k, names in enumerate(_MONTHS, 1) if f" {key_of(word)}" in f" {names}"]
    return fitting[0] if len(fitting) == 1 else None


def _time(found: re.Match[str]) -> timedelta | None:
    hour, minute, second = (float(found[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if found["half"] else 24) or max(minute, second) >= 60:
        return None
    if found["half"]:
        hour = hour % 12 + 12 * found["half"].startswith("p")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _offset(zone: str | None) -> timedelta | None:
    if zone is None or zone.isalpha():
        return None if zone is None else timedelta(0)
    minutes = int(zone[1:3]) * 60 + int(zone[3:].lstrip(":") or 0)
    return timedelta(minutes=-minutes if zone[0] == "-" else minutes)


def _text(cell: Hashable) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return trimmed(str(cell)) if isinstance(cell, str | date | timedelta) else "#"
