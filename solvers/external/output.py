"""Find the answers in what a program prints, as it prints them."""

import json
import re
import time
from contextlib import suppress

from ..core.run import Run
from ..runtime.processes import Supervised
from .answers import AnswerError, Answers, is_answer

_POLL_SECONDS = 0.05
_MOST_LINES = 100_000  # of one answer
_OPENING = re.compile(r"[ \t]*\{")
_MOST_OPEN = 4  # objects that have begun and not ended: an answer and what is nested in it
_ALWAYS_PLAIN = 20  # so many answers are not worth loading the compiled timing
_DECODER = json.JSONDecoder()


class Output:
    """An answer is a JSON object with a sequence or tasks that starts a line."""

    def __init__(self, run: Run, started: float) -> None:
        self._started = started  # by `time.perf_counter`
        self._taking = Answers(run)
        self._open: list[list[str]] = []  # the lines of each
        self._fault: AnswerError | None = None  # of the last answer
        self._end = ""
        self.answers = 0
        self.seconds = 0.0  # when it ended

    def follow(self, program: Supervised, deadline: float) -> bool:
        """Take answers until the program ends. True if it had to be killed at the deadline."""
        try:
            while self._seconds_at(time.perf_counter()) < deadline or not program.alive:
                if not self._take(program):
                    program.gauge.read()
        except EOFError:
            self.seconds = self._seconds_at(program.heard)
            return False
        except KeyboardInterrupt:
            self._take_the_rest(program)
            raise
        self.seconds = self._seconds_at(time.perf_counter())
        self._take_the_rest(program)
        return True

    def conclude(self) -> None:
        """A log may hold what looks like an answer and is none, but the last must be sound."""
        if self._fault:
            raise self._fault
        if not self.answers:
            raise AnswerError(f'it printed no JSON object {{"sequence": [...]}}, but {self._end!r}')

    def _seconds_at(self, moment: float) -> float:
        """By the wall clock, since the program goes on while ours stands still."""
        return max(0.0, moment - self._started)

    def _take_the_rest(self, program: Supervised) -> None:
        program.close()
        with suppress(EOFError):
            while self._take(program):
                pass

    def _take(self, program: Supervised) -> bool:
        if (line := program.read(_POLL_SECONDS)) is None:
            return False
        text = line.decode("utf-8-sig", errors="replace")
        if text.strip():
            self._end = (self._end + text[-80:])[-80:]
        if (answer := self._completed_by(text)) is not None:
            self.answers += 1
            self._fault = None
            self._taking.expect(self.answers - _ALWAYS_PLAIN)
            try:
                self._taking.accept(answer, self._seconds_at(program.heard))
            except AnswerError as error:
                self._fault = error
        return True

    def _completed_by(self, line: str) -> object:
        for lines in self._open:
            lines.append(line)
        self._open = [lines for lines in self._open if len(lines) < _MOST_LINES]
        if opening := _OPENING.match(line):
            self._open = [*self._open[1 - _MOST_OPEN :], [line[opening.end() - 1 :]]]
        found = None
        for lines in list(self._open) if opening or "}" in line else ():
            text = "".join(lines)
            try:
                value, _ = _DECODER.raw_decode(text)
                found = value if found is None and is_answer(value) else found
            except json.JSONDecodeError as error:
                if error.pos >= len(text.rstrip()):  # the rest is yet to come
                    continue
            except (ValueError, RecursionError):
                pass
            self._open.remove(lines)
        return found
