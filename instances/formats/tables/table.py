"""A sheet as columns under headings, cut out as its mapping says, and the join of two such."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import msgspec

from ...errors import InputError, suggestion
from ...model.builder import MAX_OPERATIONS, MAX_ORDERS
from ...notation.headings import Heading, heading_of
from ...notation.labels import Labels, folded, key_of, unpadded
from ...notation.vocabulary import known
from ..numbers import is_nothing, is_numeric
from ..sheet import Cell, Row, Sheet, check_width, column_letters, text_of
from .mapping import ColumnMap, SheetMap

#: Stands in a joined column where its sheet has no row for the order.
NO_ROW = Row(0, [])

_MOST_JOINED = MAX_ORDERS * MAX_OPERATIONS


@dataclass(eq=False)
class Column:
    sheet: Sheet
    #: Its key in the mapping: its heading, made unique, or else `column C`.
    label: str
    heading: Heading
    index: int
    rows: list[Row]
    spec: ColumnMap
    #: What messages put before its cells, such as `Routing!`, unless its sheet is the orders'.
    prefix: str = ""

    def __str__(self) -> str:
        return repr(self.label) if self.heading.text else self.label

    @property
    def role(self) -> str:
        return self.spec.role

    @property
    def name(self) -> str:
        return self.spec.name or self.heading.name or self.label

    @property
    def unit(self) -> str | None:
        """A heading that is all the operation's name, whatever it looks like, states none."""
        return self.spec.unit or (None if self.spec.name == self.label else self.heading.unit)

    @cached_property
    def cells(self) -> list[Cell]:
        return [row.at(self.index) for row in self.rows]

    @cached_property
    def texts(self) -> list[str]:
        return list(map(text_of, self.cells))

    @cached_property
    def filled(self) -> list[Cell]:
        """Its cells, but for empty ones and dashes."""
        nothing = set(filter(is_nothing, set(self.cells)))
        return [cell for cell in self.cells if cell not in nothing]

    def labels(self) -> list[str]:
        """Its cells as names, which an error such as #REF! cannot be."""
        return [row.label(self.index) for row in self.rows]

    def address(self, position: int) -> str:
        return self.prefix + self.rows[position].address(self.index)

    def place(self, position: int, order: str = "") -> str:
        row = self.rows[position]
        parts = [None if row.is_column or self.prefix else row, order and f"order {order!r}", self]
        return f"cell {self.address(position)} ({', '.join(map(str, filter(None, parts)))})"

    def flag(self, role: str) -> str:
        """How the user would give it that role."""
        label = " ".join(self.label.replace('"', " ").split())
        return f'--column "{self.prefix}{label}={role}"'

    def taken(self, positions: Iterable[int | None]) -> "Column":
        return replace(self, rows=[NO_ROW if k is None else self.rows[k] for k in positions])


@dataclass(eq=False)
class Table:
    sheet: Sheet
    spec: SheetMap
    #: The rows above the headings.
    titles: list[Row]
    columns: list[Column]
    rows: list[Row]

    @property
    def title_texts(self) -> list[str]:
        return [" ".join(row.texts()) for row in self.titles]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def one(self, role: str) -> Column | None:
        found = self.having(role)
        if len(found) > 1:
            raise InputError(f"both {found[0]} and {found[1]} are the {role}")
        return found[0] if found else None

    def called(self, label: str) -> Column:
        labels = [column.label for column in self.columns]
        if label not in labels:
            raise InputError(f"no column is headed {label!r}{suggestion(label, labels)}")
        return self.columns[labels.index(label)]

    def taken(self, positions: Sequence[int | None]) -> "Table":
        """With these rows, and empty ones for None."""
        rows = [NO_ROW if k is None else self.rows[k] for k in positions]
        return replace(self, columns=[c.taken(positions) for c in self.columns], rows=rows)

    def kept(self, keeps: Iterable[bool]) -> "Table":
        return self.taken([position for position, keep in enumerate(keeps) if keep])


def table_of(sheet: Sheet, spec: SheetMap, rows: list[Row] | None = None) -> Table:
    """`rows` may be the sheet's first ones. A column that the mapping lacks has no role."""
    rows = sheet.rows() if rows is None else rows
    titles = [row for row in rows[: spec.header] if row.number < spec.header]
    rows = rows[len(titles) :]
    headings: list[str] = []
    if spec.transposed and rows:
        headings, rows = _transposed(rows)
    elif spec.header and rows:
        header, *rows = rows
        headings = [header.label(index) for index in range(len(header.cells))]
        if spec.header_rows == 2 and rows:
            headings, rows = _joined_headings(header, rows[0]), rows[1:]
        rows = sheet.unmerged(_without_repeats(header, rows))
    width = max((len(row.cells) for row in rows), default=0)
    prefix = "" if spec.role == "orders" else f"{sheet.title}!"
    columns: dict[str, Column] = {}
    parents = Counter(text.partition("/")[0] for text in headings if "/" in text)
    for index, text in itertools.zip_longest(range(max(width, len(headings))), headings):
        if text or any(row.text(index) for row in rows):
            line = f"row {index + 1}" if spec.transposed else f"column {column_letters(index)}"
            label = f"{text} ({line})" if text in columns else text or line
            own = spec.columns.get(label) or ColumnMap()
            heading = _heading(text or "", parents)
            columns[label] = Column(sheet, label, heading, index, rows, own, prefix)
    return Table(sheet, spec, titles, list(columns.values()), rows)


