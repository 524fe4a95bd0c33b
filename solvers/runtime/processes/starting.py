"""Start a Python process that imports as this one does, and talk to it over its standard streams.

Not with multiprocessing, which would run the user's script again, or fork a process with threads.
"""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

# Ctrl-C is for the parent, which decides what becomes of its children.
# The path is not passed in PYTHONPATH, which would reach any other Python that the child starts.
_START = (
    "import json, signal, sys; signal.signal(signal.SIGINT, lambda *_: None); "
    "sys.path[:], arguments = json.loads(sys.argv.pop()); {definition}; main(*arguments)"
)


def python_command(source: str | Path, *arguments: object) -> list[str]:
    """The command that calls `main` of a module, or of a file without importing its package."""
    # Absolute, since it may change folder. Editable installs add entries that are no paths.
    paths = [str(path.absolute() if path.exists() else path) for path in map(Path, sys.path)]
    definition = (
        f"from {source} import main"
        if isinstance(source, str)
        else f"import runpy; main = runpy.run_path({str(source)!a})['main']"
    )
    code = _START.format(definition=definition)
    return [sys.executable, "-P", "-c", code, json.dumps([paths, arguments])]


def start(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Its standard input closes when we close it or when we die, be it by SIGKILL."""
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)


def start_python(module: str, *arguments: int, **options: Any) -> "subprocess.Popen[bytes]":
    return start(python_command(module, *arguments), **options)


def take_streams() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: its parent's requests and the way to reply, where no other code finds them.

    Afterwards standard input is empty, and what is printed goes to standard error.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies
