"""Cut the block of orders out of a sheet, from among its titles, notes and repeated headings."""

from collections.abc import Sequence

from shopbench.instances.errors import InputError, listing, log
from shopbench.instances.formats.sheet import Row, Sheet, text_of
from shopbench.instances.model.builder import MAX_OPERATIONS
from shopbench.instances.notation.dates import is_date
from shopbench.instances.notation.labels import folded, key_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.options import ReadingOptions

from .. import vocabulary as known
from ..headings import heading_of
from ..numbers import is_nothing, is_numeric
from .block import Block, Column
from .claims import claim_of
from .header import MOST_COLUMNS, header_of, needs_dues
from .stray_matrix import check_no_matrix_below
from .transposed import has_orders_across, transposed


def block_of(sheet: Sheet, options: ReadingOptions) -> Block:
    """With a row for each order, whichever way the sheet has them."""
    position = header_of(sheet.top, options)
    if position is None:
        return _without_headings(sheet, options)
    header, *below = sheet.rows()[position:]
    if has_orders_across(header, below, options):
        log.warning("transposed: each column is read as an order, as the rows name the operations")
        header, *below = transposed(header, _without_notes(below))
    if (count := len(header.texts())) > MOST_COLUMNS:
        raise InputError(f"{count:,} columns, but the limit is {MAX_OPERATIONS} operations")
    width = max(len(row.cells) for row in (header, *below))
    headings = [header.label(index) for index in range(width)]
    if below and _continues(header, below[0]):
        headings, below = _joined(headings, below[0]), below[1:]
    repeated = [folded(text) for text in header.texts()]
    below = [row for row in below if not _repeats(row, repeated)]
    check_no_matrix_below(below)
    rows = _without_notes(below if header.addresses else sheet.unmerged(below))
    if not rows:
        raise InputError(f"there are no orders under the headings in {header}")
    return Block(sheet.top[:position], _columns(headings, options), rows)


def _columns(headings: Sequence[str], options: ReadingOptions) -> list[Column]:
    return [Column(k, heading_of(text)).as_stated(options.roles) for k, text in enumerate(headings)]


def _without_headings(sheet: Sheet, options: ReadingOptions) -> Block:
    """Times alone will do where the objective needs nothing else."""
    rows = _without_notes(sheet.rows())
    is_square = len({len(row.cells) for row in rows}) == 1
    if not (is_square and all(all(map(is_numeric, row.texts()[1:])) for row in rows)):
        fault = "no row has the headings 'order' and 'due'" if sheet.top else "it is empty"
        raise InputError(f"{fault}; expected a row for each order, with a time for each operation")
    if needs_dues(options):
        raise InputError(
            "no row has the headings 'order' and 'due'; add them, or give --objective makespan "
            "if all the numbers are times"
        )
    first = next(k for k in range(len(rows[0].cells)) if rows[0].text(k))
    labels = [row.text(first) for row in rows]
    is_counted = len(rows) > 2 and labels == [str(k + 1) for k in range(len(rows))]
    named = ["order"] * (is_counted or not all(map(is_numeric, labels)))
    numbers = [str(k + 1) for k in range(len(rows[0].cells) - first - len(named))]
    header = Row(0, [*[""] * first, *named, *numbers])
    if named and has_orders_across(header, rows, options):
        header, *rows = transposed(header, rows)
    else:
        header = Row(0, [*[""] * first, *named, *(f"M{number}" for number in numbers)])
        log.warning("no headings, so each row is read as an order; if not so, transpose the table")
    return Block([], _columns(list(map(text_of, header.cells)), options), rows)


def _without_notes(rows: list[Row]) -> list[Row]:
    notes = {row.number: row.first_text() for row in rows if _is_note(row)}
    if worded := [f"{number} ({text[:30]!r})" for number, text in notes.items() if key_of(text)]:
        log.warning(f"ignored, for holding no numbers: row {listing(worded)}")
    return [row for row in rows if row.number not in notes]


def _is_note(row: Row) -> bool:
    """A lone text, or a rule of dashes."""
    if any(map(is_numeric, row.cells)):
        return False
    texts = row.texts()
    return len(texts) == 1 or not any(map(key_of, texts))


def _continues(header: Row, below: Row) -> bool:
    """Whether `below` is a second row of headings, or a row of units."""
    if any(is_numeric(cell) or is_date(cell) for cell in below.cells):
        return False
    if any(unit_named(text) for text in below.texts() if len(text) > 1 or text == "h"):
        return True
    claims = [claim_of(heading_of(text_of(cell))) for cell in header.cells]
    spanned = all(not below.text(index) for index, claim in enumerate(claims) if claim)
    return spanned and len(below.texts()) > 1


def _joined(headings: list[str], below: Row) -> list[str]:
    joined, group = [], ""
    for index, above in enumerate(headings):
        text = below.text(index)
        group = _unit_text(above) if above else group
        as_unit = heading_of(f"{above} ({text.strip('()[]')})")
        if heading_of(above).unit and as_unit.unit == heading_of(above).unit:
            joined.append(above)
        elif above and (as_unit.unit or key_of(text) in known.MEASURES.keys() | known.CURRENCIES):
            joined.append(as_unit.text)
        elif claim_of(heading_of(above)) or is_nothing(text):
            joined.append(above)
        else:
            joined.append(f"{text} ({group})" if group and not heading_of(text).unit else text)
    return joined


def _unit_text(group: str) -> str:
    """The unit that a heading over several columns gives each of them."""
    heading = heading_of(group)
    if not (pace := heading.pace):
        return heading.unit or ""
    count = f"{pace.count:.0f} " * (pace.count != 1)
    above, below = (pace.measure, heading.unit) if pace.is_rate else (heading.unit, pace.measure)
    return f"{above or ''} per {count}{below}".strip()


def _repeats(row: Row, header: list[str]) -> bool:
    """Printed reports have the headings again on each page."""
    return (
        folded(row.first_text()) == header[0] and [folded(text) for text in row.texts()] == header
    )