def _heading(text: str, parents: Counter[str]) -> Heading:
    """An export heads the fields of a nested table as in `Work Orders/Duration`."""
    parent, _, field = text.partition("/")
    heading = heading_of(text)
    is_nested = parents[parent] > 1 and field and not heading.pace and not heading.unit
    return replace(heading_of(field), text=text) if is_nested and "(" not in parent else heading


def _transposed(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The labels down the side, and the other columns as rows. Each cell keeps its address."""
    rows = [rows[0], *(row for row in rows[1:] if not is_note(row))]
    check_width(rows[0].number, len(rows))
    columns = (
        Row(k + 1, [row.at(k) for row in rows], [row.address(k) for row in rows], is_column=True)
        for k in range(max(len(row.cells) for row in rows))
    )
    side, *others = (column for column in columns if column.texts())
    return [side.label(k) for k in range(len(rows))], others


def _joined_headings(header: Row, below: Row) -> list[str]:
    """The second row has units, or the columns of a group that the first row heads."""
    joined, group = [], ""
    for index in range(max(len(header.cells), len(below.cells))):
        above, text = header.label(index), below.label(index)
        group = _unit_text(above) if above else group
        as_unit = heading_of(f"{above} ({text.strip('()[]')})")
        is_group = not above or (not header.text(index + 1) and below.text(index + 1))
        if is_nothing(text) or (as_unit.unit and as_unit.unit == heading_of(above).unit):
            joined.append(above)
        elif above and (as_unit.unit or key_of(text) in known("measures", "currencies")):
            joined.append(as_unit.text)
        elif not is_group:
            joined.append(f"{above} {text}")
        else:
            joined.append(f"{text} ({group})" if group and not heading_of(text).unit else text)
    return joined


def _unit_text(group: str) -> str:
    """The unit that a heading over several columns gives each of them."""
    heading = heading_of(group)
    if not (pace := heading.pace):
        return heading.unit or ""
    count = "" if pace.count == 1 else f"{pace.count:.0f} "
    above, below = (pace.measure, heading.unit) if pace.is_rate else (heading.unit, pace.measure)
    return f"{above or ''} per {count}{below}".strip()


def _without_repeats(header: Row, rows: list[Row]) -> list[Row]:
    """Printed reports have the headings again on each page."""
    headings = list(map(folded, header.texts()))
    return [
        row
        for row in rows
        if folded(row.first_text()) not in headings[:1] or [*map(folded, row.texts())] != headings
    ]


def is_note(row: Row) -> bool:
    """A lone text, or a rule of dashes."""
    if any(map(is_numeric, row.cells)):
        return False
    texts = row.texts()
    return len(texts) == 1 or not any(map(key_of, texts))


def says_total(row: Row) -> bool:
    return key_of(row.first_text()) in known("totals", "statistics")


def filled_down(table: Table, key: Column, columns: Sequence[Column]) -> Table:
    """A row without a `key` continues the one above, and has its cells in these columns."""
    heads = list(range(len(table.rows)))
    for position in heads[1:]:
        if not key.texts[position] and not says_total(table.rows[position]):
            heads[position] = heads[position - 1]

    def filled(column: Column) -> Column:
        return column.taken(k if text else heads[k] for k, text in enumerate(column.texts))

    return replace(table, columns=[filled(c) if c in columns else c for c in table.columns])


def matches(link: Column, key: Column) -> list[list[int]]:
    """For each row of `link`, the rows of `key` with the same name."""
    groups: dict[str, list[int]] = {}
    for position, text in enumerate(key.texts):
        groups.setdefault(text, []).append(position)
    names, rows = Labels(groups, unpadded), list(groups.values())
    return [[] if (found := names.find(text)) is None else rows[found] for text in link.texts]


def with_speeds(table: Table, machines: Sequence[Table]) -> Table:
    """With a column of times for each unit whose row gives a speed, such as 900 m/h."""
    added = []
    for listed in machines:
        for column in listed.having("rate", "per-piece"):
            owner, unit = listed.one("operation"), listed.one("machine")
            if not (owner and unit):
                raise InputError(f"{column} needs a column 'operation' beside the 'machine'")
            for k in (k for k, cell in enumerate(column.cells) if not is_nothing(cell)):
                spec = msgspec.structs.replace(column.spec, of=owner.texts[k], name=unit.texts[k])
                added.append(replace(column.taken([k] * len(table.rows)), spec=spec))
    return replace(table, columns=[*table.columns, *added])


def joined(table: Table, details: Table) -> Table:
    """With the details' columns. An order with several rows there gets a row for each."""
    if details.spec.key and details.spec.link:
        found = matches(table.called(details.spec.link), details.called(details.spec.key))
    else:
        found = [list(range(len(details.rows)))] * len(table.rows)
    if sum(map(len, found)) > _MOST_JOINED:
        raise InputError(f"joined with {details.sheet.title!r}, it has over {_MOST_JOINED:,} rows")
    pairs = [(own, other) for own, others in enumerate(found) for other in others or (None,)]
    left, right = table.taken([own for own, _ in pairs]), details.taken([k for _, k in pairs])
    return replace(left, columns=[*left.columns, *right.columns])
