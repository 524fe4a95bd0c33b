"""Around a user's code: what it prints stays out of the results, and a failure is one line."""

import importlib
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from shopbench.instances import InputError

from ..core.result import SolverError
from .answers import AnswerError
from .warm_up import loading_off_the_clock

_NOT_THE_USERS = (str(Path(__file__).parent), str(Path(importlib.__file__).parent), "<frozen")


@contextmanager
def importing() -> Iterator[None]:
    try:
        with _printing_to_stderr():
            yield
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot be imported: {_described(error)}") from error


@contextmanager
def searching(label: str) -> Iterator[None]:
    try:
        with _printing_to_stderr(), loading_off_the_clock():
            yield
    except AnswerError as error:
        raise SolverError(f"{label} failed the check: {error}") from None
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise SolverError(f"{label} failed: {_described(error)}") from error


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """This covers the programs that it starts as well."""
    sys.stdout.flush()
    results = os.dup(1)
    try:
        os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(results, 1)
        os.close(results)


def _described(error: BaseException) -> str:
    """With the last place in the user's own file, since a library's line would not help."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)]
    own = [frame for frame in theirs if frame.filename == theirs[0].filename]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":") + place
