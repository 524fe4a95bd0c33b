"""Data that is split over sheets: more columns for each order, or the times of each product."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from shopbench.instances.errors import InputError, listing, log, notes_about
from shopbench.instances.formats.sheet import Row, Sheet, Unusable
from shopbench.instances.notation.labels import Labels, key_of, unpadded, words_of
from shopbench.instances.options import ReadingOptions

from ..headings import bare_name, unit_in_titles
from ..numbers import is_numeric
from ..vocabulary import OPERATION_SHEETS, TIME_WORDS
from .block import Block, Column, says_total
from .claims import names_process, says_time
from .cutting import block_of
from .evidence import may_hold_times
from .quantities import with_pace_of_titles
from .roles import order_column, unnamed_orders


@dataclass
class _Partner:
    sheet: Sheet
    block: Block
    key: Column
    #: The column of the orders that holds the same names as `key`.
    link: Column

    @property
    def times(self) -> list[Column]:
        return _times(self.block, self.key)


def joined(
    block: Block, others: Sequence[Sheet], listed: Sequence[str], options: ReadingOptions
) -> tuple[Block, list[Sheet]]:
    """The block with the columns that it lacks and other sheets have, and those sheets."""
    order = order_column(block.columns, block.rows) or unnamed_orders(block.columns, block.rows)
    if order is None:
        return block, []
    partners = [p for sheet in others if (p := _partner(sheet, block, order, options))]
    own = _times(block, order)
    is_sure = any(says_time(c.heading) or names_process(c.heading) or c.stated for c in own)
    timed = [p for p in partners if p.times and (not own or _says_times(p.sheet, is_sure))]
    timed = [p for p in timed if _says_times(p.sheet, False)] or timed
    if len(timed) > 1 and not listed:
        raise InputError(
            f"both the sheets {timed[0].sheet.title!r} and {timed[1].sheet.title!r} could hold the "
            "times; put them on one, or list the operations with --operations"
        )
    used = []
    for partner in partners:
        present = {column.role for column in block.columns if column.filled(block.rows)}
        lacking = {"due", "weight", "release"} - present if partner.link == order else set()
        if partner in timed or lacking & {column.role for column in partner.block.columns}:
            block = _with(block, partner, order, partner in timed)
            used.append(partner.sheet)
    return block, used


def _times(block: Block, key: Column) -> list[Column]:
    return [
        column for column in block.columns if column != key and may_hold_times(column, block.rows)
    ]


def _says_times(sheet: Sheet, only_routing: bool) -> bool:
    is_routing = key_of(sheet.title) in OPERATION_SHEETS
    return is_routing or (not only_routing and bool(TIME_WORDS.intersection(words_of(sheet.title))))


def _partner(sheet: Sheet, block: Block, order: Column, options: ReadingOptions) -> _Partner | None:
    """The sheet, if its rows go by the names of the orders or by another of their columns."""
    try:
        with notes_about(sheet.title) as notes:
            own = block_of(sheet, options)
            notes.clear()
    except InputError:
        return None
    filled = [column for column in own.columns if column.filled(own.rows)]
    for key in dict.fromkeys(filter(None, (order_column(own.columns, own.rows), *filled[:1]))):
        names = Labels({row.text(key.index) for row in own.rows}, unpadded)
        if sum(names.find(column.heading.text) is not None for column in filled) > 1:
            return None  # a matrix
        alike = [c for c in block.columns if c.heading.text and c.is_called(key.heading.text)]
        worded = [c for c in block.columns if not any(map(is_numeric, c.filled(block.rows)))]
        for link in (*alike, order, *worded):
            found = sum(names.find(row.text(link.index)) is not None for row in block.rows)
            if 2 * found >= len(block.rows):
                return _Partner(sheet, own, key, link)
    return None


def _with(block: Block, partner: _Partner, order: Column, takes_times: bool) -> Block:
    """An order with several rows in the other sheet gets a row for each."""
    title, key, link = partner.sheet.title, partner.key, partner.link
    by_product = link != order
    own = replace(partner.block, titles=[Row(0, [title]), *partner.block.titles])
    times = [_in_unit(column, own) for column in with_pace_of_titles(own, partner.times)]
    is_lone = len(times) == 1 and not bare_name(times[0].heading.name)
    if is_lone and not _says_times(partner.sheet, False):  # a sheet for each machine
        times = [replace(times[0], heading=replace(times[0].heading, text=title, name=title))]
    by_index = {column.index: column for column in times}
    present = {key_of(column.heading.text) for column in block.columns}
    taken = [
        by_index.get(column.index, column)
        for column in own.columns
        if column != key and column.heading.text
        if key_of(by_index.get(column.index, column).heading.text) not in present
        if takes_times or column.role in ("due", "weight", "release", "family", "status")
    ]
    groups: dict[str, list[Row]] = {}
    for row in own.rows:
        addresses = [f"{title}!{row.address(k)}" for k in range(len(own.columns))]
        groups.setdefault(row.text(key.index), []).append(row._replace(addresses=addresses))
    names, width, rows, seen = Labels(groups, unpadded), len(block.columns), [], set()
    for row in block.rows:
        name = row.text(link.index)
        if (position := names.find(name)) is not None:
            seen.add(names.all[position])
            matches = groups[names.all[position]]
        else:
            gap = Unusable(f"the sheet {title!r} has no row for {name!r}")
            is_order = bool(name or row.text(order.index)) and not says_total(row)
            size = len(own.columns)
            matches = [
                Row(
                    0,
                    [gap if is_order and takes_times else ""] * size,
                    [row.address(link.index)] * size,
                )
            ]
        rows += [row.extended(width, ((match, c.index) for c in taken)) for match in matches]
    spare = [
        name for name, group in groups.items() if name not in seen and not says_total(group[0])
    ]
    if spare and not by_product:
        log.warning(
            f"in the sheet {title!r}, but not among the orders: {listing(map(repr, spare))}"
        )
    log.info(f"from the sheet {title!r}, by {link}: {listing(taken, 12)}")
    added = [replace(column, index=width + k) for k, column in enumerate(taken)]
    return replace(
        block,
        columns=[*block.columns, *added],
        rows=rows,
        by_product=[*block.by_product, *(added if by_product else ())],
    )


def _in_unit(column: Column, block: Block) -> Column:
    """A sheet's titles give a unit to its own columns alone."""
    unit = column.heading.unit or unit_in_titles(block.title_texts)
    return replace(column, heading=replace(column.heading, unit=unit))
