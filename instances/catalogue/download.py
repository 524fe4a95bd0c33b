"""Fetch a public set: all of its files, each with the right hash, or none."""

import logging
import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pooch  # type: ignore[import-untyped]
import requests

from ..errors import InputError, file_errors, located
from .public_sets import PublicSet, SetFile

_AT_ONCE = 8
_TIMEOUT = 30  # seconds of silence from the server
_RETRIES = 2


def fetch(
    chosen: PublicSet,
    root: str | Path | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> int:
    """Get the files that are missing or changed, and say how many those were.

    `root` is a URL or a folder that stands in for the root of the set's repository.
    """
    with located(f"{chosen.name} was not fetched"), file_errors(chosen.folder):
        needed = [file for file in chosen.files() if not _is_intact(chosen.folder, file)]
        if needed:
            origin = _origin(str(root or chosen.root))
            chosen.folder.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".", dir=chosen.folder.parent) as scratch:
                staged = Path(scratch) / chosen.name
                _download_all(origin, needed, staged, progress)
                _move(staged, chosen.folder)
    return len(needed)


def _is_intact(folder: Path, file: SetFile) -> bool:
    path = folder / file.name
    return path.is_file() and bool(pooch.file_hash(str(path)) == file.sha256)


def _origin(root: str) -> str | Path:
    """A URL as text, or a folder as a path."""
    if root.lower().startswith(("http://", "https://")):
        return root.rstrip("/")
    if not (folder := Path(root).expanduser()).is_dir():
        raise InputError(f"--from {root}: neither a folder nor an http or https address")
    return folder


def _download_all(
    origin: str | Path, files: list[SetFile], folder: Path, progress: Callable[[int, int], None]
) -> None:
    pooch.get_logger().setLevel(logging.WARNING)  # it would announce every file
    folder.mkdir()
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        for done, _ in enumerate(pool.map(lambda file: _download(origin, file, folder), files), 1):
            progress(done, len(files))
    finally:
        pool.shutdown(cancel_futures=True)


def _download(origin: str | Path, file: SetFile, folder: Path) -> None:
    address, is_local = f"{origin}/{file.path}", isinstance(origin, Path)
    store = pooch.Pooch(
        folder,
        base_url="",
        registry={file.name: file.sha256},
        urls={file.name: address},
        retry_if_failed=0 if is_local else _RETRIES,
    )
    downloader = _copy if is_local else pooch.HTTPDownloader(timeout=_TIMEOUT)
    try:
        store.fetch(file.name, downloader=downloader)
    except requests.RequestException as error:
        raise InputError(_failure(address, error)) from None
    except FileNotFoundError:
        raise InputError(
            f"{address}: no such file; --from takes the root of the set's repository"
        ) from None
    except ValueError:
        raise InputError(
            f"{address}: its SHA-256 hash is not that of the published file ({file.sha256[:12]}…)"
        ) from None


def _copy(source: str, target: str, _: object) -> None:
    shutil.copyfile(source, target)


def _failure(address: str, error: requests.RequestException) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"{address}: the server answers {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.SSLError):
        return f"{address}: no secure connection; is the server's certificate trusted here?"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        host = urlsplit(address).netloc.rpartition("@")[2]
        return f"cannot reach {host}; offline, give --from a folder with the set's repository"
    if isinstance(error, requests.exceptions.InvalidURL):
        return f"{address}: not a valid address"
    return f"{address}: the download broke off"


def _move(staged: Path, folder: Path) -> None:
    """A new set appears in one step. One that is there has its files replaced."""
    try:
        staged.rename(folder)
    except OSError:
        for path in staged.iterdir():
            path.replace(folder / path.name)
