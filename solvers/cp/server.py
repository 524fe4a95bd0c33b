"""The engine's process. In turn it reads a module's name and a request for its `work`."""

import importlib
import os
import pickle
import queue
import threading
from typing import IO, Any

from ..runtime.processes import take_streams
from .engine import Done, Failed, Message


def main() -> None:
    (source, replies), lock = take_streams(), threading.Lock()

    def send(message: Message) -> None:
        with lock:
            pickle.dump(message, replies)
            replies.flush()

    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()
    while True:
        try:
            work = importlib.import_module(requests.get()).work
            send(Done())
            send(work(requests.get(), send))
        except Exception as error:
            send(Failed(f"{type(error).__name__}: {error}"))


def _listen(source: IO[bytes], requests: "queue.SimpleQueue[Any]") -> None:
    """The input ends when the caller does, however it died, and then so must the search."""
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)
