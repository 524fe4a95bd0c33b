"""Units of time, as people spell them."""

import re

from .labels import key_of, keys

_UNIT_SPELLINGS = {
    "s": "s, sec, secs, second, seconds, sek, sekunden, seg, segundos, secondes, giây, 秒",
    "min": "m, mn, min, mins, minute, minutes, minuten, minuto, minutos, minuti, "
    "phút, 分, 分钟, мин",
    "h": "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, ora, ore, "
    "uur, godz, giờ, 小时, 時間, ч",
    "d": "d, day, days, tag, tage, tagen, jour, jours, día, días, giorni, dagen, ngày, 天",
    "wk": "wk, wks, week, weeks, woche, wochen, semaine, semaines, semana, semanas, tuần",
}
UNITS = {key: unit for unit, spellings in _UNIT_SPELLINGS.items() for key in keys(spellings)}
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800}


def unit_named(text: str) -> str | None:
    """The unit of time that `text` spells, as in `hrs` or `in minutes`."""
    key = "" if re.search(r"[^\w\s.()\[\]]", text) else key_of(text)  # €/h is none
    return UNITS.get(key) or UNITS.get(key.removeprefix("in"))
