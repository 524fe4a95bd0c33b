"""Open a workbook of any kind as sheets."""

import functools
import io
import pickle
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path
from weakref import WeakKeyDictionary
from xml.parsers.expat import ExpatError

from ...errors import InputError
from ..base import OLD_MARK, Source, check_bytes
from ..sheet import Sheet
from . import values
from .cells import rows_of
from .marks import Marks

_PATIENCE = 120  # seconds
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ExpatError,
    EOFError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)
#: A workbook is recognised and then read, and is opened once for both.
_opened: WeakKeyDictionary[Source, list[Sheet]] = WeakKeyDictionary()


def sheets_of(source: Source) -> list[Sheet]:
    if source not in _opened:
        check_bytes(source.size)
        with source.binary() as file:
            content = file.read()
        try:
            found, marks = _values_and_marks(content)
        except InputError:
            raise
        except _DAMAGE as error:
            advice = "; save it as plain .xlsx" * content.startswith(OLD_MARK)
            fault = str(error)[:80]
            raise InputError(f"not a workbook, or a damaged one ({fault}){advice}") from None
        _opened[source] = [_sheet(one, marks.get(one[0]) or Marks()) for one in found]
    return _opened[source]


def _sheet(found: values.Values, marks: Marks) -> Sheet:
    title, hidden, left, rows = found
    stream = functools.partial(rows_of, left, rows, marks)
    return Sheet(title, stream, f"sheet {title!r}", hidden, layout=marks.layout)


def _values_and_marks(content: bytes) -> tuple[list[values.Values], dict[str, Marks]]:
    if content.startswith(OLD_MARK):
        from . import xls

        return _values_from_a_process(content), xls.marks_of(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never unpacks more than these stated sizes.
    check_bytes(sum(member.file_size for member in archive.infolist()))
    if "content.xml" in archive.namelist():
        from . import ods

        marks = ods.marks_of(archive.read("content.xml"))
        return _values_from_a_process(content), marks
    if "xl/workbook.bin" in archive.namelist():
        return _values_from_a_process(content), {}
    from . import xlsx

    rest, marks = xlsx.prepared(archive)
    return values.values_of(rest), marks


def _values_from_a_process(content: bytes) -> list[values.Values]:
    """The library ends its process where a damaged size asks for more memory than there is.

    Only an xlsx file is checked closely enough beforehand to be read without this guard.
    """
    command = [sys.executable, "-P", str(Path(values.__file__))]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        raise ValueError(f"it was not read within {_PATIENCE} s") from None
    answer: list[values.Values] | str = (
        "it takes too much memory" if done.returncode else pickle.loads(done.stdout)
    )
    if isinstance(answer, str):
        raise ValueError(answer)
    return answer
