"""Write files whole, and keep users' text harmless wherever it goes."""

import os
import re
import secrets
import shutil
from pathlib import Path

import msgspec
import numpy as np

from .errors import UNPRINTABLE, InputError, exists, printable

__all__ = [
    "atomic_write",
    "check_writable",
    "from_spreadsheet_text",
    "printable",
    "scratch_beside",
    "spreadsheet_text",
    "to_json",
]

_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def atomic_write(path: str | Path, content: bytes | str) -> None:
    """Afterwards the file holds all of `content`, or what it held before. Text is UTF-8."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def check_writable(path: Path) -> None:
    """Lets a caller refuse the path before it spends time on the content."""
    if exists(path) and path.is_dir():
        raise InputError(f"{path}: it is a folder")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"{path}: cannot write it: {folder} is not a folder")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"{path}: cannot write it: {folder} is read-only")
    try:
        if path.is_file() and os.access(path, os.W_OK):
            path.open("r+b").close()
    except PermissionError:  # Windows says so of a file that is open elsewhere
        raise InputError(f"{path}: another program, such as Excel, has it open; close it") from None


def scratch_beside(path: Path) -> Path:
    """A hidden, unused name on the same file system, from where renaming is atomic."""
    return path.with_name(f".{secrets.token_hex(6)}.tmp")


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = scratch_beside(target)
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def spreadsheet_text(text: str) -> str:
    """`text` for a CSV cell, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_spreadsheet_text(text: str) -> str:
    """The inverse of `spreadsheet_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Path):
        return str(value)
    raise NotImplementedError(f"cannot write a {type(value).__name__} as JSON")


_ENCODER = msgspec.json.Encoder(decimal_format="number", enc_hook=_plain)


def to_json(value: object, indent: int = 0) -> str:
    """JSON with every digit of a Decimal, null for NaN, and no raw control characters."""
    text = msgspec.json.format(_ENCODER.encode(value), indent=indent).decode()
    return UNPRINTABLE.sub(
        lambda found: "\n" if found[0] == "\n" else f"\\u{ord(found[0]):04x}", text
    )
