"""The parent of a child process. It sees to it that all which the child has started ends.

A solver stuck in compiled code cannot notice that its caller has gone, so this process watches for
it. All that it needs is psutil: it keeps a list of what its child has started. A process that loses
its parent between two looks would escape the list, so it also takes what help the system offers.
Linux hands it every orphan, and macOS lets it kill a whole process group.

It imports nothing of shopbench, so that it starts in a few hundredths of a second.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO

import psutil

_ADOPT_ORPHANS = 36  # PR_SET_CHILD_SUBREAPER
_POLL_SECONDS = 0.1
_KILLING_SECONDS = 5.0


def main(command: list[str], caller: int, relay: bool, mark: str) -> None:
    """Run `command` until it ends, our standard input closes or `caller` dies.

    It shares our standard output, on which lines that start with `mark` tell how it fares. With
    `relay`, it gets what comes in on our standard input.
    """

    def tell(news: str) -> None:
        with suppress(OSError):
            os.write(1, f"\n{mark} {news}\n".encode())

    signal.signal(signal.SIGTERM, lambda *_: None)  # scripts tidy up with `kill 0`
    leads_group, adopts = _leave_group(), _adopt_orphans()
    watched, over = psutil.Process(caller), threading.Event()
    tell(f"starting {time.perf_counter()!r}")
    try:
        child = subprocess.Popen(command, stdin=subprocess.PIPE if relay else subprocess.DEVNULL)
    except OSError as error:
        tell(f"failed {error.strerror}")
        return

    def wait() -> None:
        tell(f"ended {_reap_until(child) if adopts else child.wait()}")
        over.set()

    threading.Thread(target=wait, daemon=True).start()
    threading.Thread(target=_listen, args=(child.stdin, over), daemon=True).start()
    known, seconds = set[psutil.Process](), _POLL_SECONDS
    while not over.wait(seconds) and _is_alive(watched):
        if not adopts:  # a listing goes through all processes, so it gets 2% of a core at most
            started = time.thread_time()
            known = _descendants(known)
            seconds = min(1.0, max(_POLL_SECONDS, 50 * (time.thread_time() - started)))
    _kill_all(known)
    if leads_group and not adopts:
        with suppress(AttributeError, OSError):
            os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _leave_group() -> bool:
    """Then a signal to the caller's whole group spares the one process that can tidy up."""
    with suppress(AttributeError, OSError):
        os.setsid()
        return True
    return False


def _adopt_orphans() -> bool:
    prctl = getattr(ctypes.CDLL(None), "prctl", None) if sys.platform == "linux" else None
    return prctl is not None and prctl(_ADOPT_ORPHANS, ctypes.c_ulong(1), 0, 0, 0) == 0


def _reap_until(child: "subprocess.Popen[bytes]") -> int:
    """Adopted processes end here too, and would pile up as zombies."""
    while True:
        try:
            pid, status = os.waitpid(-1, 0)
        except ChildProcessError:  # `_kill_all` came first
            return child.wait()
        if pid == child.pid:
            return os.waitstatus_to_exitcode(status)


def _listen(child: IO[bytes] | None, over: threading.Event) -> None:
    while data := os.read(0, 2**16):
        if child:
            with suppress(OSError):  # it has ended, as the caller is about to hear
                child.write(data)
                child.flush()
    over.set()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _descendants(known: set[psutil.Process]) -> set[psutil.Process]:
    """Ours, with those known from before that have lost their parents, and theirs."""
    found = set(psutil.Process().children(recursive=True))
    for orphan in filter(_is_alive, known - found):
        with suppress(psutil.Error):
            found |= {orphan, *orphan.children(recursive=True)}
    return found


def _kill_all(known: set[psutil.Process]) -> None:
    """Go round until none is left, since a process can start another before it is killed."""
    give_up = time.monotonic() + _KILLING_SECONDS
    while (known := _descendants(known)) and time.monotonic() < give_up:
        for process in known:
            with suppress(psutil.Error):
                process.kill()
        with suppress(psutil.Error):
            psutil.wait_procs(known, _POLL_SECONDS)
