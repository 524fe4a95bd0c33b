"""A report on stored runs: one page that works offline, and its tables as files."""

from .files import write_report

__all__ = ["write_report"]
