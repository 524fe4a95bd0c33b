"""The sheet of machines: how many units each has, and when they are first free."""

import re
from typing import Literal

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.formats.sheet import Row, Sheet
from shopbench.instances.model.draft import UNLIMITED
from shopbench.instances.model.plant_builder import MAX_UNITS
from shopbench.instances.notation.dates import day_comes_first
from shopbench.instances.notation.labels import key_of, keys
from shopbench.instances.notation.shifts import parse_shifts

from ..listing import Listing, columns_in, listing_of
from .facts import MACHINE, PLANT, Facts

_HEADINGS = {
    "machine": MACHINE | keys("name"),
    "units": keys(
        "units, unit, count, number, qty, quantity, how many, parallel, parallel units, copies, "
        "no of units, number of units, no of machines, number of machines, anzahl, einheiten, "
        "nombre, unités, unidades, cantidad, số lượng, số máy"
    ),
    "ready": keys(
        "ready, ready at, ready from, free, free at, free from, available, available at, "
        "available from, busy until, verfügbar ab, frei ab, disponible"
    ),
    "shifts": keys("shifts, shift, working hours, schichten"),
}
_UNLIMITED = keys(
    "unlimited, no limit, infinite, infinity, inf, any, many, wait, unbegrenzt, illimité, "
    "ilimitado, không giới hạn"
)


def lists_machines(sheet: Sheet) -> bool:
    return any("machine" in columns_in(row, _HEADINGS) for row in sheet.top[:5])


def read_machines(sheet: Sheet, facts: Facts) -> None:
    found, seen = listing_of(sheet, _HEADINGS), set()
    day_first = day_comes_first(found.cell(row, "ready") for row in found.rows)
    for row in found.rows:
        if not any(found.cell(row, role) != "" for role in ("units", "ready", "shifts")):
            continue
        for name in _machines(found, row, facts):
            if name in seen:
                raise InputError(f"{found.place(row, 'machine')}: {name!r} is listed twice")
            seen.add(name)
            with located(found.place(row, "units")):
                facts.units[name] = _units(found.label(row, "units"), name)
            if found.cell(row, "ready") != "" and key_of(found.label(row, "ready")) != "now":
                facts.ready[name] = facts.time(found, row, "ready", day_first)
                if facts.units[name] == UNLIMITED and facts.ready[name].floats.any():
                    raise InputError(f"{found.place(row, 'ready')}: a wait is always ready")
            if text := found.label(row, "shifts"):
                with located(found.place(row, "shifts")):
                    facts.shifts[name] += map(str, parse_shifts(text))


def _machines(found: Listing, row: Row, facts: Facts) -> list[str]:
    """The sheet may list machines that this plan does not use, as long as they are plain ones."""
    try:
        names = facts.machines_in(found, row)
    except InputError:
        if found.label(row, "units") not in ("", "1") or any(
            found.cell(row, role) for role in ("ready", "shifts")
        ):
            raise
        log.info(f"no operation uses {found.label(row, 'machine')!r}")
        return []
    if names == [PLANT]:
        raise InputError(f"{found.place(row, 'machine')}: name the machine")
    return names


def _units(text: str, name: str) -> int | Literal["unlimited"]:
    if text == "∞" or key_of(text) in _UNLIMITED:
        return UNLIMITED
    count = re.fullmatch(r"(?:x ?)?([0-9]{1,9})(?:[.,]0+)?(?: ?[^\W\d]+)?", text or "1")
    if count and int(count[1]) == 0:
        raise InputError(f"with 0 units, {name!r} is never open; close it on a sheet 'closed'")
    if not count or int(count[1]) > MAX_UNITS:
        raise InputError(f"expected 1 to {MAX_UNITS:,} units or 'unlimited', not {text[:40]!r}")
    return int(count[1])
