"""Make a solver of an external program: `PROGRAM INSTANCE.json SECONDS SEED` prints JSON."""

import difflib
import math
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import ClassVar, cast

import msgspec

from shopbench.instances.errors import InputError, log

from ..core.result import SolverError
from ..core.run import Run
from ..core.solver import Solver
from ..runtime import clock
from ..runtime.processes import Supervised, ending, tail
from .answers import AnswerError, time_limit
from .instance_file import check_layout, write_instance
from .output import Output

#: A program is killed this long after its time limit. What it prints that late is not ranked.
GRACE_SECONDS, _GRACE_SHARE = 4.5, 0.2
_PLACEHOLDERS = ("instance", "time_limit", "seed", "iterations", "threads")
#: `{seed}`, `{instance:ruiz}`, a parameter `{t}`, or one with its default, `{t=0.5}`.
_PLACEHOLDER = re.compile(
    r"\{(?P<name>[A-Za-z][\w-]*)(?:(?<=\{instance):(?P<layout>[\w-]+)|=(?P<default>[^{},]*))?\}"
)
#: What a spec adds to a command, as to any other solver's name: `:t=0.5,moves=swap`.
_SETTINGS = re.compile(r":(\s*[A-Za-z][\w-]*\s*=[^{}]*)$")
DRIVE = re.compile(r"(?:^|(?<=[\s'\"=]))[A-Za-z]:[/\\]")
_USUAL_ARGUMENTS = ("{instance}", "{time_limit}", "{seed}")


class CommandSolver(Solver, frozen=True):
    """An external program."""

    _label: ClassVar[str]
    _words: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        for name, value in msgspec.structs.asdict(self).items():
            if value is None:
                raise InputError(f"{{{name}}} is a parameter without a value; {_advice(name)}")

    @property
    def randomised(self) -> bool:
        return "seed" in _placeholders(self._words)

    def search(self, run: Run) -> None:
        seconds, told = run.budget.time_limit, _placeholders(self._words)
        if "time_limit" in told:
            seconds = time_limit(run.budget, "iterations" in told)
        deadline = seconds * (1 + _GRACE_SHARE) + GRACE_SECONDS if seconds else math.inf
        with ExitStack() as stack:
            # No other solver pays for its input either, nor for our starting and tidying up.
            with clock.paused():
                errors = stack.enter_context(tempfile.TemporaryFile())
                folder = tempfile.TemporaryDirectory(
                    prefix="shopbench-", ignore_cleanup_errors=True
                )
                words = self._filled(run, Path(stack.enter_context(folder)), seconds)
                program = Supervised(words, errors=errors)
                stack.callback(program.close)
                program.started.wait()
            output = Output(run, program.began)
            try:
                killed = output.follow(program, deadline)
                self._conclude(program, output, tail(errors), killed)
            except AnswerError as error:
                raise SolverError(f"{self._label} failed: {error}") from None
        run.leave_out(run.elapsed - output.seconds)

    def _filled(self, run: Run, folder: Path, seconds: float | None) -> list[str]:
        """The command, with its instance written into `folder`."""
        values = msgspec.structs.asdict(self) | {
            "time_limit": f"{seconds or 0:.6f}".rstrip("0").rstrip("."),
            "seed": run.seed,
            "iterations": run.budget.iterations or 0,
            "threads": run.threads,
        }

        def value(match: re.Match[str]) -> str:
            if match["name"] == "instance":
                return str(write_instance(run.instance, _layout(match), folder))
            return str(values[_name(match)])

        return [_PLACEHOLDER.sub(value, word) for word in self._words]

    def _conclude(self, program: Supervised, output: Output, errors: str, overran: bool) -> None:
        if overran:
            killed = f"overran its time limit and was killed after {output.seconds:.1f} s"
            if not output.answers:
                raise AnswerError(f"it {killed}, without an answer")
            log.warning(f"{self._label} {killed}; its last answer stands, or a better one before")
        elif program.status is None:
            raise AnswerError(program.failure or "its process was lost")
        elif program.status:
            raise AnswerError(f"it {ending(program.status, errors)}")
        output.conclude()


def words_of(command: str) -> list[str]:
    """The program and its arguments. Quotes group words, but no shell is involved."""
    whole = os.path.expanduser(command)  # noqa: PTH111 (Path would drop a leading "./")
    try:
        words = [whole] if os.path.isfile(whole) else _split(whole)  # noqa: PTH113
    except ValueError as error:
        raise InputError(str(error).lower()) from None
    if not words:
        raise InputError("name a program")
    if os.name == "nt" and words[0].endswith(".py") and Path(words[0]).is_file():
        return [sys.executable, *words]  # Windows reads no #! line
    # Windows would look a bare name up in its own way, and so leave a virtual environment.
    program = shutil.which(words[0]) or words[0]
    if not Path(program).is_file():
        raise InputError(f"no program {words[0]!r}")
    if not os.access(program, os.X_OK):
        raise InputError("it is not executable; use chmod +x, or name its interpreter")
    return [str(Path(program).absolute()), *words[1:]]


def _split(command: str) -> list[str]:
    """In a path of Windows, a backslash escapes nothing."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if os.name == "nt" or DRIVE.search(command):
        words.escape = ""
    return list(words)


def split_command(spec: str) -> tuple[str, str]:
    """The command, and the text that sets its parameters."""
    settings = _SETTINGS.search(spec)
    if settings and _placeholders([spec]).difference(_PLACEHOLDERS):
        return spec[: settings.start()], settings[1]
    return spec, ""


def command_class(command: str) -> type[Solver]:
    """Its fields are the command's parameters. They are text, which the program interprets."""
    words = words_of(command)
    defaults: dict[str, str | None] = {}
    for match in _matches(words):
        name = _name(match)
        if name == "instance":
            check_layout(_layout(match))
        elif hasattr(CommandSolver, name):
            raise InputError(f"a parameter cannot be called {name!r}")
        elif name not in _PLACEHOLDERS and defaults.get(name) is None:
            defaults[name] = match["default"]
    if "instance" not in _placeholders(words):
        words += _USUAL_ARGUMENTS
    kind = msgspec.defstruct(
        "UsersCommand",
        [(name, str | None, default) for name, default in defaults.items()],
        bases=(CommandSolver,),
        namespace={"_label": command, "_words": tuple(words)},
        kw_only=True,
    )
    return cast(type[Solver], kind)


def _advice(name: str) -> str:
    """For a parameter that nothing sets, which may also be a placeholder misspelt."""
    if likely := difflib.get_close_matches(name, _PLACEHOLDERS, 1, cutoff=0.75):
        return f"did you mean {likely[0]!r}?"
    return f"end the spec with :{name}=VALUE, or give it a default, as in {{{name}=VALUE}}"


def _matches(words: Sequence[str]) -> list[re.Match[str]]:
    return [match for word in words for match in _PLACEHOLDER.finditer(word)]


def _name(match: re.Match[str]) -> str:
    return match["name"].replace("-", "_")


def _layout(match: re.Match[str]) -> str:
    return (match["layout"] or "json").lower()


def _placeholders(words: Sequence[str]) -> set[str]:
    return set(map(_name, _matches(words)))
