"""The sheet of machines: how many units each has, how fast they are, and when they are free."""

import re
from typing import Literal

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.formats.numbers import typed
from shopbench.instances.formats.sheet import Row
from shopbench.instances.model.draft import UNLIMITED
from shopbench.instances.model.plant_builder import MAX_UNITS
from shopbench.instances.notation.dates import day_comes_first
from shopbench.instances.notation.labels import key_of
from shopbench.instances.notation.shifts import parse_shifts
from shopbench.instances.notation.vocabulary import known

from ..table import Table
from .listing import Listing
from .plant import PLANT, Plant


def read_machines(table: Table, plant: Plant) -> None:
    found, seen = Listing(table, "machine"), set()
    day_first = day_comes_first(found.cell(row, "ready") for row in found.rows)
    for row in found.rows:
        if all(found.cell(row, role) == "" for role in found.columns.keys() - {"machine"}):
            continue
        for name in _machines(found, row, plant):
            if name in seen:
                raise InputError(f"{found.place(row, 'machine')}: {name!r} is listed twice")
            seen.add(name)
            with located(found.place(row, "units")):
                plant.units[name] = _units(found.label(row, "units"), name)
            plant.efficiency[name] = _efficiency(found, row)
            if found.cell(row, "ready") != "" and key_of(found.label(row, "ready")) != "now":
                plant.ready[name] = plant.time(found, row, "ready", day_first)
                if plant.units[name] == UNLIMITED and plant.ready[name].floats.any():
                    raise InputError(f"{found.place(row, 'ready')}: a wait is always ready")
            if text := found.label(row, "shifts"):
                with located(found.place(row, "shifts")):
                    plant.shifts[name] += map(str, parse_shifts(text))


def _machines(found: Listing, row: Row, plant: Plant) -> list[str]:
    """The sheet may list machines that this plan does not use, as long as they are plain ones."""
    try:
        names = plant.machines_in(found, row)
    except InputError:
        has_hours = found.cell(row, "ready") or found.cell(row, "shifts")
        if has_hours or found.label(row, "units") not in ("", "1"):
            raise
        log.info(f"no operation uses {found.label(row, 'machine')!r}")
        return []
    if names == [PLANT]:
        raise InputError(f"{found.place(row, 'machine')}: name the machine")
    return names


def _units(text: str, name: str) -> int | Literal["unlimited"]:
    if text == "∞" or key_of(text) in known("unlimited"):
        return UNLIMITED
    count = re.fullmatch(r"(?:x ?)?([0-9]{1,9})(?:[.,]0+)?(?: ?[^\W\d]+)?", text or "1")
    if count and int(count[1]) == 0:
        raise InputError(f"with 0 units, {name!r} is never open; close it on a sheet 'closed'")
    if not count or int(count[1]) > MAX_UNITS:
        raise InputError(f"expected 1 to {MAX_UNITS:,} units or 'unlimited', not {text[:40]!r}")
    return int(count[1])


def _efficiency(found: Listing, row: Row) -> float:
    if not (text := found.label(row, "efficiency")):
        return 1
    number = typed(text.removesuffix("%").strip())
    is_percent = text.endswith("%") or found.columns["efficiency"].spec.unit == "%"
    share = float(number.value) / (100 if is_percent else 1) if number and not number.unit else 0
    if not 0.01 <= share <= 100:
        place = found.place(row, "efficiency")
        raise InputError(f"{place}: expected an efficiency such as 0.8 or 80%, not {text[:40]!r}")
    return share
