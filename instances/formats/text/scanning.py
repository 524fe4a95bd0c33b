"""Take the numbers and the labels from lines of text, whatever the layout."""

import math
import re
from array import array
from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ...model.builder import MAX_ORDERS
from .labels import CONTENTS, ROW_NAMES, Label, Role, role_of, takes_a_number
from .rows import MOST_BOUNDS, Rows
from .words import counts_in, is_number, is_sequence, words_of

#: Enough for every changeover of one machine as `from to time`.
MOST_NUMBERS = 3 * MAX_ORDERS * (MAX_ORDERS + 2)
_MOST_LABELS = 250_000

_COMMENT = re.compile(r"^(?:#|//|%)|\s(?:#|//|%)(?!\d)")
_REMARK = re.compile(r"\([^\d()]*\)")  # such as a unit
_NEXT_ROW = re.compile(r"\]\s?,?\s?\[")
_BLOCK = re.compile(r"(?i)(begin generator)|begin|end")  # Cicirello's generator has an `R:`


def scan(lines: Iterable[str], most: int = MOST_NUMBERS) -> Rows:
    scanner = _Scanner()
    for scanner.line, text in enumerate(lines, 1):
        scanner.take(text)
        if len(scanner.values) > most or len(scanner.labels) > _MOST_LABELS:
            raise InputError(f"line {scanner.line}: more than the limit of orders allows")
    starts, numbers = (np.frombuffer(part, np.int64) for part in (scanner.starts, scanner.lines))
    values = np.frombuffer(scanner.values)
    return Rows(values, starts, numbers, scanner.labels, 0, len(numbers), scanner.fault)


class _Scanner:
    def __init__(self) -> None:
        self.values, self.starts, self.lines = array("d"), array("q", [0]), array("q")
        self.labels: list[Label] = []
        self.fault: str | None = None
        self.line = 0
        self._in_parameters = False
        self._skips_row = False

    def take(self, text: str) -> None:
        words = text.split()
        if not words:
            return
        if not words[0][0].isalpha():
            try:
                return self._row(list(map(float, words)))
            except ValueError:
                pass
        self._mixed(" ".join(words))

    def _mixed(self, text: str) -> None:
        if mark := _BLOCK.match(text):
            self._in_parameters = bool(mark[1])
        if self._in_parameters or text.startswith("```"):
            return
        if (comment := _COMMENT.search(text)) and not comment.start():
            return self._comment(text)
        text = _REMARK.sub(" ", text[: comment.start()] if comment else text)
        for part in _NEXT_ROW.split(text):
            if any(char.isalnum() for char in part):
                self._words(words_of(part), part.strip())

    def _comment(self, text: str) -> None:
        """It is a label only where it plainly names the numbers below, and nothing else does."""
        is_labelled = self.labels and self.labels[-1].row == len(self.lines)
        if not is_labelled and (role := role_of(_REMARK.sub("", text))) in CONTENTS - ROW_NAMES:
            self._label(text, role)

    def _words(self, words: list[str], text: str) -> None:
        if counts := counts_in(words):
            for counted, count in counts:
                self._label(text, counted)
                self._numbers([count])
            return
        has_begun = self.lines or (self.labels and self.labels[-1].role in CONTENTS)
        if has_begun and not any(char.isalpha() for char in text):
            return self._numbers(words)
        start = next((k for k, word in enumerate(words) if is_number(word)), len(words))
        start += start < len(words) and takes_a_number(" ".join(words[:start]))
        name, rest = " ".join(words[:start]), words[start:]
        if len(name.split()) == 1 and name[0].isdigit() and rest:  # a mistyped first number
            name, rest = "", words
        role, numbers = role_of(name), sum(map(is_number, rest))
        if role is Role.NOTE and numbers > MOST_BOUNDS and not is_sequence(rest):
            role = None  # such as `Best before`, with a date for each order
        if not rest or role in (Role.NOTE, Role.TITLE):
            self._label(text, role)
            self._skips_row = role is Role.NOTE and not rest and len(self.lines) > 0
        elif self._is_data(name, role, numbers, len(rest)):
            if name:
                self._label(name, role)
            self._numbers(rest)
        else:
            self._label(text, None)

    def _is_data(self, name: str, role: Role | None, numbers: int, words: int) -> bool:
        """As opposed to prose with numbers in it, such as `instance 3` or a citation."""
        if role is None and name:
            return numbers >= (2 if self.lines else 3) and 4 * numbers >= 3 * words
        if role in CONTENTS and self.lines:
            return True
        return 2 * numbers >= words + (not role and not self.lines)

    def _label(self, text: str, role: Role | None) -> None:
        self._skips_row = False
        self.labels.append(Label(text[:200], role, self.line, len(self.lines)))

    def _numbers(self, words: list[str]) -> None:
        if not self.fault and (word := next((w for w in words if not is_number(w)), None)):
            self.fault = f"line {self.line}: {word[:40]!r} is not a number"
        self._row([float(word) if is_number(word) else math.nan for word in words])

    def _row(self, numbers: list[float]) -> None:
        is_note, self._skips_row = self._skips_row and len(numbers) == 1, False
        if not is_note:
            self.values.fromlist(numbers)
            self.starts.append(len(self.values))
            self.lines.append(self.line)
