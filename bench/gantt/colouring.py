"""What the colours of a chart stand for: orders, their families, or another of their attributes."""

from typing import NamedTuple

from shopbench.instances import InputError, Instance
from shopbench.instances.errors import suggestion

from ..drawing.colours import order_colours

BY_ORDER = "order"
_MOST_GROUPS = 24  # no eye tells more colours apart
_NO_GROUP = "#c3cad3"
#: White must show on white paper, and red must differ from the mark of late work.
_NAMED = {
    **{"white": "#ece6d4", "grey": "#a9a9a9", "gray": "#a9a9a9", "black": "#3d3d3d"},
    **{"cream": "#eedd88", "yellow": "#f5d327", "orange": "#ee8866", "brown": "#96683c"},
    **{"red": "#ee6677", "pink": "#ffaabb", "magenta": "#ee3377", "purple": "#aa4499"},
    **{"navy": "#332288", "blue": "#77aadd", "cyan": "#99ddff", "green": "#44bb99"},
}


class Colouring(NamedTuple):
    colours: list[str]  # by the order's position
    key: dict[str, str]  # each group's colour. Empty where each order has its own


def colourings_of(instance: Instance, turns: list[int]) -> dict[str, Colouring]:
    """By name. What the changeovers go by comes first, since its runs are worth seeing."""
    orders, own = instance.orders, order_colours(turns)
    tables = instance.changeovers.values()
    decisive = [table.by or "family" for table in tables if table.families]
    found = {}
    for name in dict.fromkeys([*decisive, "family", *(k for o in orders for k in o.attributes)]):
        values = [{"family": order.family, **order.attributes}.get(name) for order in orders]
        groups = sorted({value for value in values if value})
        if len(groups) <= _MOST_GROUPS and 1 < len(groups) < len(orders) + (name in decisive):
            key = _key(groups)
            found[name] = Colouring([key.get(value or "", _NO_GROUP) for value in values], key)
    return found | {BY_ORDER: Colouring([own[k] for k in range(len(orders))], {})}


def _key(groups: list[str]) -> dict[str, str]:
    """Inks and shades get their own colours, since a red order drawn in green would mislead."""
    own = {group: _NAMED[group.lower()] for group in groups if group.lower() in _NAMED}
    if len(own) < len(groups) / 2:
        own = {}
    palette = order_colours([*range(len(groups) + len(own))]).values()
    spare = (colour for colour in palette if colour not in own.values())
    return {group: own.get(group) or next(spare) for group in groups}


def colouring_named(instance: Instance, name: str | None) -> str:
    """By default a plant with a start goes by its changeovers' families, and any other by order."""
    known = list(colourings_of(instance, [*range(len(instance.orders))]))
    if name is None:
        has_families = any(table.families for table in instance.changeovers.values())
        return known[0] if instance.start and has_families else BY_ORDER
    for one in known:
        if one.casefold() == name.casefold():
            return one
    raise InputError(f"the chart cannot be coloured by {name!r}{suggestion(name, known)}")
