"""The runner, its store, statistics, the gate, reports and the command line."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .runner.api import load_runs, run

__all__ = ["load_runs", "run"]


def __getattr__(name: str) -> object:
    """Import on first use, since `--help` and every worker process pass through this file."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(".runner.api", __name__), name)
