"""From sheets to drafts: take the user's mapping or guess one, face the doubts, and read by it."""

from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError, log, notes_about
from ...model.draft import Draft
from ..base import Source
from ..sheet import Sheet
from .infer.doubts import Doubt
from .infer.plan import Guess, guess
from .mapping import edit, load_mapping
from .read.fit import fit
from .read.plan import read_plan
from .write.mapping import mapping_text

_LONGEST = 1500  # characters of doubts in one message. `inspect` shows the rest


def read_sheets(sheets: Sequence[Sheet], source: Source) -> list[Draft]:
    mapping, doubts, fault = _mapping(sheets, source)
    if fault or any(doubt.stops for doubt in doubts):
        ranked = sorted(doubts, key=lambda doubt: not doubt.stops)
        raise InputError(_message([fault, *ranked] if fault else ranked))
    try:
        drafts = read_plan(sheets, mapping, source)
    except InputError as error:  # a wrong guess may be its cause
        raise InputError(_message([error, *doubts])) from None
    for doubt in doubts:
        log.warning(str(doubt))
    return drafts


def inspect_sheets(sheets: Sequence[Sheet], source: Source) -> str:
    """The mapping as TOML. Whatever would stop the reading by it is a warning here."""
    mapping, doubts, fault = _mapping(sheets, source)
    if fault:
        log.warning(f"the mapping is unfinished: {fault}")
        return mapping_text(sheets, mapping, doubts, fault)
    if doubts:
        log.warning(f"{len(doubts)} marked as DOUBT; reading by this mapping accepts each as it is")
    try:
        with notes_about("by this mapping"):
            read_plan(sheets, mapping, source)
    except InputError as error:
        log.warning(str(error))
    return mapping_text(sheets, mapping, doubts)


def _mapping(sheets: Sequence[Sheet], source: Source) -> Guess:
    if not source.options.mapping:
        return guess(sheets, source.options)
    mapping = load_mapping(Path(source.options.mapping))
    fit(mapping, sheets)
    edit(mapping, source.options)
    return Guess(mapping, [])


def _message(faults: Sequence[InputError | Doubt]) -> str:
    if len(faults) == 1:
        return str(faults[0])
    numbered = [f"({number}) {fault}." for number, fault in enumerate(faults, 1)]
    while len(numbered) > 1 and sum(map(len, numbered)) > _LONGEST:
        numbered.pop()
    advice = "`shopbench inspect` shows them all in a mapping, to mend once and give as --mapping"
    return f"{len(faults)} things to settle: {' '.join(numbered)} {advice}"
