"""Changeovers as a list of from, to and time, in which `*` or `any` stands for every other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from shopbench.instances.errors import InputError
from shopbench.instances.formats.sheet import Cell, Row, check_width
from shopbench.instances.notation.labels import Labels, key_of, unpadded, words_of

from ..headings import heading_of
from ..listing import REMARKS
from ..numbers import typed
from ..orders.claims import says_time
from ..orders.words import STEPS
from ..vocabulary import FROM, INITIAL, MACHINE_HEADINGS, TO, says_every
from .grid import Grid

_EVERY = "*"
_SOURCES, _TARGETS = FROM | {"previous", "prev"}, TO | {"next"}


@dataclass
class ListColumns:
    source: int
    target: int
    time: int
    #: Where one list serves several operations or machines.
    user: int | None


def list_columns(header: Row) -> ListColumns | None:
    """If these are the headings of a list."""
    filled = [k for k in range(min(len(header.cells), 12)) if header.text(k)]
    firsts = {k: {*words_of(header.text(k))[:1]} for k in filled}
    ends = [[k for k in filled if firsts[k] & words] for words in (_SOURCES, _TARGETS)]
    if not all(len(found) == 1 for found in ends) or len(filled) < 3 or len(header.cells) > 12:
        return None
    (source,), (target,) = ends
    headings = [heading_of(header.text(k)) for k in filled]
    is_label = firsts[target] == {"a"} and not any(map(says_time, headings))
    if _TARGETS.intersection(words_of(header.text(source))) or is_label:
        return None  # the corner of a matrix, beside a label such as `A`
    rest = [
        k for k in filled if k not in (source, target) and key_of(header.text(k)) not in REMARKS
    ]
    users = [k for k in rest if key_of(header.text(k)) in MACHINE_HEADINGS | STEPS][:1]
    if len(times := [k for k in rest if k not in users]) != 1:
        raise InputError("a list of changeovers has 'from', 'to', the time, and perhaps 'machine'")
    return ListColumns(source, target, times[0], users[0] if users else None)


@dataclass
class _Rules:
    """The rows of one table by their pair of labels, with `*` for every other."""

    columns: ListColumns
    rows: dict[tuple[str, str], Row] = field(default_factory=dict)

    def time(self, source: str, target: str, is_needed: bool, is_initial: bool) -> Cell:
        """A rule that names both goes over one that names one, and that over `*` to `*`."""
        if row := self.rows.get((source, target)):
            return row.at(self.columns.time)
        if source == target:
            return ""
        pairs = [(source, _EVERY), *([] if is_initial else [(_EVERY, target)])]
        fitting = [self.rows[pair] for pair in pairs if pair in self.rows]
        times = [row.at(self.columns.time) for row in fitting]
        if is_needed and len({typed(time) or time for time in times}) > 1:
            raise InputError(
                f"{fitting[0]} and {fitting[1]} both fit from {source!r} to {target!r}, with "
                "different times; add a row for that pair"
            )
        general = None if is_initial else self.rows.get((_EVERY, _EVERY))
        return times[0] if times else general.at(self.columns.time) if general else ""


def listed_grids(
    titles: list[Row], rows: Iterable[Row], columns: ListColumns, choices: Sequence[Sequence[str]]
) -> list[Grid]:
    """A matrix for each user. The header is the last title, and `choices` are possible labels."""
    real = {unpadded(name) for names in choices for name in names}
    labels: dict[str, str] = {}
    tables: dict[str, _Rules] = {}

    def label(text: str) -> str:
        is_every = says_every(text) and unpadded(text) not in real
        return _EVERY if is_every else labels.setdefault(unpadded(text), text)

    for row in rows:
        if len(row.texts()) == 1 and not typed(row.first_text()):
            continue  # a remark
        texts = [row.label(columns.source), row.label(columns.target)]
        user = "" if columns.user is None else row.label(columns.user)
        rules, pair = tables.setdefault(user, _Rules(columns)), (label(texts[0]), label(texts[1]))
        if not all(texts) or rules.rows.setdefault(pair, row) is not row:
            raise InputError(f"{row}: expected a new pair of 'from' and 'to'")
        check_width(row.number, len(labels))
    named = Labels(labels.values(), unpadded)
    needed = max(choices, key=lambda names: len({named.find(name) for name in names} - {None}))
    if any(_EVERY in pair for rules in tables.values() for pair in rules.rows):
        needed = [label(name) for name in needed]
    return [
        _grid(titles, rules, [*labels.values()], set(needed), user)
        for user, rules in tables.items()
    ]


def _grid(titles: list[Row], rules: _Rules, labels: list[str], needed: set[str], user: str) -> Grid:
    targets = {target for _, target in rules.rows} | needed
    across = [name for name in labels if name in targets or key_of(name) not in INITIAL]
    lines = [
        Row(
            0,
            [a, *(rules.time(a, b, a in needed and b in needed, a not in across) for b in across)],
        )
        for a in labels
    ]
    header = titles[-1]
    unit = heading_of(header.text(rules.columns.time)).unit
    kind = " ".join(words_of(header.text(rules.columns.source))[1:])
    corner = f"from {kind} \\ to ({unit or ''})"
    has_rules = any(_EVERY in pair for pair in rules.rows)
    return Grid(
        titles[:-1], Row(header.number, [corner, *across]), 0, lines, True, has_rules, user=user
    )
