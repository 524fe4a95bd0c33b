"""Cicirello's single machine with changeovers: labelled sections, orders counted from 0."""

import re

import numpy as np

from ..draft import Draft, TableDraft, clamp_overdue, numbered_line
from ..errors import InputError
from .base import Format, Source
from .sections import Section, sections, stated_size

_SIZE = re.compile(r"(?im)^[ \t]*Problem Size:[ \t]*(\d{1,18})\s*$")
_LABELS = {
    "processtimes": "Process Times",
    "weights": "Weights",
    "duedates": "Duedates",
    "setuptimes": "Setup Times",
}


def _recognises(source: Source) -> bool:
    return bool(_SIZE.search(source.head) and re.search("(?i)Begin Problem Spec", source.head))


def _read(source: Source) -> list[Draft]:
    stated = _SIZE.search(source.head)
    if not stated:
        raise InputError("expected a line `Problem Size: N`")
    count, _ = stated_size(int(stated[1]), 1, source.head.count("\n", 0, stated.start(1)) + 1)
    found = _labelled_sections(source)
    times, weights, dues = (
        found[key].table(count, 1, _LABELS[key]) for key in ("processtimes", "weights", "duedates")
    )
    draft = numbered_line(source.name, times.tolist())
    for position, order in enumerate(draft.orders):
        order.weight, order.due = weights.item(position), dues.item(position)
    clamp_overdue(draft.orders)
    draft.objective = "weighted_tardiness"
    draft.operations[0].changeover = "S1"
    draft.changeovers["S1"] = _changeovers(found["setuptimes"], count)
    return [draft]


def _labelled_sections(source: Source) -> dict[str, Section]:
    found = {}
    for section in sections(source):
        if section.key in _LABELS and section.key not in found:
            found[section.key] = section
        elif section.values.size:
            raise InputError(f"line {section.line}: unexpected section {section.label[:40]!r}")
    for key, label in _LABELS.items():
        if key not in found:
            raise InputError(f"the section `{label}:` is missing")
    return found


def _changeovers(section: Section, count: int) -> TableDraft:
    """From lines of `from to time`. From -1 is the initial changeover: the last row here."""
    lines = section.table(max(count**2, section.values.size // 3), 3, "Setup Times")
    source, target = lines[:, :2].astype(np.int64).T
    known = (source == lines[:, 0]) & (source >= -1) & (source < count)
    known &= (target == lines[:, 1]) & (target >= 0) & (target < count)
    if not known.all():
        line = section.line_of(3 * int(known.argmin()))
        raise InputError(f"line {line}: expected `from to time`, with orders 0 to {count - 1}")
    matrix, stated = np.zeros((count + 1, count)), np.zeros((count + 1, count), np.int64)
    matrix[source, target] = lines[:, 2]
    np.add.at(stated, (source, target), 1)
    np.fill_diagonal(stated[:count], 1)
    if (stated != 1).any():
        row, column = np.argwhere(stated != 1)[0]
        pair = f"from {row if row < count else -1} to {column}"
        raise InputError(f"Setup Times: {stated[row, column]} lines for the changeover {pair}")
    return TableDraft(matrix[:count], matrix[count])


CICIRELLO = Format("cicirello", _recognises, _read)
