"""The standard streams: results on one, and on the other messages of one safe line each."""

import io
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def say(message: str) -> None:
    from shopbench.instances.output import printable

    with suppress(OSError):
        print(printable(message), file=sys.stderr)


def prepare_streams() -> None:
    """Names in any script must print in any locale, and a pipe or a file gets UTF-8."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "w"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage())


@contextmanager
def messages_on_stderr() -> Iterator[None]:
    """Show the library's notes and warnings."""
    log, handler = logging.getLogger("shopbench"), _Messages()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
