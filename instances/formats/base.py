"""What a format provides, and the file that it is given to read."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, TextIO

from ..errors import InputError, printable
from ..model.draft import Draft
from ..model.instance import Instance
from ..options import ReadingOptions
from .decoding import STRAY_BYTES, encoding_of

MAX_BYTES = 256 * 2**20
#: The file of known values that may stand beside instances.
REFERENCES = Path("references.csv")

#: How workbooks begin: as a zip archive, or as the compound file of xls.
ZIP_MARK, OLD_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_HEAD = 2**18
_LONGEST_LINE = 2**22


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES >> 20} MB, unpacked")


def members_of(folder: Path) -> list[Path]:
    """What may hold instances: no hidden file, no lock file of Excel's, and not the references."""
    shown = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    return [path for path in shown if path.name.lower() != REFERENCES.name]


@dataclass(eq=False)
class Source:
    """A file, and the user's options for it. Readers stream it, to refuse a huge one early."""

    path: Path
    options: ReadingOptions = field(default_factory=ReadingOptions)
    #: What stands in for the file, which then need not exist.
    content: bytes | None = None

    @property
    def objective(self) -> str | None:
        return self.options.objective_name

    @property
    def start(self) -> datetime | None:
        return self.options.start_moment

    @property
    def name(self) -> str:
        return printable(self.path.resolve().name if self.path.is_dir() else self.path.stem)

    @cached_property
    def size(self) -> int:
        return self.path.stat().st_size if self._piped is None else len(self._piped)

    @cached_property
    def _piped(self) -> bytes | None:
        """A pipe can be read only once."""
        if self.content is not None or self.path.is_file():
            return self.content
        with self.path.open("rb") as pipe:
            return pipe.read(MAX_BYTES + 1)

    def binary(self) -> BinaryIO:
        return self.path.open("rb") if self._piped is None else io.BytesIO(self._piped)

    @cached_property
    def first_bytes(self) -> bytes:
        with self.binary() as file:
            return file.read(4 * _HEAD)

    @cached_property
    def _encoding(self) -> str:
        return encoding_of(self.first_bytes)

    def text(self) -> TextIO:
        errors = STRAY_BYTES if self._encoding.startswith("utf-8") else "replace"
        return io.TextIOWrapper(self.binary(), self._encoding, errors)

    @cached_property
    def head(self) -> str:
        """Enough of the text to recognise the format by. A copy from a web page has hard spaces."""
        if self.first_bytes.startswith((ZIP_MARK, OLD_MARK)):
            return ""
        with self.text() as file:
            return file.read(_HEAD).replace("\xa0", " ")

    def lines(self) -> Iterator[str]:
        with self.text() as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE:
                    raise InputError(f"line {number}: too long for any instance within the limits")
                yield line


@dataclass(frozen=True)
class Format:
    name: str
    #: Whether the content is meant as this format, even if it has faults.
    recognises: Callable[[Source], bool]
    #: Every instance in the file.
    read: Callable[[Source], list[Draft]]
    #: The extensions that choose it for writing, and for content that no format recognises.
    suffixes: tuple[str, ...] = ()
    write: Callable[[Instance, Path], None] | None = None
    aliases: tuple[str, ...] = ()
