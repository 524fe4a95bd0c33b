"""The hardware and the versions that a run was made with."""

import functools
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import msgspec
import psutil

from shopbench.solvers.runtime.processes import cores

__all__ = ["Host", "cores", "this_host"]

_PACKAGES = ("shopbench", "numpy", "numba", "ortools", "pyjobshop")


class Host(msgspec.Struct, frozen=True):
    """Stores hold this as JSON."""

    processor: str
    cores: int
    memory: int  # bytes
    system: str
    versions: dict[str, str]


@functools.cache
def this_host() -> Host:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    system = f"{platform.system()} {platform.machine()}"
    return Host(_processor(), cores(), psutil.virtual_memory().total, system, versions)


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
