"""Find out how a text file is encoded."""

import codecs
import re
import unicodedata

from ..errors import log

#: An error handler for UTF-8: a byte that is not valid there was typed in Windows-1252.
STRAY_BYTES = "shopbench-stray-bytes"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp1258", "cp1254", "cp850", "mac_roman")
_OTHER_PAGES = ("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256")
_WORD = re.compile(rb"[@-~]*+[\x80-\xff][@-~\x80-\xff]*+|[@-~]++")
_SIGNS = "\xa0–—‘’“”„«»€£°µ×…®©™§·"  # usual in Western text, unlike other non-letters


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _stray_bytes)


def encoding_of(sample: bytes) -> str:
    """The encoding of a file that starts with `sample`. A code page is inferred, with a warning."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0:2000:2].count(0), sample[1:2000:2].count(0)
    if abs(even - odd) > len(sample[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    if invalid <= valid / 3 or even + odd > 10:  # the latter is no text at all
        return "utf-8"
    page = _code_page([word for word in _WORD.findall(sample) if not word.isascii()][:500])
    log.warning(f"not UTF-8, so read as {page}; if names look wrong, save it as UTF-8")
    return page


def _code_page(words: list[bytes]) -> str:
    """Statistics fail on a few accented names among numbers, so Latin spelling is tried first."""
    sample = b" ".join(words)
    for page in _LATIN_PAGES[:4]:
        if _reads_as_latin(sample, page):
            return page
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=[*_OTHER_PAGES, *_LATIN_PAGES]).best()
    return found.encoding if found else "cp1252"


def _reads_as_latin(sample: bytes, page: str) -> bool:
    """No odd signs, and mostly plain letters: other scripts come out as all accents."""
    text = unicodedata.normalize("NFC", sample.decode(page, "replace"))
    marked = [char for char in text if not char.isascii() and char not in _SIGNS]
    plain = sum(char.isascii() and char.isalpha() for char in text)
    return all(map(str.isalpha, marked)) and len(marked) <= max(plain, len(text.split()))
