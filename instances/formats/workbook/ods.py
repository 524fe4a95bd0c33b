"""The marks of an OpenDocument spreadsheet."""

import re

from ...notation.time_units import unit_named
from ..sheet import MAX_LINES, Merged
from .marks import Marks, Spot, scan

_MOST_MARKED = 2**22  # cells. One element may stand for any number of equal ones.
_WITH_UNIT = re.compile(r"[-\d.,\s]+([^\W\d]+)\.?")
_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#N/?[AV]|Err:\d{3}")
#: What these hold is drawn over the cells, and is no part of them.
_OVERLAYS = ("annotation", "frame", "custom-shape", "shapes", "tracked-changes")


def marks_of(xml: bytes) -> dict[str, Marks]:
    content = _Content()
    scan(xml, content.element, content.text, content.end)
    return content.sheets


class _Content:
    """Follows the elements of content.xml. A cell's text shows what its format does."""

    def __init__(self) -> None:
        self.sheets: dict[str, Marks] = {}
        self._marks = Marks()
        self._rows = self._columns = range(0)
        self._kind: str | None = None
        self._is_formula = False
        #: The pieces of the paragraph that is being read, if one is.
        self._shown: list[str] | None = None
        self._overlays = self._marked = 0

    def element(self, tag: str, given: dict[str, str]) -> None:
        self._overlays += tag in _OVERLAYS
        if self._overlays:
            return
        is_hidden = given.get("table:visibility") in ("collapse", "filter")
        if tag == "table":
            self._marks = self.sheets[given.get("table:name", "")] = Marks()
            self._rows, self._columns = range(1, 1), range(0)
        elif tag == "table-column":
            self._columns = _next(self._columns, given.get("table:number-columns-repeated"))
            if is_hidden:
                self._marks.hide_columns(self._columns.start, self._columns.stop - 1)
        elif tag == "table-row":
            self._rows = _next(self._rows, given.get("table:number-rows-repeated"))
            self._columns = range(0)
            self._marks.layout.hidden_rows.update(self._rows[:MAX_LINES] if is_hidden else ())
        elif tag in ("table-cell", "covered-table-cell"):
            self._columns = _next(self._columns, given.get("table:number-columns-repeated"))
            self._cell(given)
        elif tag == "p":
            self._shown = []

    def text(self, piece: str) -> None:
        if self._shown is not None and not self._overlays:
            self._shown.append(piece)

    def end(self, tag: str) -> None:
        self._overlays -= tag in _OVERLAYS
        if tag == "p" and self._shown is not None:
            self._paragraph("".join(self._shown))
            self._shown = None

    def _cell(self, given: dict[str, str]) -> None:
        self._kind = given.get("calcext:value-type") or given.get("office:value-type")
        self._is_formula = "table:formula" in given
        down, across = (int(given.get(f"table:number-{k}-spanned", 1)) for k in ("rows", "columns"))
        if down > 1 or across > 1:
            top, left = self._rows.start, self._columns.start
            self._marks.layout.merged.add(Merged(top, left, top + down - 1, left + across - 1))
        if self._is_formula and self._kind in (None, "float"):
            self._marks.formulas.update(self._spots())

    def _paragraph(self, shown: str) -> None:
        code = ""
        # The standard has no type for an error. Only LibreOffice adds one.
        if self._kind == "error" or (self._is_formula and _ERROR.fullmatch(shown[:60])):
            self._marks.errors.update(dict.fromkeys(self._spots(), shown[:20]))
        elif self._kind is None and self._is_formula:  # it gives an empty text
            self._marks.formulas.difference_update(self._spots())
        elif self._kind in ("date", "time") and ":" in shown:
            code = "h:mm"
        elif self._kind == "float" and re.fullmatch(r"0\d{1,30}", shown):
            code = "0" * len(shown)
        elif self._kind == "float" and (found := _WITH_UNIT.fullmatch(shown[:60])):
            code = f'0 "{found[1]}"' if unit_named(found[1]) else ""
        self._marks.formats.update(dict.fromkeys(self._spots() if code else (), code))

    def _spots(self) -> list[Spot]:
        self._marked += len(self._rows) * len(self._columns)
        if self._marked > _MOST_MARKED:
            raise ValueError("it has too many cells")
        return [(row, column) for row in self._rows for column in self._columns]


def _next(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + max(int(repeats or 1), 1))
