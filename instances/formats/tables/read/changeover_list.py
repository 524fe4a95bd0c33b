"""Changeovers as a list of from, to and time, in which `*` or `any` stands for every other."""

from collections.abc import Iterable, Sequence

from shopbench.instances.errors import InputError
from shopbench.instances.formats.numbers import typed
from shopbench.instances.formats.sheet import Cell, Row, Sheet, check_width
from shopbench.instances.notation.labels import key_of, unpadded
from shopbench.instances.notation.vocabulary import known

from ..mapping import SheetMap
from ..table import is_note, table_of
from .listing import Listing
from .matrix import NO_MATRIX, fill_gaps, says_initial
from .series import Notation, Series

_EVERY = "*"
#: The rows of one table, by their pair of labels.
_Rules = dict[tuple[str, str], Row]


def says_every(text: str) -> bool:
    return text == _EVERY or key_of(text) in known("every")


def read_list(
    sheet: Sheet, spec: SheetMap, notation: Notation, values: Sequence[str]
) -> dict[str, tuple[list[str], Series]]:
    """Like `read_matrix`, for each machine that it names, or for "". The orders have `values`."""
    found = Listing(table_of(sheet, spec, sheet.top), "from", "to", "time")
    real, spelt = set(map(unpadded, values)), dict[str, str]()

    def label(text: str) -> str:
        is_every = says_every(text) and unpadded(text) not in real
        return _EVERY if is_every else spelt.setdefault(unpadded(text), text)

    tables: dict[str, _Rules] = {}
    rows: Iterable[Row] = (row for row in sheet.stream() if row.number > spec.header)
    for row in sheet.unmerged(list(rows)) if sheet.layout.merged else rows:
        texts = [row.label(found.columns[role].index) for role in ("from", "to")]
        if all(texts) or not is_note(row):
            rules = tables.setdefault(found.label(row, "machine"), {})
            if (
                not all(texts)
                or rules.setdefault((label(texts[0]), label(texts[1])), row) is not row
            ):
                raise InputError(f"{row}: expected a new pair of 'from' and 'to'")
            check_width(row.number, len(spelt))
    if not tables:
        raise InputError(NO_MATRIX)
    if any(_EVERY in pair for rules in tables.values() for pair in rules):
        spelt |= {unpadded(value): label(value) for value in values if value}
    return {
        machine: _matrix(found, rules, list(spelt.values()), real, notation)
        for machine, rules in tables.items()
    }


def _matrix(
    found: Listing, rules: _Rules, labels: list[str], real: set[str], notation: Notation
) -> tuple[list[str], Series]:
    needed = {label for label in labels if unpadded(label) in real}
    targets = needed | {target for _, target in rules}
    firsts = [a for a in labels if a not in targets and says_initial(a, found.table.spec)]
    labels = [label for label in labels if label not in firsts]
    sources, column = [*labels, firsts[0] if firsts else ""], found.columns["time"].index

    def time(source: str, target: str) -> Cell:
        """A rule that names both goes over one that names one, and that over `*` to `*`."""
        if row := rules.get((source, target)):
            return row.at(column)
        is_initial = source == sources[-1]
        pairs = [(source, _EVERY)] if is_initial else [(source, _EVERY), (_EVERY, target)]
        fitting = [rules[pair] for pair in pairs if pair in rules and source != target]
        times = {typed(row.at(column)) or row.at(column) for row in fitting}
        if len(times) > 1 and {source, target} <= needed:
            raise InputError(
                f"{fitting[0]} and {fitting[1]} both fit from {source!r} to {target!r}, with "
                "different times; add a row for that pair"
            )
        general = None if is_initial or source == target else rules.get((_EVERY, _EVERY))
        return fitting[0].at(column) if fitting else general.at(column) if general else ""

    def place(index: int) -> str:
        return f"from {sources[index // len(labels)]!r} to {labels[index % len(labels)]!r}"

    if not labels:
        raise InputError(NO_MATRIX)
    cells = [time(source, target) for source in sources for target in labels]
    what = f"the list {found.table.sheet.title!r}"
    series = notation.series(what, cells, found.unit("time"), place)
    series.values = series.values.reshape(-1, len(labels))
    fill_gaps(series, place, has_rules=any(_EVERY in pair for pair in rules))
    return labels, series
