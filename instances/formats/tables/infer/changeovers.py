"""Guess which sheets hold changeovers, what their labels stand for, and who has them."""

import itertools
from collections.abc import Sequence
from typing import Literal

from shopbench.instances.formats.numbers import is_nothing, is_numeric, is_value, typed
from shopbench.instances.formats.sheet import MAX_LINES, Row, Sheet, text_of
from shopbench.instances.model.draft import OperationDraft
from shopbench.instances.notation.headings import bare_title, heading_of, unit_in_titles
from shopbench.instances.notation.labels import Labels, key_of, unpadded, words_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import TIME_ROLES

from ..mapping import SheetMap
from ..read.changeovers import NAME_ROW, corner_for
from ..read.matrix import NO_MATRIX
from ..read.operations import users_of
from ..read.rows import names_of
from ..table import Column, Table, table_of
from .claims import is_headed, says_time
from .doubts import Doubts, sheet_flags
from .titles import role_by_title

_MARGIN = 6  # a matrix's labels are among this many columns, and a list's header among so many rows
_WIDEST_LIST = 12
_ORDER_WORDS, _FAMILY_WORDS = {"order", "orders", "job", "jobs"}, {"family", "families"}


class ChangeoverGuesser:
    def __init__(
        self, orders: Table, operations: Sequence[OperationDraft], as_written: bool, doubts: Doubts
    ) -> None:
        self._orders, self._operations, self._doubts = orders, operations, doubts
        self._as_written = as_written
        #: Where the operations say which tables they have, even if that is none, nothing is added.
        self._is_stated = as_written or any(op.changeover for op in operations)
        #: What labels may stand for. None is the orders themselves.
        self._choices: dict[Column | None, list[str]] = {None: names_of(orders)}
        for column in orders.having("family", "attribute", "component", ""):
            self._choices[column] = column.texts
        self._unowned: list[tuple[Sheet, SheetMap]] = []
        self._count = 0

    def guess(self, sheet: Sheet, is_demanded: bool) -> SheetMap | None:
        """None if the sheet is about something else. `is_demanded`: the user says otherwise."""
        titles = Labels([sheet.title], key_of, bare_title)
        is_demanded |= any(titles.find(op.changeover or "") == 0 for op in self._operations)
        is_titled = role_by_title(sheet.title) == "changeovers"
        is_expected = is_demanded or is_titled or bool(users_of(sheet.title, self._operations))
        if sheet.hidden and not (is_demanded if self._is_stated else is_expected):
            return None
        if self._lacks_labels(sheet, is_expected):
            return SheetMap("ignore")
        found = self._list(sheet, is_expected) or _matrix(sheet)
        if found and (is_expected or self._fits(*found)):
            self._complete(sheet, *found)
            return found[0]
        if is_demanded or (is_titled and sum(len(row.texts()) > 1 for row in sheet.top) > 1):
            self._doubts.stop(sheet, f"{NO_MATRIX}; if it is none, {sheet_flags(sheet, 'ignore')}")
            return SheetMap("ignore")
        return None

    def finish(self) -> None:
        """An only table that is named after no operation serves them all."""
        for sheet, spec in self._unowned:
            if self._count > 1:
                self._doubts.stop(
                    sheet,
                    f"which operations have the changeovers {sheet.title!r}? Name the sheet after "
                    "one, or say so in the column 'changeover' of a sheet 'operations'",
                )
                continue
            spec.operations = [operation.name for operation in self._operations]
            if len(self._operations) > 1:
                text = (
                    f"no operation is named for the changeovers {sheet.title!r}, so all have them"
                )
                self._doubts.warn(sheet, text)

    def _lacks_labels(self, sheet: Sheet, is_expected: bool) -> bool:
        """A bare square's first row and column would pass for labels."""
        top = []
        for texts in (texts for row in sheet.top[:_MARGIN] if len(texts := row.texts()) > 1):
            if not all(is_numeric(text) or is_nothing(text) or text == "x" for text in texts):
                return False
            top.append(texts)
        if len(top) < 2:
            return False
        size = sum(len(row.cells) > 1 for row in itertools.islice(sheet.stream(), MAX_LINES))
        first, choices = Labels(top[0], unpadded), [set(c) - {""} for c in self._choices.values()]
        if any(
            names and size > len(names) and None not in map(first.find, names) for names in choices
        ):
            return False  # they are numbered
        counts = {len(set(map(unpadded, names))) for names in choices}
        if size not in counts or size - len(top[0]) not in (0, 1) or not (is_expected or size > 2):
            return False
        self._doubts.stop(
            sheet,
            f"a matrix of {size} × {size} without labels; put the names of the orders or of their "
            "families above its columns and before its rows",
        )
        return True

    def _list(self, sheet: Sheet, is_expected: bool) -> tuple[SheetMap, list[str], str] | None:
        """Its mapping, its labels, and the heading that may say what those are."""
        for row in sheet.top[:_MARGIN]:
            if len(row.cells) > _WIDEST_LIST or len(row.texts()) < 3:
                continue
            spec = SheetMap("changeover-list", row.number)
            table = table_of(sheet, spec, list(itertools.islice(sheet.stream(), MAX_LINES)))
            if ends := _ends(table) or (self._ends_by_values(table, is_expected)):
                ends[0].spec.role, ends[1].spec.role = "from", "to"
                self._guess_list_columns(table)
                spec.columns = {column.label: column.spec for column in table.columns}
                return spec, sorted({*ends[0].texts, *ends[1].texts} - {""}), ends[0].label
        return None

    def _ends_by_values(self, table: Table, is_expected: bool) -> list[Column]:
        """Two columns that both hold the same orders or families, beside one of numbers."""
        for names in map(set, self._choices.values()):
            ends = [
                c
                for c in table.columns
                if c.filled and 2 * len(names & {*c.texts}) > len({*c.texts})
            ]
            is_worded = not any(c.label in names or is_numeric(c.label) for c in table.columns)
            is_clear = is_expected or not any(map(is_numeric, names))
            if len(ends) >= 2 and is_worded and is_clear and ends[0].texts != ends[1].texts:
                text = f"{ends[0]} is read as 'from', and {ends[1]} as 'to'"
                self._doubts.warn(ends[0], f"{text}; if it is the other way round, head them so")
                return ends[:2]
        return []

    def _guess_list_columns(self, table: Table) -> None:
        for column in table.having(""):
            names = set(column.texts) - {""}
            is_named = names and all(users_of(name, self._operations) for name in names)
            is_user = is_headed(column.heading, "machines", "steps")
            if not table.having("machine") and (
                is_user or (is_named and not is_numeric(min(names)))
            ):
                column.spec.role = "machine"
        times = [
            c for c in table.having("") if any(map(is_value, c.filled)) or says_time(c.heading)
        ]
        times = [column for column in times if says_time(column.heading)] or times
        for column in table.having(""):
            column.spec.role = "time" if column in times[:1] else "ignore"
        if len(times) > 1:
            text = f"both {times[0]} and {times[1]} could be the time of a changeover"
            self._doubts.stop(
                times[0], f"{text}; give {times[0].flag('time')} or {times[1].flag('time')}"
            )

    def _fits(self, spec: SheetMap, labels: list[str], corner: str) -> bool:
        """Whether the corner says so, or most labels are those of the orders or their families."""
        found = Labels(labels, unpadded)
        most = max(
            len({found.find(name) for name in names} - {None}) for names in self._choices.values()
        )
        if spec.role == "changeover-list":
            return most > 0
        return "from" in words_of(corner) or most > max(1, len(labels) / 2)

    def _complete(self, sheet: Sheet, spec: SheetMap, labels: list[str], corner: str) -> None:
        self._count += 1
        titles = [" ".join(row.texts()) for row in sheet.top if row.number < spec.header]
        units = [heading_of(sheet.title).unit, heading_of(corner).unit, unit_named(corner)]
        spec.unit = next(filter(None, units), None) or unit_in_titles(
            [sheet.title, corner, *titles]
        )
        if by := self._column_of_labels(sheet, spec, labels, corner):
            spec.by = by.label
            if not by.role:
                by.spec.role = "attribute" if self._orders.having("family") else "family"
        elif self._as_written:
            spec.diagonal = "kept"
        else:
            spec.diagonal = _diagonal(sheet, spec)
            self._guess_dummy(sheet, spec, labels)
        stated = (row.texts() for row in sheet.top if row.number < spec.header)
        spec.name = next((texts[-1] for texts in stated if texts[:-1] == [NAME_ROW]), None)
        if self._is_stated or any(column.role == "machine" for column in spec.columns.values()):
            return
        users = users_of(sheet.title, self._operations)
        if not users and (users := users_of(corner, self._operations)):
            spec.name = corner
        spec.operations = [operation.name for operation in users]
        if len(users) == 1 and users[0].name != sheet.title:
            spec.name = users[0].name
        if not users:
            self._unowned.append((sheet, spec))

    def _column_of_labels(
        self, sheet: Sheet, spec: SheetMap, labels: list[str], corner: str
    ) -> Column | None:
        """The one that most orders find their row by. None for their names."""
        found, said = Labels(labels, unpadded), set(words_of(corner))
        rows = {column: list(map(found.find, names)) for column, names in self._choices.items()}
        misses = {column: own.count(None) for column, own in rows.items()}
        family = self._orders.one("family")
        for column in filter(None, rows) if self._as_written else ():
            if corner == corner_for(column.label):
                return column
        if family and misses[family] == misses[None] == 0:
            if said & (_ORDER_WORDS | _FAMILY_WORDS):
                return family if said & _FAMILY_WORDS else None
            if rows[family] != rows[None] and len(set(rows[family])) == len(labels):
                self._doubts.stop(
                    sheet,
                    f"{Row(spec.header, []).place(spec.labels - 1)}: the labels fit both the "
                    "orders and their families; write 'order' or 'family' in this corner",
                )

        def merit(column: Column | None) -> tuple[int, bool, bool, bool]:
            words = {word.rstrip("s") for word in column.heading.words} if column else set()
            is_named = any(word.rstrip("s") in words for word in (*said, *words_of(sheet.title)))
            return (
                -misses[column],
                column is None,
                is_named and not self._as_written,
                column is family,
            )

        best = max(rows, key=merit)
        return best if misses[best] < len(rows[best]) else family

    def _guess_dummy(self, sheet: Sheet, spec: SheetMap, labels: list[str]) -> None:
        """Programs let an order 0 that takes no time stand for the machine's first state."""
        names = self._choices[None]
        for label in [label for label in labels if key_of(label) in known("dummy")][:1]:
            rows = [k for k, name in enumerate(names) if name == label]
            times = (typed(c.cells[k]) for c in self._orders.having(*TIME_ROLES) for k in rows)
            if not any(time and time.value for time in times):
                spec.initial = label
                self._orders.spec.leave_out = [label] if rows else []
                text = f"{label!r} takes no time, so it is read as the initial state and no order"
                self._doubts.warn(sheet, text)


