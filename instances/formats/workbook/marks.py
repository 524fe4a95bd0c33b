"""What a sheet holds that python-calamine does not tell."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from xml.parsers import expat

from ...notation.dates import DAY_ZERO
from ..sheet import MAX_LINES, Layout

#: A row's number from 1, and a column from 0.
Spot = tuple[int, int]
#: The day zero of workbooks from early Macs.
MAC_DAY_ZERO = datetime(1904, 1, 1)


@dataclass
class Marks:
    layout: Layout = field(default_factory=Layout)
    #: Number formats other than plain ones: a format's code, or the number of a built-in one.
    formats: dict[Spot, str | int] = field(default_factory=dict)
    #: Cells that hold an error, with its name if that is not their value.
    errors: dict[Spot, str] = field(default_factory=dict)
    #: Formulas that should give a number.
    formulas: set[Spot] = field(default_factory=set)
    #: Whether the writer asks for the formulas to be calculated when the workbook is opened.
    is_stale: bool = False
    day_zero: datetime = DAY_ZERO
    #: By row, runs of plain numbers that the library was spared, each with its first column.
    runs: dict[int, list[tuple[int, "array[float]"]]] = field(default_factory=dict)

    def hide_columns(self, first: int, last: int) -> None:
        self.layout.hidden_columns.update(range(max(first, 0), min(last + 1, MAX_LINES)))


def scan(
    xml: bytes,
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
) -> None:
    """Call `start` with each element's name, without its prefix, and its attributes."""

    def refuse(*_: object) -> None:  # no workbook has one, and its entities could be huge
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda name, given: start(name.rpartition(":")[2], given)
    parser.CharacterDataHandler = text
    if end:
        parser.EndElementHandler = lambda name: end(name.rpartition(":")[2])
    parser.Parse(xml, True)
