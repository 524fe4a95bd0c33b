"""Fetch a public set. Each file is kept once its hash is right, and the set appears when whole."""

import hashlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urlsplit

import requests

from ..errors import InputError, file_errors, located, log
from ..output import atomic_write
from .public_sets import PublicSet, SetFile

_AT_ONCE = 4
_TIMEOUT = 30  # seconds of silence from the server
_RETRIES = 2  # after a fault on the way
_MOST_WAITS = 8  # for one file; unless the server names a time, they double from a second
_LONGEST_WAIT = 3600  # seconds; GitHub's limits are by the hour


class _Unavailable(InputError):
    """The other files would fail in the same way."""


def fetch(
    chosen: PublicSet,
    root: str | Path | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> int:
    """Get the files that are missing or changed, and say how many those were.

    `root` is a URL or a folder that stands in for the root of the set's repository.
    """
    # A part of a set must not pass for the set, so a new one grows under another name.
    partial = chosen.folder.with_name(f"{chosen.name}.partial")
    folder = chosen.folder if chosen.folder.is_dir() else partial
    with located(f"{chosen.name} was not fetched"), file_errors(chosen.folder):
        needed = [file for file in chosen.files() if not _is_intact(folder, file)]
        if needed and (failures := _get_all(str(root or chosen.root), needed, folder, progress)):
            kept = sum(_is_intact(folder, file) for file in chosen.files())
            resume = f"; {kept} of {len(chosen.files())} files are kept, so repeat it to go on"
            raise InputError(failures[0] + (resume if kept else ""))
        if folder == partial:
            partial.rename(chosen.folder)
    return len(needed)


def _is_intact(folder: Path, file: SetFile) -> bool:
    path = folder / file.name
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256


def _get_all(
    root: str, files: list[SetFile], folder: Path, progress: Callable[[int, int], None]
) -> list[str]:
    """Return why files are missing. One that fails does not hold up the others."""
    stopped, failures = threading.Event(), []
    is_remote = root.lower().startswith(("http://", "https://"))
    if not is_remote and not Path(root).expanduser().is_dir():
        raise InputError(f"--from {root}: neither a folder nor an http or https address")
    read = _Server(stopped).get if is_remote else _read_file

    def get(file: SetFile) -> None:
        address = f"{root.rstrip('/')}/{file.path}"
        content = _verified(read(address), file, address)
        folder.mkdir(parents=True, exist_ok=True)
        atomic_write(folder / file.name, content)

    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        for done, future in enumerate(as_completed(pool.submit(get, one) for one in files), 1):
            try:
                future.result()
            except _Unavailable as error:
                return [str(error)]
            except InputError as error:
                failures.append(str(error))
            progress(done, len(files))
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
    return failures


def _verified(content: bytes, file: SetFile, address: str) -> bytes:
    """The published bytes. A clone may have had its line ends changed by Git."""
    unix = content.replace(b"\r\n", b"\n")
    for version in (content, unix, unix.replace(b"\n", b"\r\n")):
        if hashlib.sha256(version).hexdigest() == file.sha256:
            return version
    raise InputError(
        f"{address}: its SHA-256 hash is not that of the published file ({file.sha256[:12]}…)"
    )


def _read_file(address: str) -> bytes:
    try:
        return Path(address).expanduser().read_bytes()
    except FileNotFoundError:
        raise InputError(
            f"{address}: no such file; --from takes the root of the set's repository"
        ) from None


class _Server:
    """When it tells one thread to wait, all do."""

    def __init__(self, stopped: threading.Event) -> None:
        self._stopped, self._lock = stopped, threading.Lock()
        self._quiet_until = 0.0

    def get(self, address: str) -> bytes:
        for waits in range(_MOST_WAITS + 1):
            response = self._answer(address)
            refusal = f"{address}: the server answers {response.status_code} {response.reason}"
            if response.ok:
                return response.content
            if (seconds := _time_to_wait(response, 2.0**waits)) is None:
                raise InputError(refusal)
            if seconds > _LONGEST_WAIT:
                raise _Unavailable(f"{refusal}, and asks to wait {seconds / 3600:.1f} hours")
            if waits < _MOST_WAITS:
                self._keep_quiet(seconds)
        raise _Unavailable(refusal)

    def _answer(self, address: str) -> requests.Response:
        faults = 0
        while not self._stopped.is_set():
            if (rest := self._quiet_until - time.monotonic()) > 0:
                self._stopped.wait(rest)
                continue
            try:
                response = requests.get(address, timeout=_TIMEOUT)
                if response.status_code not in (500, 502, 504) or faults == _RETRIES:
                    return response
            except requests.RequestException as error:
                if faults == _RETRIES:
                    raise _failure(address, error) from None
            faults += 1
            self._stopped.wait(faults / 2)
        raise _Unavailable("stopped")

    def _keep_quiet(self, seconds: float) -> None:
        with self._lock:
            if self._quiet_until < time.monotonic():
                log.info(f"the server limits requests, so waiting {seconds:.0f} s")
            self._quiet_until = max(self._quiet_until, time.monotonic() + seconds)


def _time_to_wait(response: requests.Response, otherwise: float) -> float | None:
    """In seconds, or None if waiting would not help. Retry-After may also hold a date."""
    headers = response.headers
    is_spent = headers.get("X-RateLimit-Remaining") == "0"
    if not (response.status_code in (429, 503) or "Retry-After" in headers or is_spent):
        return None
    with suppress(KeyError, ValueError):
        return max(0.0, float(headers["Retry-After"]))
    with suppress(KeyError, ValueError):
        return max(0.0, parsedate_to_datetime(headers["Retry-After"]).timestamp() - time.time())
    with suppress(KeyError, ValueError):
        return max(otherwise, float(headers["X-RateLimit-Reset"]) - time.time())
    return otherwise


def _failure(address: str, error: requests.RequestException) -> InputError:
    if isinstance(error, requests.exceptions.SSLError):
        return _Unavailable(
            f"{address}: no secure connection; is the server's certificate trusted here?"
        )
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        host = urlsplit(address).netloc.rpartition("@")[2]
        return _Unavailable(
            f"cannot reach {host}; offline, give --from a folder with the set's repository"
        )
    if isinstance(error, requests.exceptions.InvalidURL):
        return _Unavailable(f"{address}: not a valid address")
    return InputError(f"{address}: the download broke off")
