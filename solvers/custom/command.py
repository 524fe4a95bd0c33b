"""Make a solver of an external program: `PROGRAM INSTANCE.json SECONDS SEED` prints JSON."""

import json
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

from shopbench.instances.errors import InputError, log, suggestion
from shopbench.instances.formats import native

from .. import clock
from ..base import Solver
from ..processes import ending, tail
from ..run import Run
from ..solving import SolverError
from .answer import AnswerError, accept, time_limit
from .process import run_program

#: A program's time limit need not cover starting up and reading, so it gets this much more.
GRACE_SECONDS, _GRACE_SHARE = 4.5, 0.2
_PLACEHOLDERS = ("instance", "time_limit", "seed", "iterations", "threads")
_PLACEHOLDER = re.compile(r"\{([a-z_-]+)\}")
_USUAL_ARGUMENTS = ("{instance}", "{time_limit}", "{seed}")


class CommandSolver(Solver, frozen=True):
    """An external program."""

    _label: ClassVar[str]
    _words: ClassVar[tuple[str, ...]]

    @property
    def randomised(self) -> bool:
        return "seed" in _placeholders(self._words)

    def search(self, run: Run) -> None:
        seconds, told = run.budget.time_limit, _placeholders(self._words)
        if "time_limit" in told:
            seconds = time_limit(run.budget, "iterations" in told)
        with (
            tempfile.TemporaryDirectory(prefix="shopbench-") as folder,
            tempfile.TemporaryFile() as output,
            tempfile.TemporaryFile() as errors,
        ):
            words = self._filled(run, _written(run, Path(folder)), seconds)
            deadline = seconds and seconds * (1 + _GRACE_SHARE) + GRACE_SECONDS
            try:
                status = run_program(words, output, errors, deadline)
                self._conclude(run, status, tail(output), tail(errors))
            except KeyboardInterrupt:
                with suppress(AnswerError):
                    accept(run, _last_answer(tail(output)))
                raise
            except OSError as error:
                raise SolverError(f"{self._label} failed: {error.strerror}") from None
            except AnswerError as error:
                raise SolverError(f"{self._label} failed: {error}") from None

    def _filled(self, run: Run, file: Path, seconds: float | None) -> list[str]:
        values = {
            "instance": file,
            "time_limit": f"{seconds or 0:.6f}".rstrip("0").rstrip("."),
            "seed": run.seed,
            "iterations": run.budget.iterations or 0,
            "threads": run.threads,
        }
        return [_PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in self._words]

    def _conclude(self, run: Run, status: int | None, output: str, errors: str) -> None:
        if status:
            raise AnswerError(f"it {ending(status, errors)}")
        answer = _last_answer(output)
        if status is None:
            killed = f"overran its time limit and was killed after {run.elapsed:.1f} s"
            if answer is None:
                raise AnswerError(f"it {killed}, without an answer")
            log.warning(f"{self._label} {killed}; its last answer stands")
        if answer is None:
            raise AnswerError(
                f'it printed no JSON object {{"sequence": [...]}}, but {output[-80:]!r}'
            )
        accept(run, answer)


def words_of(command: str) -> list[str]:
    """The program and its arguments. Quotes group words, but no shell is involved."""
    whole = os.path.expanduser(command)  # noqa: PTH111 (Path would drop a leading "./")
    try:
        words = [whole] if os.path.isfile(whole) else shlex.split(whole)  # noqa: PTH113
    except ValueError as error:
        raise InputError(str(error).lower()) from None
    if not words:
        raise InputError("name a program")
    if shutil.which(words[0]) is None:
        if not Path(words[0]).is_file():
            raise InputError(f"no program {words[0]!r}")
        if not os.access(words[0], os.X_OK):
            raise InputError("it is not executable; use chmod +x, or name its interpreter")
        words[0] = str(Path(words[0]).absolute())
    return words


def command_class(command: str) -> type[Solver]:
    words = words_of(command)
    for name in _placeholders(words).difference(_PLACEHOLDERS):
        raise InputError(f"unknown placeholder {{{name}}}{suggestion(name, _PLACEHOLDERS)}")
    if "instance" not in _placeholders(words):
        words += _USUAL_ARGUMENTS
    return type("UsersCommand", (CommandSolver,), {"_label": command, "_words": tuple(words)})


def _placeholders(words: Sequence[str]) -> set[str]:
    return {name for word in words for name in _PLACEHOLDER.findall(word)}


def _written(run: Run, folder: Path) -> Path:
    """Write the instance off the clock, since no other solver pays for its input either."""
    file = folder / "instance.json"
    with clock.paused():
        file.write_text(native.dumps(run.instance), encoding="utf-8")
    return file


def _last_answer(output: str) -> object:
    """The last JSON object with a sequence that starts a line. All else is the program's log."""
    decoder = json.JSONDecoder()
    for start in reversed(list(re.finditer(r"^[ \t]*\{", output, re.MULTILINE))):
        with suppress(ValueError, RecursionError):
            answer, _ = decoder.raw_decode(output, start.end() - 1)
            if "sequence" in answer:
                return answer
    return None
