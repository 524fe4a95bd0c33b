"""The caller's handle on a process that runs under a supervisor."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from .gauge import MEGABYTE, Gauge

_LONGEST_LINE = 256 * MEGABYTE
_MOST_LINES = 10_000  # unread ones; then the process has to wait
_PATIENCE_SECONDS = 10.0

# Ctrl-C is for the parent, which decides what becomes of its children.
# The path is not passed in PYTHONPATH, which would reach any other Python that the child starts.
_START = (
    "import json, signal, sys; signal.signal(signal.SIGINT, lambda *_: None); "
    "sys.path[:], arguments = json.loads(sys.argv.pop()); {definition}; main(*arguments)"
)


def python_command(source: str | Path, *arguments: object) -> list[str]:
    """The command that calls `main` of a module, or of a file without importing its package.

    It imports as this process does. multiprocessing would run the user's script again, or fork a
    process that has threads.
    """
    # Absolute, since it may change folder. Editable installs add entries that are no paths.
    paths = [str(path.absolute() if path.exists() else path) for path in map(Path, sys.path)]
    definition = (
        f"from {source} import main"
        if isinstance(source, str)
        else f"import runpy; main = runpy.run_path({str(source)!a})['main']"
    )
    code = _START.format(definition=definition)
    return [sys.executable, "-P", "-c", code, json.dumps([paths, arguments])]


class Supervised:
    """Neither the process nor any that it starts outlives `close`, or the caller.

    Only with `relay` does it have a standard input. `arrived` is set at each line that it prints,
    and at its end, so that a caller can wait for several at once.
    """

    def __init__(
        self,
        command: Sequence[str],
        relay: bool = False,
        errors: IO[bytes] | None = None,
        arrived: threading.Event | None = None,
    ) -> None:
        self._mark = uuid.uuid4().hex
        script = Path(__file__).with_name("supervisor.py")
        supervisor = python_command(script, list(command), os.getpid(), relay, self._mark)
        # Its standard input closes when we close it or when we die, be it by SIGKILL.
        pipe = subprocess.PIPE
        self._supervisor = subprocess.Popen(supervisor, stdin=pipe, stdout=pipe, stderr=errors)
        self.gauge = Gauge(self._supervisor.pid)
        self.started = threading.Event()  # the supervisor is ready, or never will be
        #: When the process was started. The supervisor tells, since its news may be read late.
        self.began = time.perf_counter()
        self.status: int | None = None  # once it has ended, unless it was lost
        self.failure: str | None = None  # why it could not be started
        self.heard = time.perf_counter()  # when it printed the line last read, or ended
        self._lines: queue.Queue[tuple[float, bytes | None]] = queue.Queue(_MOST_LINES)
        self._arrived = arrived or threading.Event()
        self._over = self._released = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return not (self._over or self._released) and self._supervisor.poll() is None

    def write(self, data: bytes) -> None:
        assert self._supervisor.stdin
        with suppress(OSError, ValueError):  # it has ended, as `read` will say
            self._supervisor.stdin.write(data)
            self._supervisor.stdin.flush()

    def read(self, seconds: float) -> bytes | None:
        """Its next line, if one comes in time. After the last, it raises EOFError."""
        try:
            self.heard, line = self._lines.get(timeout=seconds)
        except queue.Empty:
            # A supervisor that was killed tells no end, and its child keeps the stream open.
            if self._supervisor.poll() is None:
                return None
            try:
                self.heard, line = self._lines.get(timeout=1.0)
            except queue.Empty:
                line = None
        if line is None:
            raise EOFError
        return line

    def let_go(self) -> None:
        """Have the supervisor end it and all that it has started."""
        assert self._supervisor.stdin
        self._released = True
        with suppress(OSError):
            self._supervisor.stdin.close()

    def close(self) -> None:
        """Let go, and wait until it is done. What it has printed can still be read."""
        self.let_go()
        try:
            self._supervisor.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self.gauge.read()
            self._supervisor.kill()
            self._supervisor.wait()
        for process in self.gauge.processes:  # in case the supervisor was killed first
            with suppress(psutil.Error):
                process.kill()

    def _listen(self) -> None:
        """A thread, since Windows cannot wait for a pipe with a timeout."""
        assert self._supervisor.stdout
        mark = self._mark.encode()
        with self._supervisor.stdout as output:
            while line := output.readline(_LONGEST_LINE):
                if not line.startswith(mark):
                    if not self._pass_on(line):
                        break
                elif self._is_the_end(line[len(mark) :].decode(errors="replace").strip()):
                    break
        self._over = True
        self.started.set()
        self._pass_on(None)

    def _is_the_end(self, news: str) -> bool:
        kind, _, detail = news.partition(" ")
        if kind == "ended":
            self.status = int(detail)
        elif kind == "starting":  # all processes share this clock
            self.began = float(detail)
        elif kind == "failed":
            self.failure = detail
        self.started.set()
        return kind != "starting"

    def _pass_on(self, line: bytes | None) -> bool:
        """False if nobody reads any longer."""
        arrived = time.perf_counter()
        while True:
            with suppress(queue.Full):
                self._lines.put((arrived, line), timeout=1.0)
                self._arrived.set()
                return True
            if self._released:
                return False
