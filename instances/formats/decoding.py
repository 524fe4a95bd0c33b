"""Find out how a text file is encoded."""

import codecs
import itertools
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
_WESTERN = "à-ïñ-öø-üßœ"
#: Each page's usual letters. Of pages that fit equally well, the first is the most likely.
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": "áâäçéíîóôöúüýăąćčďđęěĺľłńňőŕřśşšţťůűźżž",
    "cp1254": "âçîöûüğış",
    "cp1258": "à-ãè-êìíò-õùúýăđĩũơưạ-ỹ",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_ALPHABETS = _LATIN | {"cp1251": "а-яёєіїґ", "cp1253": "ά-ώ", "cp874": "ก-๎"}
#: The codes of each page's punctuation, syllables and frequent characters.
_EAST_ASIAN = {
    "cp932": [(b"\x81\x40", b"\x83\x96"), (b"\x88\x9f", b"\x98\x72")],
    "cp949": [(b"\xa1\xa1", b"\xa3\xfe"), (b"\xb0\xa1", b"\xc8\xfe")],
    "gbk": [(b"\xa1\xa1", b"\xa3\xfe"), (b"\xb0\xa1", b"\xd7\xf9")],
    "cp950": [(b"\xa1\x40", b"\xc6\x7e")],
}
_PAGES = (*_LATIN, "cp1251", *_EAST_ASIAN, "cp1253", "cp874")
_WORD = re.compile(rb"[@-~]*+[\x80-\xff][@-~\x80-\xff]*+|[@-~]++")
_SIGNS = "\xa0–—‘’“”„«»€£°µ×…®©™§·ºª½¼¾²³№"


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
    if invalid <= valid / 3:
        return "utf-8"
    if even + odd > 10:  # no text at all, so any page will do that is quick to decode
        return "cp1252"
    page = _code_page([word for word in _WORD.findall(sample) if not word.isascii()][:200])
    log.warning(f"not UTF-8, so read as {page}; if names look wrong, save it as UTF-8")
    return page


def _code_page(words: list[bytes]) -> str:
    """The page in which the words are best spelt.

    charset-normalizer's statistics need running text. On a few names among numbers they are no
    better than chance, so it is asked only if no page here gives plausible words.
    """
    faults = {page: sum(_faults(word, page) for word in words) for page in _PAGES}
    best = min(faults, key=faults.__getitem__)
    if faults[best] <= len(words) / 2:
        return best
    from charset_normalizer import from_bytes

    found = from_bytes(b" ".join(words)).best()
    return found.encoding if found and len(words) >= 20 else best


def _faults(word: bytes, page: str) -> float:
    """How many signs there are that the word was not written in this page."""
    text = unicodedata.normalize("NFC", word.decode(page, "replace"))
    marked = [char for char in text if not char.isascii() and char not in _SIGNS]
    plain = sum(char.isascii() and char.isalpha() for char in text)
    faults: float = sum(not _is_usual(char, page) for char in marked)
    faults += sum(a.islower() and b.isupper() for a, b in itertools.pairwise(text))
    faults += sum(char in _SIGNS for char in text) / (2 if len(text) > 2 else 8)
    if page in _LATIN:
        return faults + max(0, len(marked) - 2 * plain - 1) / 2
    return faults + bool(plain and marked) / (4 if page in _EAST_ASIAN else 1)


def _is_usual(char: str, page: str) -> bool:
    if page in _EAST_ASIAN:
        code = char.encode(page, "replace")
        is_standard = len(code) == 2 and (page in ("cp932", "cp950") or code[1] > 0xA0)
        return is_standard and any(low <= code <= high for low, high in _EAST_ASIAN[page])
    return bool(re.fullmatch(f"[{_ALPHABETS[page]}]", char.lower()[0]))
