"""The marks of an xlsx workbook, and what is left of it for the library to read."""

import posixpath
import re
import zipfile

from ...errors import InputError
from ..sheet import Merged, column_letters
from .cells import is_plain
from .marks import MAC_DAY_ZERO, Marks, scan
from .repacking import packed
from .runs import spot_of, without_runs

#: The library keeps a place for every cell up to the last one.
_MOST_CELLS = 2**24
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
_SIGNS = (b"<f", b"<!", b'"e"', b"hidden", b"mergeCell")
_PREFIX, _STYLE = re.compile(rb"<\w+:"), re.compile(rb' s="([0-9]{1,6})"')
_CELL = re.compile(rb"<c[\s/>]")
_NEAR_CELL = re.compile(rb'<c r="[A-Z]{1,2}[1-9][0-9]{0,3}"(?: s="[0-9]{1,6}")?(?: t="\w+")?/?>')
_YES = ("1", "true")


def prepared(archive: zipfile.ZipFile) -> tuple[bytes, dict[str, Marks]]:
    """The workbook without its long runs of numbers, and each sheet's marks by its title."""
    by_lower = {one.filename.replace("\\", "/").lower(): one for one in archive.infolist()}

    def elements(part: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []
        if part in by_lower:
            scan(archive.read(by_lower[part]), lambda tag, given: found.append((tag, given)))
        return found

    def links(part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (posixpath.basename(link["Type"]), _path(folder, link["Target"]))
            for tag, link in elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    main = dict(links("").values()).get("officeDocument", "xl/workbook.xml")
    book, linked = elements(main), links(main)
    if not book or book[0][0] != "workbook":
        raise InputError("not a workbook; save it as .xlsx, or as CSV")
    shared = dict(linked.values())
    formats = _number_formats(elements(shared.get("styles", "")))
    properties = dict(reversed(book))  # an extension further down may repeat a name
    marks: dict[str, Marks] = {}
    sheets = []
    for entry in (given for tag, given in book if tag == "sheet"):
        link = {key.rpartition(":")[2]: text for key, text in entry.items()}.get("id")
        kind, part = linked[link] if link else ("module", "")
        if kind == "worksheet":
            title = entry["name"]
            marks[title] = _blank_marks(properties)
            xml = _marked(archive.read(by_lower.pop(part)), formats, marks[title], title)
            sheets.append((title, entry.get("state", "visible") != "visible", xml))
    parts = {
        kind: archive.read(by_lower[shared[kind]])
        for kind in ("styles", "sharedStrings")
        if shared.get(kind) in by_lower
    }
    return packed(sheets, parts, _blank_marks(properties).day_zero == MAC_DAY_ZERO), marks


def _path(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower()


def _blank_marks(book: dict[str, dict[str, str]]) -> Marks:
    marks = Marks(is_stale=book.get("calcPr", {}).get("fullCalcOnLoad") in _YES)
    if book.get("workbookPr", {}).get("date1904") in _YES:
        marks.day_zero = MAC_DAY_ZERO
    return marks


def _number_formats(styles: list[tuple[str, dict[str, str]]]) -> dict[int, str | int]:
    """By style of cell, the formats that are not plain."""
    codes: dict[str, str] = {}
    numbers, section = [], ""
    for tag, given in styles:
        section = tag if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs") else section
        if (section, tag) == ("numFmts", "numFmt"):
            codes[given["numFmtId"]] = given.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            numbers.append(given.get("numFmtId", "0"))
    formats = (codes[number] if number in codes else int(number) for number in numbers)
    return {style: code for style, code in enumerate(formats) if not is_plain(code)}


def _marked(xml: bytes, formats: dict[int, str | int], marks: Marks, title: str) -> bytes:
    """Fill in the marks, and return the sheet for the library. Its errors become texts."""
    xml = without_runs(xml, formats, marks)
    if not _may_have_marks(xml, formats):
        return xml
    if b'"e"' in xml or b"'e'" in xml:
        xml = _ERROR.sub(rb'\1"str" error=""', xml)
    sheet = _Worksheet(formats, marks)
    scan(xml, sheet.element)
    if sheet.last_row * (sheet.last_column + 1) > _MOST_CELLS:
        raise InputError(
            f"sheet {title!r}: its cells reach row {sheet.last_row:,} and column "
            f"{column_letters(sheet.last_column)}, but the limit is {_MOST_CELLS:,} cells"
        )
    return xml


def _may_have_marks(xml: bytes, formats: dict[int, str | int]) -> bool:
    """False for a sheet of bare values within ZZ9999, as a matrix is. That spares the scan."""
    if any(sign in xml for sign in _SIGNS) or _PREFIX.search(xml):
        return True
    styles = {int(style) for style in _STYLE.findall(xml)}
    cells, near = _CELL.findall(xml), _NEAR_CELL.findall(xml)
    return len(near) != len(cells) or not near or not styles.isdisjoint(formats)


class _Worksheet:
    """Follows a worksheet's elements. A row or a cell without an address is the next one."""

    def __init__(self, formats: dict[int, str | int], marks: Marks) -> None:
        self._formats, self._marks = formats, marks
        self._row = self.last_row = self.last_column = 0
        self._spot, self._is_text = (0, -1), False

    def element(self, tag: str, given: dict[str, str]) -> None:
        marks = self._marks
        if tag == "c":
            self._cell(given)
        elif tag in ("v", "is"):
            if self._spot[0] < 1 or self._spot[1] < 0:
                raise ValueError("a cell stands outside the rows")
            self.last_row = max(self.last_row, self._spot[0])
            self.last_column = max(self.last_column, self._spot[1])
            if self._is_text:
                marks.formulas.discard(self._spot)
        elif tag == "f":
            marks.formulas.add(self._spot)
        elif tag == "row":
            self._row = int(given.get("r", self._row + 1))
            self._spot = (self._row, -1)
            if given.get("hidden") in _YES:
                marks.layout.hidden_rows.add(self._row)
        elif tag == "col" and given.get("hidden") in _YES:
            marks.hide_columns(int(given["min"]) - 1, int(given["max"]) - 1)
        elif tag == "mergeCell":
            first, *_, last = map(spot_of, given["ref"].split(":") * 2)
            marks.layout.merged.add(Merged(*first, *last))
        elif tag == "extLst":  # its `f` elements belong to no cell
            self._marks = Marks()

    def _cell(self, given: dict[str, str]) -> None:
        self._spot = spot_of(given["r"]) if "r" in given else (self._row, self._spot[1] + 1)
        self._is_text = given.get("t") in ("str", "s", "b", "inlineStr")
        if "error" in given:
            self._marks.errors[self._spot] = ""
        elif code := self._formats.get(int(given.get("s") or 0)):
            self._marks.formats[self._spot] = code
