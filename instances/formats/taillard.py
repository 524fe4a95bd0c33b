"""Taillard's flow shops: `n m [seed upper lower]`, then a row of times for each machine.

The original files hold ten instances, each with two lines of text. Copies often hold one, without.
"""

import re

import numpy as np
from numpy.typing import NDArray

from ..build import MAX_OPERATIONS, MAX_ORDERS
from ..draft import Draft, numbered_line
from ..errors import InputError, log
from .base import Format, Source
from .sections import Section, are_whole, first_lines, sections, stated_size

_TITLE = re.compile(r"(number|nb) of jobs,? +(number|nb) of machines", re.IGNORECASE)


def _recognises(source: Source) -> bool:
    lines = first_lines(source, 3)
    if lines and _TITLE.match(" ".join(lines[0])):
        return True
    lines = [words for words in lines if words[0].lower() != "processing"]
    if len(lines) < 2 or len(lines[0]) not in (2, 3, 5) or not are_whole(lines[0] + lines[1]):
        return False
    # Lines of one width from the very top are more likely bare numbers without a header.
    return len(lines[1]) in map(int, lines[0][:2]) and len(lines[1]) != len(lines[0])


def _read(source: Source) -> list[Draft]:
    drafts = []
    found = (s for s in sections(source, MAX_ORDERS * MAX_OPERATIONS + 5) if s.widths)
    for header in found:
        width = header.widths[0]
        if not 2 <= width <= 5:
            raise InputError(f"line {header.line_of(0)}: expected `orders machines [seed bounds]`")
        size = stated_size(header.values[0], header.values[1], header.line_of(0))
        body = header if len(header.widths) > 1 else next(found, header)
        times = _times(body, *size, skip=width if body is header else 0)
        drafts.append(numbered_line(source.name, times.tolist()))
    return drafts


def _times(body: Section, orders: int, machines: int, skip: int) -> NDArray[np.float64]:
    """times[order][machine]. Some copies have a row for each order instead."""
    if orders != machines and body.widths[bool(skip) :] == [machines] * orders:
        return body.table(orders, machines, "processing times", skip)
    if orders == machines > 1 and not body.label:
        log.warning("as many orders as machines: rows are read as machines, as Taillard has them")
    return body.table(machines, orders, "processing times", skip).T


TAILLARD = Format("taillard", _recognises, _read)
