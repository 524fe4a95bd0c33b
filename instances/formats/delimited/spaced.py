"""A table with headings whose columns are separated by spaces."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from ...notation.headings import heading_of
from ...notation.labels import key_of
from ...notation.vocabulary import known
from ..base import Source
from ..numbers import is_moment
from ..sheet import TOP, Cell, Row, check_width, text_of

_WIDE_GAP = re.compile(r"\s{2,}")


def roles_in(cells: Sequence[Cell], source: Source) -> set[str]:
    """Of `order` and `due`, those that the cells could head. That tells how to split a line."""
    headings = [heading_of(text) for text in map(text_of, cells) if not text.isdecimal()]
    keys = {key for heading in headings for key in (heading.key, *heading.words[:1])}
    stated = {one.role for one in source.options.roles if heading_of(one.heading).key in keys}
    return {role for role in ("order", "due") if role in stated or keys & known(f"roles.{role}")}


def is_spaced(lines: list[str], source: Source) -> bool:
    """Whether a row of headings has a word for each value in all the lines under it."""
    rows = list(spaced_rows(lines[: TOP - 1]))
    for position, header in enumerate(rows[:-1]):
        below = rows[position + 1 :]
        if len(header.cells) > 1 and not any(map(is_moment, header.cells)):
            has_role = bool(roles_in(header.cells, source))
            is_even = all(len(row.cells) == len(header.cells) for row in below)
            if has_role and is_even and all(any(map(is_moment, row.cells)) for row in below):
                return True
    return False


def spaced_rows(lines: Iterable[str]) -> Iterator[Row]:
    """Where columns are set apart by several spaces, a single one is part of a cell."""
    filled = ((k, text) for k, line in enumerate(lines, 1) if key_of(text := text_of(line)))
    top = list(itertools.islice(filled, TOP))
    wide = {len(_WIDE_GAP.split(text)) for _, text in top[-3:]}
    worded = {len(_WIDE_GAP.split(text)) for _, text in top if not re.search(r"\b\d", text)}
    is_wide = len(wide) == 1 and wide != {1} and wide <= worded
    width = len(top[-1][1].split()) if top else 0
    for number, text in itertools.chain(top, filled):
        cells = _WIDE_GAP.split(text) if is_wide else text.removeprefix("#").split()
        check_width(number, len(cells))
        yield Row(number, cells if is_wide or len(cells) <= width else _joined_headings(cells))


def _joined_headings(words: list[str]) -> list[str]:
    """As in `due date`, `processing time` or `cut (h)`."""
    cells: list[str] = []
    for word in words:
        is_time = key_of(word) == "time" and key_of("".join(cells[-1:])) in known(
            "times", "roles.release", "roles.due", "changeovers"
        ) | {"process"}
        is_ending = key_of(word) in known("moments", "identifiers") - {"time"} or word[0] in "(["
        if cells and (is_time or is_ending):
            word = f"{cells.pop()} {word}"
        cells.append(word)
    return cells
