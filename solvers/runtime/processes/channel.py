"""The one way to talk to a Python child: CP-SAT's engine, a compiling helper or a runner's worker.

Requests are pickled. Replies are lines of typed JSON, so that no code in the child can reach the
caller. The child is supervised, so it ends with its caller whatever it is doing.
"""

import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

from .gauge import ending, tail
from .supervised import Supervised, python_command

Reply = TypeVar("Reply")


class Lost(Exception):
    """The child will not reply any more. The message says why, as in "its process was lost"."""


class Channel(Generic[Reply]):
    """The caller's end. The child runs `main` of `module`, which takes a `Caller`'s requests.

    If it is `quiet`, what it prints is kept for the message of its end. `arrived` is set whenever
    there is something to `receive`.
    """

    def __init__(
        self, module: str, replies: Any, quiet: bool = True, arrived: threading.Event | None = None
    ) -> None:
        self._decoder: msgspec.json.Decoder[Reply] = msgspec.json.Decoder(replies)
        self._errors = tempfile.TemporaryFile() if quiet else None  # noqa: SIM115 (see `close`)
        self.process = Supervised(python_command(module), True, self._errors, arrived)

    def send(self, request: object) -> None:
        """It may wait until the child reads. If that has ended, `receive` says so."""
        self.process.write(pickle.dumps(request))

    def receive(self, seconds: float) -> Reply | None:
        """The next reply, if one comes in time."""
        try:
            while (line := self.process.read(seconds)) is not None:
                if line.endswith(b"}\n"):  # else the child was cut off in it
                    return self._decoder.decode(line)
                seconds = 0.0
        except EOFError:
            raise Lost(self._cause_of_death()) from None
        except msgspec.DecodeError as error:
            raise Lost(f"its answer makes no sense: {error}") from None
        return None

    def wait(self) -> Reply:
        """The next reply, however long it takes."""
        while (reply := self.receive(1.0)) is None:
            pass
        return reply

    def close(self) -> None:
        """End the child with all that it has started, and wait until that is done."""
        self.process.close()
        if self._errors:
            self._errors.close()

    def _cause_of_death(self) -> str:
        if self.process.status is None:
            return "its process was lost"
        errors = tail(self._errors) if self._errors and not self._errors.closed else ""
        return f"its process {ending(self.process.status, errors)}"


class Caller:
    """The child's end. It takes over the standard streams, so that no other code finds them.

    Afterwards standard input is empty, and what is printed goes to standard error.
    """

    def __init__(self) -> None:
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self._pid, self._sending = os.getpid(), threading.Lock()
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)

    def requests(self) -> Iterator[Any]:
        """Once there are no more, the process ends, without waiting for its threads."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                yield pickle.load(self._requests)
        sys.stderr.flush()
        os._exit(0)

    def send(self, reply: object) -> None:
        """Any thread may call it. A fork has a copy of the stream, and is not heard."""
        if os.getpid() == self._pid:
            with self._sending, suppress(OSError):  # the caller has gone, and we are about to
                self._replies.write(msgspec.json.encode(reply) + b"\n")
                self._replies.flush()
