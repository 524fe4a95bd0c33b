"""Hold a mapping against a file, and say all that has changed since it was made."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.sheet import Sheet

from ..mapping import Mapping, SheetMap
from ..table import table_of
from .settings import entries


def fit(mapping: Mapping, sheets: Sequence[Sheet]) -> None:
    """A lone sheet may have any title, and titles above the headings may come and go."""
    if len(sheets) == 1 == len(mapping.sheets):
        mapping.sheets = {sheets[0].title: next(iter(mapping.sheets.values()))}
    titles = [sheet.title for sheet in sheets]
    needed = [title for title, spec in mapping.sheets.items() if spec.role != "ignore"]
    changes = _changes("sheet", needed, titles, list(mapping.sheets))
    for sheet in sheets:
        if (spec := mapping.sheets.get(sheet.title)) and spec.role != "ignore":
            with sheet.reading():
                own = _changes_in(sheet, spec)
            changes += [f"{sheet.place}: {text}" if sheet.place else text for text in own]
    if changes:
        raise InputError(
            f"the mapping no longer fits: {'; '.join(changes)}. Edit it, or make a new one with "
            "`shopbench inspect`"
        )


def _changes_in(sheet: Sheet, spec: SheetMap) -> list[str]:
    if spec.role == "changeovers":  # its labels are data, which its reader checks
        return []
    if spec.role == "settings":
        labels = [label for label, _, _ in entries(sheet.rows(), spec.transposed)]
        return _changes("setting", [], labels, list(spec.settings))
    if spec.header and _column_changes(sheet, spec):
        _follow_header(sheet, spec)
    return _column_changes(sheet, spec)


def _column_changes(sheet: Sheet, spec: SheetMap) -> list[str]:
    rows = sheet.top if spec.role == "changeover-list" else None
    labels = [column.label for column in table_of(sheet, spec, rows).columns]
    needed = [label for label, column in spec.columns.items() if column.role != "ignore"]
    return _changes("column", needed, labels, list(spec.columns))


def _follow_header(sheet: Sheet, spec: SheetMap) -> None:
    """To the row that has most of the mapping's headings."""
    shared = {row.number: len(spec.columns.keys() & row.texts()) for row in sheet.top}
    best = max(shared, key=shared.__getitem__, default=spec.header)
    if shared.get(best, 0) > shared.get(spec.header, 0) and not spec.transposed:
        log.warning(f"the headings have moved from row {spec.header} to row {best}")
        spec.header = best


def _changes(what: str, needed: list[str], present: list[str], mapped: list[str]) -> list[str]:
    gone = [repr(name) for name in needed if name not in present]
    new = [repr(name) for name in present if name not in mapped]
    return [
        f"{state} {what} {listing(names, 8)}"
        for state, names in (("it lacks the", gone), ("it has the new", new))
        if names
    ]