def _ends(table: Table) -> list[Column]:
    """The columns that are headed `from` and `to`, or the like."""
    ends = []
    for role in ("from", "to"):
        words = known(f"columns.changeover-list.{role}")
        found = [c for c in table.columns if words.intersection(c.heading.words[:1])]
        ends += found or [c for c in table.columns if words.intersection(c.heading.words[-1:])]
    if len(ends) != 2 or ends[0] is ends[1]:
        return []
    # The corner of a matrix may say `from`, beside a label such as `A` or `New`.
    is_label = any(ends[1].label in column.texts for column in table.columns[:1])
    return [] if is_label or "to" in words_of(ends[0].label) else ends


def _matrix(sheet: Sheet) -> tuple[SheetMap, list[str], str] | None:
    """Its header is the row with the most labels that come again down a column."""
    rows, best, most = sheet.top, None, 0
    for position, header in enumerate(rows):
        for side in range(min(_MARGIN, len(header.cells))):
            if most >= len(rows) - position - 1:  # nothing further can do better
                return best
            across = [text for cell in header.cells[side + 1 :] if (text := text_of(cell))]
            down = {unpadded(row.text(side)) for row in rows[position + 1 :]}
            if (shared := len(down.intersection(map(unpadded, across)))) > most:
                corner, most = header.text(side), shared
                spec = SheetMap("changeovers", header.number, labels=side + 1)
                spec.transposed = words_of(corner)[:1] == ("to",) and "from" in words_of(corner)
                # Without a cell for the corner, the first label stands there.
                best = (
                    spec,
                    [corner, *across] if unpadded(corner) in down - {""} else across,
                    corner,
                )
    return best


def _diagonal(sheet: Sheet, spec: SheetMap) -> Literal["first", "unused"] | None:
    """What a note on the sheet says of it. Under a long matrix, only a filled one is looked for."""
    first = next((row for row in sheet.top if row.number > spec.header), None)
    is_filled = first and (time := typed(first.at(spec.labels))) and time.value
    rows = itertools.islice(sheet.stream(), MAX_LINES) if is_filled else sheet.top
    texts = [sheet.title, *(text_of(cell) for row in rows for cell in row.cells[:_MARGIN])]
    about = {word for text in texts if "diagon" in text.lower() for word in words_of(text)}
    is_first, is_unused = (bool(about & known(f"diagonal.{kind}")) for kind in ("first", "unused"))
    return None if is_first == is_unused else "first" if is_first else "unused"
