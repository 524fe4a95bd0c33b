"""The zip archive of a workbook: its list of sheets, shared strings and number formats."""

import functools
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...errors import InputError
from ..base import Source, check_bytes
from ..sheets.dates import DAY_ZERO
from ..sheets.sheet import Layout, Row, Sheet
from .cells import Book, tag_of, text_in
from .worksheet import rows_of

ZIP_MARK = b"PK\x03\x04"

_OLD_MARK = b"\xd0\xcf\x11\xe0"
_CHUNK = 2**17
_LARGEST_INDEX = 2**24  # bytes in a part that is parsed whole, such as the styles
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"not a workbook, or a damaged one ({str(error)[:80]})") from None


@contextmanager
def opened(source: Source) -> Iterator[list[Sheet]]:
    """The workbook's sheets. Their rows are unpacked only as far as they are read."""
    if source.first_bytes.startswith(_OLD_MARK):
        raise InputError("an old .xls workbook, or one with a password; save it as plain .xlsx")
    with source.binary() as file:
        with _as_bad_input():
            archive = zipfile.ZipFile(file)
            # zipfile never unpacks more than these stated sizes.
            check_bytes(sum(member.file_size for member in archive.infolist()))
            sheets = _Package(archive).sheets()
        yield sheets


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {m.filename.lower().replace("\\", "/"): m for m in archive.infolist()}

    def sheets(self) -> list[Sheet]:
        main = next((p for kind, p in self._links("").values() if kind == "officeDocument"), "")
        if not main.endswith(".xml") or tag_of(root := self._parsed(main)) != "workbook":
            raise InputError("not an .xlsx workbook; save it as one, or as CSV")
        links = self._links(main)
        parts = dict(links.values())
        options = root.find("{*}workbookPr")
        is_1904 = options is not None and options.get("date1904") in ("1", "true")
        book = Book(
            self._strings(parts.get("sharedStrings")),
            self._number_formats(parts.get("styles")),
            datetime(1904, 1, 1) if is_1904 else DAY_ZERO,
        )
        sheets = []
        for entry in root.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[{key.rpartition("}")[2]: v for key, v in entry.items()}["id"]]
            if kind == "worksheet":
                title, layout = entry.get("name", ""), Layout()
                stream = functools.partial(self._rows, part, book, layout)
                hidden = entry.get("state", "visible") != "visible"
                sheets.append(Sheet(title, stream, f"sheet {title!r}", hidden, layout=layout))
        return sheets

    def _rows(self, part: str, book: Book, layout: Layout) -> Iterator[Row]:
        with _as_bad_input():
            yield from rows_of(self._chunks(part), book, layout)

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self._archive.open(self._members[part]) as file:
            while chunk := file.read(_CHUNK):
                if b"<!DOCTYPE" in chunk:  # no workbook has one, and its entities could be huge
                    raise ValueError(f"{part} declares a document type")
                yield chunk

    def _parsed(self, part: str) -> Element:
        if self._members[part].file_size > _LARGEST_INDEX:
            raise ValueError(f"{part} is too large")
        return ElementTree.fromstring(b"".join(self._chunks(part)))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        listed = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
                .lstrip("/")
                .lower(),
            )
            for link in (self._parsed(listed) if listed in self._members else ())
        }

    def _strings(self, part: str | None) -> Iterator[str]:
        parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser()
        for chunk in self._chunks(part) if part else ():
            parser.feed(chunk)
            for *_, element in parser.read_events():
                if isinstance(element, Element) and tag_of(element) == "si":
                    yield text_in(element)
                    element.clear()

    def _number_formats(self, part: str | None) -> list[str]:
        """For each style of cell, its format's code, or the number of a built-in one."""
        if part not in self._members or part is None:
            return []
        root = self._parsed(part)
        defined = root.iterfind("{*}numFmts/{*}numFmt")
        codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in defined}
        numbers = (style.get("numFmtId", "0") for style in root.iterfind("{*}cellXfs/{*}xf"))
        return [codes.get(number, f"builtin:{number}") for number in numbers]
