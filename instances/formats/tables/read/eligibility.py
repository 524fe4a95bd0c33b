"""Each order's time on each unit: by the unit's speed, and only where it can take the order."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.errors import InputError, listing, located, log, suggestion
from shopbench.instances.formats.numbers import is_nothing, typed
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.notation.labels import Labels, key_of, unpadded

from ..table import Column
from .changeover_list import says_every
from .orders import ANY_UNIT, Orders
from .plant import Plant, Stated
from .series import Series
from .units import Place, machine_of

_Mask = NDArray[np.bool_]
_MISSPELT = 0.8  # a value that no order has is taken for a slip of the pen from this likeness on


def fit_to_units(orders: Orders, plant: Plant) -> None:
    """Where an operation's units differ, its times become a series for each."""
    chosen = {column: _chosen(column, orders, plant) for column in orders.table.having("unit-list")}
    for position, operation in enumerate(plant.units.operations):
        given, machine = _by_unit(orders.times[position], operation, plant), machine_of(operation)
        visits = np.any([~series.gaps for series in given.values()], axis=0)
        fitted, reasons = {}, dict[str, _Mask]()
        for unit, series in given.items():
            place = Place(machine, unit or None)
            barred = _barred(place, orders, plant)
            for column, choices in chosen.items():
                barred[str(column)] = np.array([_excludes(own, place) for own in choices])
            fitted[unit] = _on_unit(series, place, plant, list(barred.values()))
            reasons |= {why: mask | reasons.get(why, False) for why, mask in barred.items()}
        lost = visits & np.all([series.gaps for series in fitted.values()], axis=0)
        if lost.any():
            at = int(lost.argmax())
            column = orders.table.one("order") or orders.table.columns[0]
            raise InputError(
                f"{orders.place(column, at)}: no unit can take it for {operation.name!r}; see "
                + listing((why for why, mask in reasons.items() if mask[at]), 4)
            )
        is_whole = len(fitted) == max(len(plant.units.names.get(machine, ())), 1)
        first, *others = fitted.values()
        is_uniform = is_whole and all(series is first for series in others)
        orders.times[position] = {ANY_UNIT: first} if is_uniform else fitted


def _by_unit(
    times: dict[str, Series], operation: OperationDraft, plant: Plant
) -> dict[str, Series]:
    """With the names that the plant has for the units."""
    units, machine = plant.units, machine_of(operation)
    if ANY_UNIT in times:
        return dict.fromkeys(units.of(operation) or [ANY_UNIT], times[ANY_UNIT])
    for name in times if machine not in units.counts and not units.of(operation) else ():
        units.add(machine, name)
    with located(f"the times of {operation.name!r}"):
        named = {name: units.within(machine, name) for name in times}
    return {place.unit or ANY_UNIT: times[name] for name in times for place in named[name]}


def _on_unit(series: Series, place: Place, plant: Plant, barred: list[_Mask]) -> Series:
    efficiency = plant.facts[place].efficiency or plant.facts[Place(place.machine)].efficiency or 1
    values: NDArray[Any] = series.values
    if efficiency != 1:
        values = values.astype(float) / efficiency
        log.info(f"{place} runs at {efficiency:.0%}, so its times are divided by that")
    if any(mask.any() for mask in barred):
        values = np.where(np.any(barred, axis=0), np.nan, values)
    return series if values is series.values else replace(series, values=values)


def _chosen(column: Column, orders: Orders, plant: Plant) -> list[list[Place]]:
    """For each order, the units that its cell names."""
    found: dict[str, list[Place]] = {}
    for position, text in enumerate(column.labels()):
        if text not in found:
            with located(orders.place(column, position)):
                found[text] = (
                    [] if is_nothing(text) or says_every(text) else plant.units.places(text)
                )
    return [found[text] for text in column.labels()]


def _excludes(chosen: list[Place], place: Place) -> bool:
    """A choice among one machine's units leaves the other machines alone."""
    own = [one for one in chosen if one.machine == place.machine]
    return bool(own) and not {place, Place(place.machine)} & set(own)


def _barred(place: Place, orders: Orders, plant: Plant) -> dict[str, _Mask]:
    """By the cell that says so, the orders that the unit cannot take."""
    barred = {}
    for own in dict.fromkeys((place, Place(place.machine))):
        for limit, stated in plant.facts[own].limits:
            if not is_nothing(stated.text) and not says_every(stated.text):
                with located(stated.where):
                    column = orders.table.called(limit.spec.of or orders.name_label)
                    is_list = limit.role in ("allowed", "barred")
                    outside = _listed if is_list else _beyond
                    barred[stated.where] = outside(limit.role, stated, column, orders)
    return barred


def _listed(role: str, stated: Stated, column: Column, orders: Orders) -> _Mask:
    values = Labels(dict.fromkeys(column.labels()), unpadded, key_of)
    is_one = values.find(stated.text) is not None
    named = set()
    for part in [stated.text] if is_one else listed_values(stated.text):
        if (position := values.find(part)) is not None:
            named.add(values.all[position])
        elif not re.search(r"\d", part) and "mean" in (
            hint := suggestion(part, values.all, _MISSPELT)
        ):
            log.warning(f"{stated.where}: no order has the {column} {part!r}{hint}")
    return np.array([bool(text) and (text in named) == (role == "barred") for text in column.texts])


def listed_values(text: str) -> list[str]:
    return [part for part in re.split(r"\s*(?:[,;|\n]|\s/\s)\s*", text) if part]


def _beyond(role: str, stated: Stated, column: Column, orders: Orders) -> _Mask:
    if not (bound := typed(stated.text)) or bound.unit:
        raise InputError(f"expected a number, to compare with {column}, not {stated.text[:40]!r}")
    limit = orders.notation.series("a limit", [stated.text], None, lambda _: "its value").floats[0]
    sizes = orders.amounts(column).values.astype(float)
    beyond: _Mask = sizes > limit if role == "at-most" else sizes < limit
    return beyond
