"""Where compiled kernels are kept: a folder for each digest, removed once nobody uses it.

Several versions of shopbench may share the cache, and none knows the others' digests. So a folder
goes by when it was last used, not by whose it is.
"""

import os
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

_IN_THE_PACKAGE = Path(__file__).parent / "__pycache__"
_DAY = 86_400
_DAYS_KEPT = 30
#: About four versions' worth. Older folders are kept for a day only, as when editing kernels.
_MOST_KEPT = 100
_DIGEST = re.compile(r"[0-9a-f]{16}")
#: Ours, and Numba's from earlier versions. Any other file is a stranger's, in a shared root.
_OWN_FILE = re.compile(r".*\.(kernel|claim|tmp|nbi|nbc)(\.tmp\.\w+)?")

_in_use: set[Path] = set()
_pruned: set[Path] = set()


def cache_root() -> Path:
    """NUMBA_CACHE_DIR, else the user's cache, and for a user who can have none, this package."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen).absolute()
    usual = Path(platformdirs.user_cache_dir("shopbench"))
    return usual if os.path.isdir(usual) or is_writable(usual) else _IN_THE_PACKAGE  # noqa: PTH112


def is_writable(folder: Path) -> bool:
    """Whether it could be made, if it is not there. Unlike Path's tests, these never raise."""
    nearest = next(filter(os.path.exists, (folder, *folder.parents)), folder)
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK)  # noqa: PTH112


def note_use(folder: Path) -> None:
    if folder not in _in_use:
        _in_use.add(folder)
        with suppress(OSError):
            os.utime(folder)


def prune_once(root: Path) -> None:
    """For a process that adds to the cache. One that only reads it need not spend the time."""
    if root not in _pruned:
        _pruned.add(root)
        prune(root, time.time())


def prune(root: Path, now: float) -> None:
    uses = {}
    with suppress(OSError):
        for folder in root.iterdir():
            if _DIGEST.fullmatch(folder.name) and (used := _last_use(folder)) is not None:
                uses[folder] = used
    for rank, folder in enumerate(sorted(uses, key=uses.__getitem__, reverse=True)):
        days = _DAYS_KEPT if rank < _MOST_KEPT else 1
        if now - uses[folder] > days * _DAY and folder not in _in_use:
            shutil.rmtree(folder, ignore_errors=True)


def _last_use(folder: Path) -> float | None:
    """None if it is not ours. Earlier versions note no use, but reading a file leaves its time."""
    try:
        files = [path for path in folder.rglob("*") if not path.is_dir()]
        if not all(_OWN_FILE.fullmatch(path.name) for path in files):
            return None
        times = (max(status.st_atime, status.st_mtime) for status in map(Path.stat, files))
        return max([folder.stat().st_mtime, *times])
    except OSError:
        return None
