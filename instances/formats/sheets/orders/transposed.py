"""Tables as textbooks print them, with a row for each machine and a column for each order."""

import re
from collections.abc import Sequence

from shopbench.instances.formats.sheet import TOP, Row
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.options import ReadingOptions

from ..headings import heading_of
from ..vocabulary import MACHINE_HEADINGS, TIME_WORDS
from . import words as said
from .block import says_total
from .claims import claim_of, names_process, numbered, says_time

_TIMES = re.compile(r"[pt]_?[({]?(?:\d,?j|j,?\d)[)}]?")  # as in p1j
_ABOUT_MACHINES = MACHINE_HEADINGS | TIME_WORDS | {"stage", "operation"}
_ROLES_OF_ROWS = ("due", "weight", "release")


def has_orders_across(header: Row, below: Sequence[Row], options: ReadingOptions) -> bool:
    """Whether the labels down the side are more like headings than the labels across are."""
    rows = [row for row in below[:TOP] if len(row.texts()) > 1 and not says_total(row)]
    if not rows:
        return False
    side = _side(rows)
    across = [text for k in range(side + 1, len(header.cells))[:TOP] if (text := header.text(k))]
    down = [row.text(side) for row in rows]
    if not across or _are_headings(across, options) or _are_orders(down):
        return False
    corner = words_of(header.text(side))
    is_machine = bool(corner) and corner[0] in MACHINE_HEADINGS | said.STEPS - {"task"}
    return is_machine or _are_orders(across) or _are_headings(down, options, surely=True)


def _side(rows: Sequence[Row]) -> int:
    return min(next(k for k in range(len(row.cells)) if row.text(k)) for row in rows)


def _are_orders(labels: Sequence[str]) -> bool:
    return all(numbered(label, said.NUMBERED_ORDERS) for label in labels)


def _are_headings(labels: Sequence[str], options: ReadingOptions, surely: bool = False) -> bool:
    """Orders may be called `DD`, `M4711` or `Press`, so down the side it takes more."""
    stated = {*options.operation_names, *(role.heading for role in options.roles)}
    headings = [heading_of(label) for label in labels]
    if set(map(key_of, stated)) & {key_of(heading.name) for heading in headings}:
        return True
    roles = [claim.role for h in headings if h.text.lower() != "dd" and (claim := claim_of(h))]
    if not surely:
        spelt = [h for h in headings if not re.fullmatch(r"(?i)[pt]\d*", h.text)]  # or products
        return bool(roles) or any(says_time(h) or names_process(h) for h in spelt)
    marks = [numbered(label, said.NUMBERED_MACHINES) for label in labels]
    is_in_turn = marks[0] in ("0", "1", "01", "a") and all(marks)
    is_in_turn |= all(_ABOUT_MACHINES.intersection(words_of(label)) for label in labels)
    is_work = all(names_process(h) or h.unit or _TIMES.fullmatch(h.text) for h in headings)
    return is_in_turn or (is_work and len(labels) > 1) or any(r in _ROLES_OF_ROWS for r in roles)


def transposed(header: Row, below: Sequence[Row]) -> list[Row]:
    """The columns as rows, from the one with the labels on. Each cell keeps its address."""
    rows = [header, *below]
    side = _side([row for row in below if len(row.texts()) > 1] or [header])
    columns = [
        Row(k + 1, [row.at(k) for row in rows], [row.address(k) for row in rows], is_column=True)
        for k in range(side, max(len(row.cells) for row in rows))
    ]
    labels = columns[0]._replace(cells=["order", *columns[0].cells[1:]])
    return [labels, *(column for column in columns[1:] if column.texts())]
